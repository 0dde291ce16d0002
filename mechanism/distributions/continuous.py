"""Any continuous SciPy distribution as a distribution of types.

It is tabulated once. The first nodes are spread between quantiles, and cells are then halved until
straight lines between the nodes give 1 − F and the inverse hazard rate to the effort's grid error.
Quantiles are read off this table. So is everything else in a draft, while the full effort asks the
distribution itself for 1 − F and the inverse hazard rate.
"""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
from scipy.integrate import quad

from mechanism.distributions.continuum import Continuum
from mechanism.distributions.families import survival_and_density
from mechanism.distributions.grids import refine, subdivide
from mechanism.support.arguments import Array
from mechanism.support.effort import FULL, Effort
from mechanism.support.lazy import lazy

# Stands in for the infinite inverse hazard rate where the density is zero, in mean types. It is
# large enough to outweigh any value, and finite, so that differences stay numbers.
ENDLESS = 1e15
# A difference below this share is rounding: some thousands of times the float precision.
ROUNDING = 1e-12
# The table's error in 1 − F is absolute, so below this it leaves fewer than five digits.
THIN_TAIL = 1e-3
# Crowds are sold to in the upper tail. Within this top share of buyers, the error that a draft is
# allowed shrinks in step with 1 − F, down to that of the full effort.
UPPER_TAIL = 1 / 50
# Rare low types may set everybody's price. Among the lowest 1% of buyers, even a draft's cells are
# no wider than this share of the range of the lowest 99%.
WIDEST_CELL = 1 / 48
# The first grid has a node at each of these shares from either end: a hundredth to a billionth.
TAIL_SHARES = 10.0 ** -np.arange(2, 10)
# Beyond those, each node is this much further from the lowest type than the last. The full effort
# goes on for a factor of 1e24 and a draft for 20, unless 1 − F comes close to underflow first.
FAR_GROWTH, FAR_NODES, FAR_DRAFT_NODES, LEAST_SURVIVAL = 1.1, 599, 31, 1e-200
# Two distributions are the same if 1 − F agrees to the last digit at all these distances from the
# lowest type, which are multiples of the mean's distance.
COMPARED_AT = np.append(np.linspace(0.01, 4, 400), np.geomspace(1e-6, 1e6, 100))


class _Table(NamedTuple):
    nodes: Array
    survival: Array
    inverse_hazard: Array


class Continuous(Continuum):
    def __init__(
        self, source: Any, low: float, high: float, mean: float, name: str, effort: Effort
    ) -> None:
        self.low, self.high, self.name, self.effort = low, high, name, effort
        self._source_survival, self._source_density = survival_and_density(source)
        # Below 1 where a sliver of negative types was cut off.
        self._kept = float(self._source_survival(low)) if source.support()[0] < 0 else 1.0
        self.mean = mean
        if self._kept < 1 - ROUNDING:
            # The negative types added −∫ F, up to zero, to the source's mean.
            self.mean = (mean + quad(source.cdf, source.support()[0], 0)[0]) / self._kept

    def __repr__(self) -> str:
        return self.name

    @property
    def fingerprint(self) -> Hashable:
        survival = self._exact_survival(self.low + COMPARED_AT * (self.mean - self.low))
        return self.low, self.high, self.mean, self.effort, survival.tobytes()

    def survival(self, theta: Array) -> Array:
        return self.tabulated_survival(theta) if self.effort.error else self._exact_survival(theta)

    def tabulated_survival(self, theta: Array) -> Array:
        survival = np.interp(theta, self.nodes, self.node_survival, right=0)
        if not self.effort.error and np.isinf(self.high) and (thin := survival < THIN_TAIL).any():
            survival[thin] = self._exact_survival(theta[thin])
        return survival

    def below(self, theta: Array) -> Array:
        return np.interp(theta, self.nodes, self._shares_below, right=1.0)

    def quantile(self, share: Array) -> Array:
        return np.interp(share, self._shares_below, self.nodes)

    def density(self, theta: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.asarray(self._source_density(np.clip(theta, *self._inside)) / self._kept)

    def inverse_hazard(self, theta: Array) -> Array:
        if self.effort.error:
            return np.interp(theta, self.nodes, self.node_inverse_hazard)
        return self._exact_inverse_hazard(theta, self._exact_survival(theta))

    def _exact_survival(self, theta: Array) -> Array:
        # SciPy may find it as 1 − F, where rounding can leave F just above 1.
        with np.errstate(all="ignore"):
            return np.minimum(np.maximum(self._source_survival(theta) / self._kept, 0), 1)

    def _exact_inverse_hazard(self, theta: Array, survival: Array) -> Array:
        with np.errstate(all="ignore"):
            ratio = np.fmin(survival / self.density(theta), ENDLESS * (self.mean + theta))
        return np.where(survival > 0, ratio, 0.0)

    @lazy
    def _inside(self) -> tuple[float, float]:
        """The range for the density. SciPy may round an end to just outside, where that is zero."""
        with np.errstate(all="ignore"):
            empty = self._source_density(np.array([self.low, self.high])) == 0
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

    @property
    def nodes(self) -> Array:
        return self._table.nodes

    @lazy
    def node_survival(self) -> Array:
        return self._table.survival

    @lazy
    def node_inverse_hazard(self) -> Array:
        return self._table.inverse_hazard

    @lazy
    def _shares_below(self) -> Array:
        return np.maximum.accumulate(1 - self.node_survival)

    @lazy
    def _table(self) -> _Table:
        def evaluate(theta: Array) -> Array:
            survival = self._exact_survival(theta)
            return np.array([survival, self._exact_inverse_hazard(theta, survival)])

        nodes, (survival, inverse_hazard) = refine(evaluate, self._first_nodes(), self._too_coarse)
        # Separate copies, so that a pickle holds each once.
        return _Table(nodes, survival.copy(), inverse_hazard.copy())

    def _too_coarse(self, width: Array, left: Array, middle: Array, right: Array) -> Array:
        """Whether a straight line across each cell would misplace too many buyers.

        The last three arguments have shape (2, cells): 1 − F, and the inverse hazard rate. An
        error in the first is a share of buyers. An error in the second is one in J, which moves a
        cutoff past the part error/rise of the cell's buyers, where J rises by `rise` in the cell.
        """
        survival, inverse_hazard = np.stack([left, middle, right], axis=1)
        survival_error, virtual_error = np.abs(middle - (left + right) / 2)
        allowed = self.effort.grid_error * np.minimum(survival[0] / UPPER_TAIL, 1)
        allowed = np.maximum(allowed, FULL.grid_error)
        rise = np.abs(width / 2 - np.diff(inverse_hazard, axis=0)).sum(axis=0)
        misplaces = virtual_error * (survival[0] - survival[2]) > allowed * rise
        return (survival_error > allowed) | (misplaces & (virtual_error > ROUNDING * self.mean))

    def _first_nodes(self) -> Array:
        """Equal cells between 31 even quantiles and those of the tails, and then a far tail."""
        shares = np.concatenate([TAIL_SHARES, np.arange(1, 32) / 32, 1 - TAIL_SHARES])
        distances = self._distances_with_survival(shares)
        seeds = np.append(self.low + distances, [self.low, self.high])
        seeds = np.unique(np.minimum(seeds[np.isfinite(seeds)], self.high))
        nodes = subdivide(seeds, self.effort.cells)

        to_top_percent, to_bottom_percent = distances[0], distances[-TAIL_SHARES.size]
        step = WIDEST_CELL * to_top_percent
        even = np.arange(self.low + step / 2, self.low + to_bottom_percent, step)
        nodes = np.union1d(nodes, even[np.diff(nodes)[nodes.searchsorted(even) - 1] > step])
        return nodes if np.isfinite(self.high) else np.append(nodes, self._far_tail(nodes[-1]))

    def _distances_with_survival(self, shares: Array) -> Array:
        """How far above the lowest type 1 − F falls to each share.

        SciPy's own quantiles can be slow or fail in the tails. So this searches the logarithm of
        the distance downwards, in 16 steps of 8, then 16 steps of 1/2, and so on. By Markov's
        inequality, no share is further out than the mean divided by it.
        """
        farthest = min(self.high - self.low, self.mean / TAIL_SHARES[-1])
        log_distance = np.full(shares.size, np.log(farthest))
        for step in 8 / 16 ** np.arange(self.effort.quantile_rounds):
            theta = self.low + np.exp(log_distance - step * np.arange(1, 16)[:, None])
            log_distance -= step * (self._exact_survival(theta) < shares).sum(axis=0)
        return np.exp(log_distance)

    def _far_tail(self, start: float) -> Array:
        """Nodes beyond the last billionth of buyers, for as long as SciPy's tail stays accurate."""
        count = FAR_DRAFT_NODES if self.effort.error else FAR_NODES
        theta = self.low + (start - self.low) * FAR_GROWTH ** np.arange(1, count + 1)
        survival = self._exact_survival(theta)
        # A tail that SciPy found by subtracting F from 1 is a multiple of 1e-16, and too rough.
        subtracted = survival == 1 - (1 - survival)
        usable = (survival > LEAST_SURVIVAL) & (self.density(theta) > 0) & ~subtracted
        return theta[np.logical_and.accumulate(usable)]
