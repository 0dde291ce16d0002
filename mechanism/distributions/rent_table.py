"""The information rent that is left by serving every type from a cutoff up.

By the envelope theorem a type keeps v(t, k) − v(θ, k) if the cutoff is θ. Integrating by parts, a
buyer expects ∫ (1 − F(t)) dv(t, k) over the types t above θ. This form needs neither a density nor
the slope of v, so it stays right across atoms, empty bins and kinks.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mechanism.distributions.distribution import BySize, Distribution, the_type
from mechanism.distributions.grids import simpson
from mechanism.support.arguments import Array
from mechanism.support.effort import few_at_a_time
from mechanism.support.lazy import lazy, once


@dataclass(frozen=True, eq=False)
class RentTable:
    """The rent for audiences of 1 to `sizes`. It is summed once, when it is first asked for."""

    types: Distribution
    value: BySize
    sizes: int

    def above(self, theta: Array, size: Any) -> Array:
        """One buyer's expected rent for each cutoff and audience size, broadcast.

        It is the rent from the next node up, plus that of the part of a cell before this node.
        With atoms, each cutoff must be an atom.
        """
        theta, size = np.broadcast_arrays(theta, size)
        nodes = self.types.nodes
        node = np.minimum(np.searchsorted(nodes, theta), nodes.size - 1)
        rent = self._from_each_node[size - 1, node]
        if (inside := theta < nodes[node]).any():
            start, end = theta[inside], node[inside]
            points = np.array([start, (start + nodes[end]) / 2, nodes[end]])
            survival = *self.types.survival(points[:2]), self.types.node_survival[end]
            rent[inside] += simpson(survival, self.value(points, size[inside]))
        return rent

    @lazy
    def _from_each_node(self) -> Array:
        """Of shape (sizes, nodes)."""
        sizes = np.arange(1, self.sizes + 1)[:, None]
        rent = np.empty((self.sizes, self.types.nodes.size))
        for rows in few_at_a_time(*rent.shape):
            rent[rows] = np.cumsum(self._in_each_cell(sizes[rows])[:, ::-1], axis=1)[:, ::-1]
        return rent

    def _in_each_cell(self, sizes: Array) -> Array:
        """The integral over each cell and, in the last column, over all beyond the last node."""
        types, survival = self.types, self.types.node_survival
        points = np.append(types.nodes, types.beyond_the_grid[0])
        worth = np.broadcast_to(self.value(points, sizes), (len(sizes), points.size))
        at_nodes, beyond = worth[:, :-1], survival[-1] * np.diff(worth[:, -2:])
        if types.discrete:
            # Between two atoms, 1 − F is the chance of the upper one or more.
            return np.hstack([survival[1:] * np.diff(at_nodes), beyond])
        within = simpson(
            (survival[:-1], types.middle_survival, survival[1:]),
            (at_nodes[:, :-1], self.value(types.middles, sizes), at_nodes[:, 1:]),
        )
        return np.hstack([within, beyond])


@once
def rent_of_the_type(types: Distribution) -> RentTable:
    """The table for v = θ, which all economies with these types and v = g(k)·θ share."""
    return RentTable(types, the_type, 1)
