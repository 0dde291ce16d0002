"""Many two-buyer rules at once, on one grid of cells: a draft of how profit changes with π."""

import numpy as np

from mechanism.allocation.rule import Rule
from mechanism.allocation.virtual_values import LinearVirtualValues
from mechanism.arguments import Array

CELLS = 48
# Each cell's mean type and mean virtual value come from this many points.
POINTS = 16


def profits_on_cells(rules: list[Rule]) -> tuple[Array, float]:
    """For v = g(k)·θ and one distribution. The error is the most that halving the grid changes."""
    fine, coarse = _profits(rules, CELLS), _profits(rules, CELLS // 2)
    return fine, float(np.abs(fine - coarse).max())


def _profits(rules: list[Rule], cells: int) -> Array:
    types = rules[0].psi.types
    # Crowded towards the top, where the money is.
    above = np.linspace(1, 0, 2 * cells * POINTS + 1) ** 2
    theta = types.quantile(1 - above[1::2]).reshape(cells, POINTS)
    mass = -np.diff(above[::2]).reshape(cells, POINTS)
    chance = mass.sum(axis=1)
    virtual = types.virtual_type.interpolated(theta).clip(-1e3 * types.mean)
    means = [(each * mass).sum(axis=1) / chance for each in (theta, virtual)]
    low, high = np.triu_indices(cells)
    weight = chance[low] * chance[high] * np.where(low == high, 1, 2)
    keys = np.array([means[rule.charges] for rule in rules])
    alone, shared = keys[:, high], keys[:, high] + keys[:, low]

    def by_size(weights: list, income: list) -> tuple[Array, Array]:
        (g1, g2), (income1, income2) = np.array(weights).T[..., None], np.array(income).T[..., None]
        return g1 * alone + income1, g2 * shared + income2

    believed = [rule.psi.weights for rule in rules if isinstance(rule.psi, LinearVirtualValues)]
    one, two = by_size(believed, [rule.bonus for rule in rules])
    earned = by_size([r.economy.weights for r in rules], [r.economy.net_income for r in rules])
    return (np.where(two >= one, earned[1], earned[0]) * (np.maximum(one, two) >= 0)) @ weight
