"""A slow function between the nodes of a fine grid, as polynomials where those are as good."""

from collections.abc import Callable

import numpy as np
from scipy.interpolate import PPoly

from mechanism.support.arguments import Array

DEGREE = 5
# As a share of the function's value.
MOST_ERROR = 5e-14


class Polynomials:
    """Near a kink, a jump or a zero, and beyond the nodes, the function itself is called."""

    def __init__(self, function: Callable[[Array], Array], nodes: Array, values: Array) -> None:
        self._function = function
        with np.errstate(all="ignore"):
            self._pieces = PPoly.construct_fast(_coefficients(nodes, values), nodes, False)

    def __call__(self, theta: Array) -> Array:
        theta = np.asarray(theta, dtype=float)
        found = self._pieces(theta)
        if (unknown := np.isnan(found)).any():
            found[unknown] = self._function(theta[unknown])
        return found


def _coefficients(nodes: Array, values: Array) -> Array:
    """For each cell, in falling powers of the distance from its start. NaN where not to be used."""
    cells, reach = nodes.size - 1, DEGREE // 2 + 1
    coefficients = np.full((DEGREE + 1, cells), np.nan)
    if cells <= 2 * reach:
        return coefficients
    differences = [values]
    for order in range(1, DEGREE + 2):
        differences.append(np.diff(differences[-1]) / (nodes[order:] - nodes[:-order]))

    def shifted(array: Array, offset: int) -> Array:
        return array[reach + offset : cells - reach + offset]

    # Newton's form takes a cell's own ends first, and then nodes on alternate sides.
    offsets = [(order + 1) // 2 if order % 2 else -order // 2 for order in range(DEGREE + 1)]
    distances = [shifted(nodes, offset) - shifted(nodes, 0) for offset in offsets]
    powers = np.zeros((DEGREE + 1, cells - 2 * reach))
    for order in range(DEGREE, -1, -1):
        powers = np.roll(powers, -1, axis=0) - distances[order] * powers
        powers[-1] += shifted(differences[order], -(order // 2))
    # The next term on either side says how far the polynomial is off at the cell's middle.
    last = np.abs(differences[-1])
    error = np.maximum(shifted(last, -reach), shifted(last, 1 - reach))
    error *= np.abs(np.prod(distances[1] / 2 - distances, axis=0))
    trusted = error < MOST_ERROR * np.minimum(shifted(values, 0), shifted(values, 1))
    coefficients[:, reach:-reach] = np.where(trusted, powers, np.nan)
    return coefficients
