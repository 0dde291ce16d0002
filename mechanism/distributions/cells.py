"""Types gathered into cells, with the value and the information rent that each cell holds.

By the envelope theorem, serving every type from θ up leaves each buyer a rent of ∫ (1 − F) dv
from θ up. That needs no density, so it stays right across atoms and empty bins.
"""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from mechanism.distributions.ironing import BySize
from mechanism.support.arguments import Array
from mechanism.support.effort import few_at_a_time
from mechanism.support.lazy import lazy

if TYPE_CHECKING:
    from mechanism.distributions.distribution import Distribution


@dataclass(frozen=True, eq=False)
class Cells:
    """Each edge starts a cell, and the last is the last node. Tables have a row for each size."""

    types: "Distribution"
    value: BySize
    sizes: int
    edges: Array

    def with_value(self, value: BySize, sizes: int) -> "Cells":
        """The same cells for another value. Their shares of buyers are not looked up again."""
        other = replace(self, value=value, sizes=sizes)
        other.__dict__.update(demand=self.demand, _middle_demand=self._middle_demand)
        return other

    def of(self, theta: Array) -> Array:
        return np.searchsorted(self.edges[1:], theta, "right")

    @lazy
    def demand(self) -> Array:
        return self.types.survival(self.edges)

    @lazy
    def _middle_demand(self) -> Array:
        return self.types.survival((self.edges[:-1] + self.edges[1:]) / 2)

    @lazy
    def mass(self) -> Array:
        return np.maximum(-np.diff(self.demand, append=0), 0)

    @property
    def mean_value(self) -> Array:
        return self._tables[0]

    @property
    def rent(self) -> Array:
        return self._tables[1]

    @lazy
    def _tables(self) -> Array:
        tables = np.empty((2, self.sizes, self.edges.size))
        for rows in few_at_a_time(self.sizes, self.edges.size):
            tables[:, rows] = self._value_and_rent(np.arange(1, self.sizes + 1)[rows, None])
        return tables

    def _value_and_rent(self, size: Array) -> tuple[Array, Array]:
        types = self.types
        far = self.edges[-1] if types.discrete else types.beyond_the_grid[0]
        ends = np.append(self.edges, far)
        worth = np.broadcast_to(self.value(ends, size), (len(size), ends.size))
        lift = np.diff(worth)
        beyond = np.append(self.demand[1:], 0) * lift
        if types.discrete:
            return worth[:, :-1], beyond
        between = self.value((self.edges[:-1] + self.edges[1:]) / 2, size)
        demand = self.demand[:-1], self._middle_demand, self.demand[1:]
        lift[:, :-1] = _mean_lift(worth[:, :-2], between, worth[:, 1:-1], *demand)
        return worth[:, :-1] + lift, beyond + self.mass * lift

    @lazy
    def _rent_from_edge(self) -> Array:
        """Not from `_tables`, which at every node would be twice as much again to keep."""
        rent = np.empty((self.sizes, self.edges.size))
        for rows in few_at_a_time(self.sizes, self.edges.size):
            each = self._value_and_rent(np.arange(1, self.sizes + 1)[rows, None])[1]
            rent[rows] = np.cumsum(each[:, ::-1], axis=1)[:, ::-1]
        return rent

    def rent_above(self, theta: Array, size: Any) -> Array:
        """The rent from each type up, broadcast. With atoms, each type must be one."""
        theta, size = np.broadcast_arrays(theta, size)
        edge = np.minimum(np.searchsorted(self.edges, theta), self.edges.size - 1)
        rent = self._rent_from_edge[size - 1, edge]
        if (inside := theta < self.edges[edge]).any():
            start, size, edge = theta[inside], size[inside], edge[inside]
            points = np.array([start, (start + self.edges[edge]) / 2, self.edges[edge]])
            worth, demand = self.value(points, size), self.types.survival(points[:2])
            narrow = self.demand[edge]
            lift = _mean_lift(worth[0], worth[1], worth[2], demand[0], demand[1], narrow)
            rent[inside] += narrow * (worth[2] - worth[0]) + (demand[0] - narrow) * lift
        return rent


def _mean_lift(
    first: Array, between: Array, last: Array, wide: Array, middle: Array, narrow: Array
) -> Array:
    """How far a cell's mean value lies above its first, by Simpson's rule in value and demand."""
    mass = np.abs(wide - narrow)
    upper = np.clip(middle - narrow, 0, mass) / (mass + 1e-300)
    return (4 * (between - first) + (4 * upper - 1) * (last - first)) / 6
