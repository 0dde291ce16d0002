"""Non-decreasing functions of the type, such as an ironed virtual value, with their inverses.

Uniform types give a `Line`, atoms a `Staircase`, and any other distribution a `Table`.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize.elementwise import find_root

from mechanism.support.arguments import Array
from mechanism.support.effort import checkpoint

NO_FLATS = np.empty((0, 3))
EVERY_FLAT = slice(None)
# As shares of the type. The grid halves a cell down to below THIN only around a jump, and within
# FINEST a cell holds just a few dozen floats.
THIN, FINEST = 1e-6, 1e-14


def margin_around(level: Any, scale: Any) -> Any:
    """How far a curve keeps from a flat's level outside the flat.

    That is above the tie rule's nudge and the noise in a numerical derivative, so that no type
    outside ties with those inside, and below the 10⁻⁹ to which payments are promised.
    """
    return 1e-10 * (scale + abs(level))


def between_nodes(formula: Array, below: Array, above: Array, past_the_node: Array) -> Array:
    """An ironed curve from its formula, given its levels at the nodes on either side.

    The nodes say where the curve is level, and the formula only adds digits where it rises. So a
    higher cell never has a lower level, whatever the formula does at a kink or in an empty bin.
    """
    return np.where(past_the_node, np.minimum(np.maximum(formula, below), above), below)


class Curve(ABC):
    """`flats` has a row (first type, end, level) for each stretch on which types are tied.

    `ironed` has those among them that hide a fall. `levels` is the curve at its `nodes`.
    """

    flats: Array = NO_FLATS
    ironed: Array = NO_FLATS
    nodes: Array
    levels: Array
    scale = 0.0
    lowest: float
    highest: float

    @abstractmethod
    def __call__(self, theta: Array) -> Array: ...

    @abstractmethod
    def first(self, level: Array, strict: bool = False, polish: bool = False) -> Array:
        """The lowest type at or (`strict`) above the level; infinity if there is none.

        It is good to about eight digits, and with `polish` to twelve.
        """

    def interpolated(self, theta: Array) -> Array:
        """The curve to about eight digits, where that is cheaper."""
        return self(theta)

    def relevelled(self, moved: Callable[[Array], Array]) -> "Curve":
        """The same curve with each flat at `moved(level)`, which is a rounding error away."""
        return self

    def tied_with(self, theta: Array) -> tuple[Array, Array]:
        """The stretch of types that share each type's level."""
        if not self.flats.size:
            return theta, theta
        start, end, _ = self.flats[np.searchsorted(self.flats[:, 0], theta, "right") - 1].T
        inside = (start <= theta) & (theta < end)
        return np.where(inside, start, theta), np.where(inside, end, theta)


class Line(Curve):
    def __init__(self, slope: float, intercept: float, low: float, high: float) -> None:
        self.slope, self.intercept, self.low = slope, intercept, low
        self.lowest, self.highest = slope * low + intercept, slope * high + intercept

    def __call__(self, theta: Array) -> Array:
        return self.slope * theta + self.intercept

    def first(self, level: Array, strict: bool = False, polish: bool = False) -> Array:
        theta = np.maximum((level - self.intercept) / self.slope, self.low)
        return np.where(level > self.highest, np.inf, theta)


class Staircase(Curve):
    """One level for each atom. A type between atoms counts as the atom below."""

    def __init__(self, nodes: Array, levels: Array, ironed: Array = NO_FLATS) -> None:
        self.nodes, self.levels, self.ironed = nodes, levels, ironed
        self.lowest, self.highest = float(levels[0]), float(levels[-1])
        self._nodes_then_never = np.append(nodes, np.inf)
        starts = np.flatnonzero(np.append(True, levels[1:] > levels[:-1]))
        ends = self._nodes_then_never[np.append(starts[1:], nodes.size)]
        self.flats = np.column_stack([nodes[starts], ends, levels[starts]])

    def __call__(self, theta: Array) -> Array:
        return self.levels[np.maximum(np.searchsorted(self.nodes, theta, "right") - 1, 0)]

    def first(self, level: Array, strict: bool = False, polish: bool = False) -> Array:
        index = np.searchsorted(self.levels, level, "right" if strict else "left")
        return self._nodes_then_never[index]

    def relevelled(self, moved: Callable[[Array], Array]) -> Curve:
        return Staircase(self.nodes, moved(self.levels), self.ironed)


class Table(Curve):
    """Straight between nodes. `formula`, where given, is the true curve outside the flats.

    `is_ironed` marks the flats that hide a fall, and `scale` is the size of a typical value.
    """

    def __init__(
        self,
        nodes: Array,
        levels: Array,
        formula: Callable[[Array], Array] | None = None,
        flats: Array = NO_FLATS,
        is_ironed: Array | slice = EVERY_FLAT,
        scale: float = 0.0,
    ) -> None:
        self.nodes, self.formula, self.flats, self.scale = nodes, formula, flats, scale
        self.levels = levels.astype(float)
        for start, end, level in flats.tolist():
            # Level on [start, end), strictly lower before and strictly higher after.
            (first, last), margin = nodes.searchsorted((start, end)), margin_around(level, scale)
            np.minimum(self.levels[:first], level - margin, out=self.levels[:first])
            np.maximum(self.levels[first:], level + margin, out=self.levels[first:])
            self.levels[first:last] = level
        np.maximum.accumulate(self.levels, out=self.levels)
        self.ironed = np.minimum(flats[is_ironed], [np.inf, nodes[-1], np.inf])
        self.lowest, self.highest = float(self.levels[0]), float(self.levels[-1])
        if self.lowest == self.highest:
            self.formula, self.flats = None, np.array([[nodes[0], np.inf, self.lowest]])

    def __call__(self, theta: Array) -> Array:
        if self.formula is None:
            return self.interpolated(theta)
        node = np.searchsorted(self.nodes[1:], theta, "right")
        below, above = self.levels[node], self.levels.take(node + 1, mode="clip")
        formula = self.formula(np.minimum(theta, self.nodes[-1]))
        return between_nodes(formula, below, above, theta > self.nodes[node])

    def interpolated(self, theta: Array) -> Array:
        return np.interp(theta, self.nodes, self.levels)

    def first(self, level: Array, strict: bool = False, polish: bool = False) -> Array:
        index = np.searchsorted(self.levels, level, "right" if strict else "left")
        cell = np.minimum(np.maximum(index, 1), self.nodes.size - 1)
        left, right = self.nodes[cell - 1], self.nodes[cell]
        below, above = self.levels[cell - 1], self.levels[cell]
        inside = index == cell
        share = np.where(inside, level - below, 0) / np.where(inside, above - below, 1)
        theta = np.where(index == self.nodes.size, np.inf, left + share * (right - left))
        if polish and (within := inside & (below < level) & (level < above)).any():
            # Tied buyers share their levels, so there are often few distinct ones.
            levels, one, each = np.unique(level[within], return_index=True, return_inverse=True)
            theta[within] = self._polished(levels, cell[within][one], theta[within][one])[each]
        return theta

    def relevelled(self, moved: Callable[[Array], Array]) -> Curve:
        flats = np.column_stack([self.flats[:, :2], moved(self.flats[:, 2])])
        is_ironed = np.isin(flats[:, 0], self.ironed[:, 0])
        return Table(self.nodes, self.levels, self.formula, flats, is_ironed, self.scale)

    def _polished(self, level: Array, cell: Array, theta: Array) -> Array:
        """The types at these levels, from the guesses `theta` in the cells that end at `cell`.

        Two Newton steps along the cell's slope do where the curve is all but straight. The error
        left by a step is about its square over the cell's width. A root search takes the rest.
        """
        left, right = self.nodes[cell - 1], self.nodes[cell]
        width, rise = right - left, self.levels[cell] - self.levels[cell - 1]
        bent = np.flatnonzero(width > THIN * right)
        for _ in range(2):
            step = (level[bent] - self(theta[bent])) * width[bent] / rise[bent]
            theta[bent] = np.clip(theta[bent] + step, left[bent], right[bent])
            if not (bent := bent[step**2 > 1e-12 * width[bent] * right[bent]]).size:
                break
        # A thin cell may hold a jump.
        bent = np.append(bent, np.flatnonzero((width <= THIN * right) & (width > FINEST * right)))
        if bent.size:
            theta[bent] = crossing(self, level[bent], left[bent], right[bent], theta[bent])
        return theta


def crossing(
    function: Callable[[Array], Array], level: Array, left: Array, right: Array, otherwise: Array
) -> Array:
    """Where the function passes the level between left and right, if it does."""
    with np.errstate(all="ignore"):
        found = find_root(
            lambda theta, target: function(theta) - target,
            (left, right),
            args=(level,),
            tolerances={"xrtol": FINEST},
            maxiter=80,
            callback=lambda _: checkpoint(),
        )
    return np.where(found.success, found.x, otherwise)
