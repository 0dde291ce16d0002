"""A continuum of types: its virtual values and averages, worked out on a grid.

A subclass gives F and the grid's nodes. Since v is any function that a user supplies, its slope
is found numerically, and the grid is made finer where v has a kink.
"""

from functools import partial

import numpy as np

from mechanism.distributions.curves import Curve
from mechanism.distributions.distribution import BySize, Distribution, Function, the_type
from mechanism.distributions.grids import around_jumps, subdivide
from mechanism.distributions.ironing import Grid, RevenueCurves, iron_continuum
from mechanism.distributions.rent_table import RentTable, rent_of_the_type
from mechanism.distributions.value_checks import check_value
from mechanism.support.arguments import Array
from mechanism.support.effort import few_at_a_time
from mechanism.support.lazy import lazy

# A secant's half-width, as a share of the type's distance from the lowest or of the median's. It is
# near the cube root of the float precision, so that bending and rounding each cost below 1e-10.
SECANT_STEP = 4e-6
# It is never more than this share of the way to the lowest type. That gets √θ's slope to 5e-5.
WIDEST_SECANT = 1 / 50
# Within this share of the way from the lowest type to the median, a secant is so narrow that
# rounding in v costs more than 1e-9 of the slope.
NEAR_THE_BOTTOM = 1e-5
# The rounding allowed for in v, as a share of it: about fifty operations.
VALUE_ROUNDING = 1e-14
# Beyond this many typical values, rounding in ψ would drown the differences between sizes.
LARGEST_VIRTUAL = 1e6
# Types beyond the grid are ignored if they hold less than this share of the mean. It is chosen a
# hundred times below the grid's own error.
NEGLIGIBLE_TAIL = 1e-10
# In a long tail, a cell wider than this share of its type is too wide for one step of Simpson's
# rule to be good to eight digits.
WIDE_CELL = 0.02
# Nodes for an empty stretch of lowest types, as shares of it. Each is 4% above the last.
TOWARDS_THE_BOTTOM = np.geomspace(1e-12, 1, 700, endpoint=False)


class Continuum(Distribution):
    @lazy
    def node_inverse_hazard(self) -> Array:
        return self.inverse_hazard(self.nodes)

    def marginal_rent(self, value: Function, theta: Array) -> Array:
        # Where the density starts at infinity the product may be 0·∞, so the next node stands in.
        inner = theta if self.node_inverse_hazard[0] else np.maximum(theta, self.nodes[1])
        return self.inverse_hazard(inner) * self._slope(value, theta)

    @lazy
    def _to_the_median(self) -> float:
        return float(self.quantile(np.array(0.5))) - self.low

    def _slope(self, value: Function, theta: Array) -> Array:
        """∂v/∂θ by central differences, for which v is evaluated at possible types only.

        Near the lowest type rounding swamps a secant, so the slope a little higher up stands in.
        But if v is clearly steeper at the bottom, as √θ is, the closer secant is believed.
        """

        def secant(at: Array) -> tuple[Array, Array]:
            distance = at - self.low
            step = SECANT_STEP * np.maximum(distance, self._to_the_median)
            step = np.minimum(step, WIDEST_SECANT * distance)
            left, right = at - step, np.minimum(at + step, self.high)
            # A step below the spacing of floats gives a slope of 0, and not 0/0.
            width = np.maximum(right - left, 1e-300)
            return (value(right) - value(left)) / width, width

        floor = self.low + NEAR_THE_BOTTOM * self._to_the_median
        slope = secant(np.maximum(theta, floor))[0]
        if (theta < floor).any():
            closer, width = secant(np.maximum(theta, min(self.nodes[1], floor)))
            at_the_median = value(0 * theta + self.low + self._to_the_median)
            # Clearly steeper means by a hundredth, after allowing for rounding.
            steeper = closer - VALUE_ROUNDING * np.abs(at_the_median) / width > 1.01 * slope
            slope = np.where((theta < floor) & steeper, closer, slope)
        return slope

    def weighted_type(self, weight: float) -> Curve:
        virtual = partial(self.virtual_by_size, None, weight=weight)
        curves = RevenueCurves(self, the_type, virtual, weight, rent_of_the_type(self))
        at_nodes = self.nodes - (1 - weight) * self.node_inverse_hazard
        grid = Grid(self.nodes, self.node_survival, at_nodes[None])
        return iron_continuum(curves, grid, self.effort)[0]

    def iron(self, value: BySize, sizes: int, weight: float = 0.0) -> list[Curve]:
        virtual = partial(self.virtual_by_size, value, weight=weight)
        curves = RevenueCurves(self, value, virtual, weight, RentTable(self, value, sizes))
        return iron_continuum(curves, self._grid_for(curves, sizes), self.effort)

    def _grid_for(self, curves: RevenueCurves, sizes: int) -> Grid:
        """ψ on a grid that suits v: without the farthest tail, and finer around kinks in v."""
        virtual = self._virtual_at_nodes(curves, sizes)
        scale = self.typical(curves.value, sizes) or self.mean
        # The grid ends at twice the last type whose ψ is modest or negative, but it keeps all
        # types up to the practical top.
        modest = (np.abs(virtual) <= LARGEST_VIRTUAL * scale).all(axis=0)
        last_needed = self.nodes[modest | (virtual < 0).any(axis=0)].max(initial=0)
        reach = max(min(2 * last_needed, LARGEST_VIRTUAL * self.mean), self.practical_top)
        kept = slice(np.searchsorted(self.nodes, reach, "right"))
        grid = Grid(self.nodes[kept], self.node_survival[kept], virtual[:, kept])
        # A kink in v is a jump in ψ.
        extra = around_jumps(grid.nodes, grid.virtual, -np.diff(grid.survival), scale, self.effort)
        if curves.weight and (empty := self.occupied[0] - self.low):
            # No buyer is there, but a weighted rule's cutoffs can be, and v may be as steep as √θ.
            extra = np.append(extra, self.low + empty * TOWARDS_THE_BOTTOM)
        return grid.with_nodes(extra, curves)

    def _virtual_at_nodes(self, curves: RevenueCurves, sizes: int) -> Array:
        """ψ of shape (sizes, nodes), from the tabulated inverse hazard rate. This also checks v."""
        nodes, every_size = self.nodes, np.arange(1, sizes + 1)[:, None]
        virtual = np.empty((sizes, nodes.size))
        for rows in few_at_a_time(sizes, nodes.size):
            value = partial(_at_sizes, curves.value, every_size[rows])
            worth = np.broadcast_to(value(nodes), virtual[rows].shape)
            check_value(value, worth, nodes, self.node_survival)
            rent = self.node_inverse_hazard * self._slope(value, nodes)
            virtual[rows] = worth - (1 - curves.weight) * rent
        # The lowest type needs the care that `marginal_rent` takes.
        virtual[:, :1] = curves.virtual(nodes[:1], every_size)
        return virtual

    @lazy
    def beyond_the_grid(self) -> tuple[float, float]:
        """The mean of the types above the last node, and their share.

        The mean type is the lowest plus ∫ (1 − F). What Simpson's rule on the grid leaves
        unexplained of it must lie beyond.
        """
        nodes, survival = self.nodes, self.node_survival
        if np.isfinite(self.high) or nodes[-1] * survival[-1] < NEGLIGIBLE_TAIL * self.mean:
            return float(nodes[-1]), 0.0
        simpson = survival[:-1] + 4 * self.middle_survival + survival[1:]
        unexplained = max(self.mean - (self.low + np.diff(nodes) @ simpson / 6), 0)
        return float(nodes[-1] + unexplained / survival[-1]), float(survival[-1])

    def tail(self, cutoff: float) -> tuple[Array, Array]:
        """Simpson's rule against dF, on panels of four cells, or less where cells are wide.

        Each panel's start, middle and end get the chances that are exact for a quadratic function
        and a straight density. They follow from the chances of the panel's two halves.
        """
        inner = self.nodes[self.nodes > cutoff]
        edges = np.append(cutoff, np.union1d(inner[::4], self.nodes[-1:]))
        if np.isinf(self.high):
            sparse = inner[1:][np.diff(inner) > WIDE_CELL * inner[1:]]
            edges = np.union1d(edges, subdivide(sparse, 4)) if sparse.size else edges
        middles = (edges[:-1] + edges[1:]) / 2
        at_edges, at_middles = self.survival(edges), self.survival(middles)
        lower, upper = at_edges[:-1] - at_middles, at_middles - at_edges[1:]
        far, far_share = self.beyond_the_grid
        points = np.concatenate([edges[:-1], middles, edges[1:], [far]])
        sixths = [3 * lower - upper, 4 * (lower + upper), 3 * upper - lower, [6 * far_share]]
        chances = np.concatenate(sixths)
        return points, chances / chances.sum()

    def mean_from(self, cutoff: float) -> float:
        """With a highest type, the cutoff plus the mean rent, which is summed once for all."""
        if np.isinf(self.high):
            return super().mean_from(cutoff)
        theta = np.array([cutoff])
        return cutoff + float(rent_of_the_type(self).above(theta, 1)[0] / self.survival(theta)[0])


def _at_sizes(value: BySize, sizes: Array, theta: Array) -> Array:
    return value(theta, sizes)
