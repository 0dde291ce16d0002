"""The distribution F of types, as the solver sees it, and its simplest case."""

from abc import ABC, abstractmethod
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mechanism.distributions.cells import Cells
from mechanism.distributions.curves import Curve, Line, Table
from mechanism.distributions.grids import around_jumps, subdivide
from mechanism.distributions.ironing import (
    BySize,
    Function,
    check_value,
    iron_continuum,
)
from mechanism.support.arguments import Array, finite_array
from mechanism.support.effort import FULL, Effort, few_at_a_time
from mechanism.support.lazy import lazy

# Plots of an unbounded distribution stop where this share of buyers lies above.
UNSEEN_SHARE = 0.005


def _at_size(value: BySize, size: Array, theta: Array) -> Array:
    return value(theta, size)


def _own_type(theta: Array, size: Any) -> Array:
    return theta


def _credit(cells: Cells, weight: float) -> BySize:
    return lambda theta, size: weight * cells.rent_above(theta, size)


class Distribution(ABC):
    low: float
    high: float
    mean: float
    effort: Effort = FULL
    discrete = False
    # Whether a tail was too long to list, so that sums over the atoms are not quite exact.
    cut_short = False

    @property
    @abstractmethod
    def nodes(self) -> Array:
        """The atoms, or a grid on which F and the virtual value are straight to eight digits."""

    @abstractmethod
    def survival(self, theta: Array) -> Array:
        """The chance of a type at or above theta."""

    @abstractmethod
    def quantile(self, share: Array) -> Array: ...

    @abstractmethod
    def inverse_hazard(self, theta: Array) -> Array:
        """The inverse hazard rate (1 − F)/f."""

    def tabulated_survival(self, theta: Array) -> Array:
        """The same to the grid's accuracy, where that is cheaper."""
        return self.survival(theta)

    def below(self, theta: Array) -> Array:
        """The chance of a type strictly below theta, to eight digits or better."""
        return 1 - self.survival(theta)

    @lazy
    def window(self) -> tuple[float, float]:
        """The range of types that a plot shows."""
        if np.isfinite(self.high):
            return self.low, self.high
        return self.low, float(self.quantile(np.array(1 - UNSEEN_SHARE)))

    @property
    def practical_top(self) -> float:
        """The highest type or, if there is none, the one that a billionth of buyers exceed."""
        return self.high if np.isfinite(self.high) else float(self.quantile(np.array(1 - 1e-9)))

    @property
    def possible(self) -> tuple[float, float]:
        """The types that a caller may ask about, however unlikely."""
        return self.low, self.high

    @property
    def landmarks(self) -> Array:
        """The lowest, the mean and the highest type."""
        return np.array([self.low, self.mean, self.nodes[-1]])

    @lazy
    def _rent_and_demand(self) -> tuple[Array, Array]:
        return self.inverse_hazard(self.nodes), self.survival(self.nodes)

    @lazy
    def _bulk(self) -> float:
        """The distance from the lowest type to the median."""
        return float(self.quantile(np.array(0.5))) - self.low

    def slope(self, value: Function, theta: Array) -> Array:
        """The derivative of a value function, which is evaluated at possible types only."""

        def secant(at: Array) -> tuple[Array, Array]:
            step = np.minimum((at - self.low) / 50, 4e-6 * np.maximum(at - self.low, self._bulk))
            left, right = at - step, np.minimum(at + step, self.high)
            width = np.maximum(right - left, 1e-300)
            return (value(right) - value(left)) / width, width

        # Near the lowest type rounding swamps a secant, unless the value rises as steeply as √θ.
        floor = self.low + 1e-5 * self._bulk
        slope = secant(np.maximum(theta, floor))[0]
        if (theta < floor).any():
            close, width = secant(np.maximum(theta, min(self.nodes[1], floor)))
            rounding = 1e-14 * np.abs(value(0 * theta + self.low + self._bulk)) / width
            slope = np.where((theta < floor) & (close - rounding > 1.01 * slope), close, slope)
        return slope

    @lazy
    def beyond_the_grid(self) -> tuple[float, float]:
        """The mean of the types above the last node, and their share. Only heavy tails have any."""
        nodes, above = self.nodes, self._rent_and_demand[1]
        if np.isfinite(self.high) or nodes[-1] * above[-1] < 1e-10 * self.mean:
            return float(nodes[-1]), 0.0
        middle = self.survival((nodes[:-1] + nodes[1:]) / 2)
        within = self.low + np.diff(nodes) @ (above[:-1] + 4 * middle + above[1:]) / 6
        return float(nodes[-1] + max(self.mean - within, 0) / above[-1]), float(above[-1])

    @lazy
    def too_wild_to_sample(self) -> bool:
        return self.is_wild(np.abs)

    def is_wild(self, value: Function) -> bool:
        """Whether types too rare to be drawn carry most of this value's variance."""
        if np.isfinite(self.possible[1]):
            return False
        shares = np.array([1e-1, 1e-2, 1e-3, 1e-6])
        *drawn, missed = value(self.quantile(1 - shares)) ** 2 * shares
        return bool(missed > 0.5 * max(drawn))

    def virtual(self, value: Function | None, theta: Array, weight: float = 0.0) -> Array:
        """ψ before ironing. With no value function it is J, the virtual value of θ itself.

        A seller who gives the buyers' surplus this weight minds their rent that much less.
        """
        if weight == 1:
            return theta + 0.0 if value is None else value(theta) + 0.0
        if value is None:
            return theta - (1 - weight) * self.inverse_hazard(theta)
        # Where the density starts at infinity, the rent at the very bottom is 0·∞.
        inner = (
            theta
            if self.discrete or self._rent_and_demand[0][0]
            else np.maximum(theta, self.nodes[1])
        )
        return value(theta) - (1 - weight) * self.inverse_hazard(inner) * self.slope(value, theta)

    def typical(self, value: BySize, sizes: int) -> float:
        """The usual size of a value in the audience where it is largest; 0 if it has none."""
        theta = np.append(self.quantile(np.arange(0.5, 16) / 16), [self.mean, self.window[1]])
        worth = np.abs(value(np.minimum(theta, self.high)[:, None], np.arange(1, sizes + 1)))
        return float(max(worth[:-1].mean(axis=0).max(), worth[-2].max()) or worth.max())

    def virtual_by_size(self, value: BySize, theta: Array, size: Any, weight: float = 0.0) -> Array:
        return self.virtual(lambda t: value(t, size), theta, weight)

    def iron(
        self, value: BySize, sizes: int, weight: float = 0.0, effort: Effort | None = None
    ) -> list[Curve]:
        """Ironed virtual values for audiences of 1 to `sizes`."""
        nodes, (rent, demand) = self.nodes, self._rent_and_demand
        virtual = partial(self.virtual_by_size, value, weight=weight)
        column = np.arange(1, sizes + 1)[:, None]
        at_nodes = np.empty((sizes, nodes.size))
        for rows in few_at_a_time(sizes, nodes.size):
            these = partial(_at_size, value, column[rows])
            worth = np.broadcast_to(these(nodes), at_nodes[rows].shape)
            check_value(these, worth, nodes, demand)
            at_nodes[rows] = worth - (1 - weight) * rent * self.slope(these, nodes)
        at_nodes[:, :1] = virtual(nodes[:1], column)
        # Further out, rounding in ψ would drown the differences between audience sizes.
        scale = self.typical(value, sizes) or self.mean
        modest = (np.abs(at_nodes) <= 1e6 * scale).all(axis=0) | (at_nodes < 0).any(axis=0)
        reach = min(1e6 * self.mean, 2 * nodes[modest].max(initial=0))
        near = slice(np.searchsorted(nodes, max(reach, self.practical_top), "right"))
        nodes, at_nodes, demand = nodes[near], at_nodes[:, near], demand[near]
        # A kink in the value is a jump in the virtual value.
        if (extra := around_jumps(nodes, at_nodes, -np.diff(demand), scale, self.effort)).size:
            place = np.searchsorted(nodes, extra)
            nodes = np.insert(nodes, place, extra)
            at_nodes = np.insert(at_nodes, place, virtual(extra, column), axis=1)
            demand = np.insert(demand, place, self.survival(extra))
        credit = _credit(self.cells.with_value(value, sizes), weight) if weight else None
        grid = nodes, demand, at_nodes
        return list(
            iron_continuum(*grid, virtual, value, self.survival, effort or self.effort, credit)
        )

    def own_type(self) -> Curve:
        """θ itself as a curve, for a seller who knows the types."""
        return Line(1, 0, self.low, float(self.nodes[-1]))

    def tabulate(self, levels: Array, formula: Function) -> Curve:
        return Table(self.nodes, levels, formula)

    @lazy
    def virtual_type(self) -> Curve:
        """J, ironed."""
        return self.weighted_type(0.0)

    def weighted_type(self, weight: float, effort: Effort | None = None) -> Curve:
        """θ − (1 − weight)·(1 − F)/f, ironed afresh."""
        nodes, (rent, demand) = self.nodes, self._rent_and_demand
        grid = nodes, demand, (nodes - (1 - weight) * rent)[None]
        virtual = partial(self._plain_virtual, weight)
        credit = _credit(self.cells, weight) if weight else None
        return iron_continuum(
            *grid, virtual, _own_type, self.survival, effort or self.effort, credit
        )[0]

    def _plain_virtual(self, weight: float, theta: Array, size: Any) -> Array:
        return self.virtual(None, theta, weight)

    @lazy
    def cells(self) -> Cells:
        """Between the nodes, for the value θ itself."""
        return Cells(self, _own_type, 1, self.nodes)

    def tail(self, cutoff: float) -> tuple[Array, Array]:
        """Points and weights that average a smooth function over the types from `cutoff` up."""
        inner = self.nodes[self.nodes > cutoff]
        edges = np.append(cutoff, np.union1d(inner[::4], self.nodes[-1:]))
        if np.isinf(self.high):
            sparse = inner[1:][np.diff(inner) > 0.02 * inner[1:]]
            edges = np.union1d(edges, subdivide(sparse, 4)) if sparse.size else edges
        middles = (edges[:-1] + edges[1:]) / 2
        at_edges, at_middles = self.survival(edges), self.survival(middles)
        first, second = at_edges[:-1] - at_middles, at_middles - at_edges[1:]
        far, share = self.beyond_the_grid
        points = np.concatenate([edges[:-1], middles, edges[1:], [far]])
        simpson = [3 * first - second, 4 * (first + second), 3 * second - first]
        weights = np.concatenate([*simpson, [6 * share]])
        return points, weights / weights.sum()

    def mean_from(self, cutoff: float) -> float:
        """The mean of the types from `cutoff` up."""
        if self.discrete or np.isinf(self.high):
            return float(np.dot(*self.tail(cutoff)))
        # The rents are summed once for all cutoffs.
        theta = np.array([cutoff])
        return cutoff + float(self.cells.rent_above(theta, 1)[0] / self.survival(theta)[0])

    @lazy
    def rounding(self) -> float:
        """How far SciPy's arithmetic may have moved an end of the range."""
        return 1e-13 * (self.high if np.isfinite(self.high) else self.mean)

    @lazy
    def occupied(self) -> tuple[float, float]:
        """The range without any empty bins at its ends."""
        return self.low, self.high

    def check(self, theta: ArrayLike) -> Array:
        array, (low, high) = finite_array("theta", theta), self.possible
        if not array.size or (low <= array.min() and array.max() <= high):
            return array
        within = np.clip(array, low, high)
        if (stray := np.abs(array - within)).max() > self.rounding:
            raise ValueError(
                f"theta must lie between {low:g} and {high:g}, where the types are; "
                f"{array.flat[stray.argmax()]:.15g} does not."
            )
        return within


@cache
def _even_shares(cells: int) -> Array:
    near_zero = np.geomspace(1e-9, 1e-2, 2 * cells + 8)
    return np.union1d(np.linspace(0, 1, 128 * cells // 3 + 1), near_zero)


class Uniform(Distribution):
    def __init__(self, low: float, high: float, effort: Effort = FULL) -> None:
        self.low, self.high, self.mean, self.effort = low, high, (low + high) / 2, effort

    @lazy
    def nodes(self) -> Array:
        return self.quantile(_even_shares(self.effort.cells))

    def survival(self, theta: Array) -> Array:
        return 1 - self.below(theta)

    def below(self, theta: Array) -> Array:
        return np.minimum(np.maximum((theta - self.low) / (self.high - self.low), 0), 1)

    def quantile(self, share: Array) -> Array:
        return self.low + share * (self.high - self.low)

    def inverse_hazard(self, theta: Array) -> Array:
        return self.high - theta

    def mean_from(self, cutoff: float) -> float:
        return (cutoff + self.high) / 2

    def weighted_type(self, weight: float, effort: Effort | None = None) -> Curve:
        return Line(2 - weight, (weight - 1) * self.high, self.low, self.high)
