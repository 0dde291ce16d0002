"""Any continuous SciPy distribution as a distribution of types."""

from typing import Any

import numpy as np
from scipy.integrate import quad

from mechanism.distributions.distribution import Distribution
from mechanism.distributions.families import survival_and_density
from mechanism.distributions.grids import refine, subdivide
from mechanism.support.arguments import Array
from mechanism.support.effort import Effort
from mechanism.support.lazy import lazy

# Stands in for the infinite rent where the density is zero, as a multiple of the mean.
ENDLESS_RENT = 1e15
# Among the lowest 1% of buyers, as a share of the range of the lowest 99%.
WIDEST_CELL = 1 / 48


class Continuous(Distribution):
    def __init__(
        self, source: Any, low: float, high: float, mean: float, name: str, effort: Effort
    ) -> None:
        self.low, self.high, self.name, self.effort = low, high, name, effort
        self._survival, self._density = survival_and_density(source)
        # Below 1 where a sliver of negative types was cut off.
        self._kept = float(self._survival(low)) if source.support()[0] < 0 else 1.0
        self.mean = mean
        if self._kept < 1 - 1e-12:
            self.mean = (mean + quad(source.cdf, source.support()[0], 0)[0]) / self._kept

    def __repr__(self) -> str:
        return self.name

    def survival(self, theta: Array) -> Array:
        if not self.effort.error:
            return self._true_survival(theta)
        return np.interp(theta, self.nodes, self._rent_and_demand[1], right=0)

    def tabulated_survival(self, theta: Array) -> Array:
        above = np.interp(theta, self.nodes, self._rent_and_demand[1], right=0)
        # The grid's error is absolute, and an endless tail needs its leading digits.
        if not self.effort.error and np.isinf(self.high) and (rare := above < 1e-3).any():
            above[rare] = self.survival(theta[rare])
        return above

    def _true_survival(self, theta: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.minimum(self._survival(theta) / self._kept, 1)

    def density(self, theta: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.asarray(self._density(np.clip(theta, *self._inside)) / self._kept)

    @lazy
    def _inside(self) -> tuple[float, float]:
        """SciPy may round an end to just outside the range, where its density is zero."""
        with np.errstate(all="ignore"):
            empty = self._density(np.array([self.low, self.high])) == 0
        return self.low + self.rounding * empty[0], self.high - self.rounding * empty[1]

    @lazy
    def occupied(self) -> tuple[float, float]:
        nodes = self.nodes
        dense = np.flatnonzero(self.density(nodes) > 0)
        # A density that vanishes only at the very end, as a beta's does, leaves no empty bin.
        return (
            float(nodes[dense[0]]) if dense[0] > 1 else self.low,
            float(nodes[dense[-1]]) if dense[-1] < nodes.size - 2 else self.high,
        )

    def inverse_hazard(self, theta: Array) -> Array:
        if not self.effort.error:
            return self._true_rent(theta)
        return np.interp(theta, self.nodes, self._rent_and_demand[0])

    def _true_rent(self, theta: Array) -> Array:
        return self._rent(self._true_survival(theta), theta)

    def _rent(self, above: Array, theta: Array) -> Array:
        with np.errstate(all="ignore"):
            rent = np.fmin(above / self.density(theta), ENDLESS_RENT * (self.mean + theta))
        return np.where(above > 0, rent, 0.0)

    @property
    def nodes(self) -> Array:
        return self._table[0]

    @lazy
    def _rent_and_demand(self) -> tuple[Array, Array]:
        return self._table[1], self._table[2]

    @lazy
    def _shares(self) -> Array:
        return np.maximum.accumulate(1 - self._table[2])

    def below(self, theta: Array) -> Array:
        return np.interp(theta, self.nodes, self._shares, right=1.0)

    def quantile(self, share: Array) -> Array:
        return np.interp(share, self._shares, self.nodes)

    @lazy
    def _table(self) -> tuple[Array, Array, Array]:
        """The nodes, and at each the rent and the share of buyers above."""

        def evaluate(theta: Array) -> Array:
            above = self._true_survival(theta)
            return np.array([above, self._rent(above, theta)])

        def too_coarse(width: Array, left: Array, middle: Array, right: Array) -> Array:
            share_error, virtual_error = np.abs(middle - (left + right) / 2)
            # Crowds are sold to in the upper tail, so even a draft must place it well.
            allowed = np.clip(self.effort.grid_error * 50 * left[0], 1e-8, self.effort.grid_error)
            rise = np.abs(width / 2 + left[1] - middle[1]) + np.abs(
                width / 2 + middle[1] - right[1]
            )
            misplaced = virtual_error * (left[0] - right[0]) > allowed * rise
            return (share_error > allowed) | (misplaced & (virtual_error > 1e-12 * self.mean))

        nodes, (above, rent) = refine(evaluate, self._first_nodes(), too_coarse)
        return nodes, rent.copy(), above.copy()

    def _first_nodes(self) -> Array:
        tails = 10.0 ** -np.arange(2, 10)
        above = np.concatenate([tails, np.arange(1, 32) / 32, 1 - tails])
        # SciPy's own quantiles can be slow or fail in the tails, so narrow in on a log scale.
        log_distance = np.full(above.size, np.log(min(self.high - self.low, 1e9 * self.mean)))
        for step in 8 / 16 ** np.arange(self.effort.quantile_rounds):
            theta = self.low + np.exp(log_distance - step * np.arange(1, 16)[:, None])
            log_distance -= step * (self._true_survival(theta) < above).sum(axis=0)
        seeds = np.append(self.low + np.exp(log_distance), [self.low, self.high])
        seeds = np.unique(np.minimum(seeds[np.isfinite(seeds)], self.high))
        nodes = subdivide(seeds, self.effort.cells)
        # Rare low types may set everybody's price, so even a draft's cells stay narrow there.
        rare = self.low + np.exp(log_distance[-tails.size])
        step = np.exp(log_distance[0]) * WIDEST_CELL
        even = np.arange(self.low + step / 2, rare, step)
        nodes = np.union1d(nodes, even[np.diff(nodes)[nodes.searchsorted(even) - 1] > step])
        return nodes if np.isfinite(self.high) else np.append(nodes, self._far_tail(nodes[-1]))

    def _far_tail(self, start: float) -> Array:
        """Nodes beyond the last billionth of buyers, while SciPy's tail stays accurate."""
        theta = self.low + (start - self.low) * 1.1 ** np.arange(
            1, 32 if self.effort.error else 600
        )
        above = self._true_survival(theta)
        taken_from_one = above == 1 - (1 - above)
        usable = (above > 1e-200) & (self.density(theta) > 0) & ~taken_from_one
        return theta[np.logical_and.accumulate(usable)]
