"""Many weights at once, on one set of profiles whose types are gathered into cells.

Each cell scores its mean value less 1 − w of its mean rent, so a weight costs one small table.

Where the density is thin, types that are hardly ever drawn carry much of the rent, and a high
weight serves them. So each cell's rent is split: a tame part that the profiles measure well, and
a wild part that is measured by planting one buyer from such a cell in each profile.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import isotonic_regression

from mechanism.allocation.rule import best_rule, best_size, pick
from mechanism.arguments import Array
from mechanism.direct import DirectMechanism
from mechanism.distributions.distribution import Distribution
from mechanism.effort import checkpoint
from mechanism.expectations.averaging import seat_shares
from mechanism.expectations.draws import default_draws, mean_and_error
from mechanism.expectations.rents import Rents
from mechanism.lazy import lazy
from mechanism.results import DRAFTED, EXACT, SAMPLED
from mechanism.welfare.break_even import Point

# A rent of up to this many times a buyer's value, or the mean value, is tame.
TAME = 4.0
# An empty cell counts for this share of the buyers above it, which keeps its score in range.
LEAST_MASS = 1e-6
# Even shares of the buyers: at full effort, in a sampled draft, and in a draft for two.
FULL_CELLS, DRAFT_CELLS, PAIR_CELLS = 2048, 96, 32
# Profiles times buyers, unless more draws than usual were asked for.
MOST_SAMPLED_CELLS, FEWEST_PROFILES = 2**18, 512
CELLS_AT_ONCE = 2**16
PLANTING_STREAM = 104_729


@dataclass(frozen=True)
class _Profiles:
    """Falling cells in each row. The weights of each replicate sum to one."""

    cells: Array
    weight: Array
    replicate: Array


@dataclass(frozen=True, eq=False)
class WeightBatch:
    optimum: DirectMechanism

    @property
    def types(self) -> Distribution:
        return self.optimum.economy.distribution

    @property
    def linear(self) -> bool:
        return self.optimum.economy.weights is not None

    @lazy
    def sampled(self) -> bool:
        return self.optimum.economy.buyers != 2 and self.optimum.averaged.method == SAMPLED

    @property
    def method(self) -> str:
        return DRAFTED if self.types.effort.error else SAMPLED if self.sampled else EXACT

    def points(self, weights: Array) -> list[Point]:
        economy, profiles = self.optimum.economy, self._profiles
        scores = self._scores(weights)
        tame = _pooled(self._tame[0], self._mass, scores[:, 0]) if self.linear else self._tame
        gained, surplus, gross = np.zeros((3, weights.size, len(profiles.cells)))
        by_cell = scores if self.linear else np.ascontiguousarray(scores.T)
        at_once = max(CELLS_AT_ONCE // (weights.size * economy.buyers), 1 if self.linear else 64)
        wild = np.zeros_like(surplus)
        for start in range(0, len(profiles.cells), at_once):
            checkpoint()
            rows = slice(start, start + at_once)
            serve = self._serve_by_sums if self.linear else self._serve
            gained[:, rows], surplus[:, rows], gross[:, rows] = serve(
                scores, by_cell, tame, profiles.cells[rows]
            )
            if self._planted:
                wild[:, rows] = self._wild_rent(scores, by_cell, *(p[rows] for p in self._planted))
        surplus += wild
        # With v = g(k)·θ the objective itself is known best; otherwise `gained` is the welfare.
        welfare = gained + (1 - weights[:, None]) * surplus * self.linear
        return self._summary(weights, welfare - surplus, welfare, gross)

    def _summary(self, weights: Array, profit: Array, welfare: Array, gross: Array) -> list[Point]:
        profiles, scale = self._profiles, self.optimum.rule.psi.scale
        firsts = np.flatnonzero(np.diff(profiles.replicate, prepend=-1))
        totals = [np.add.reduceat(x * profiles.weight, firsts, axis=1).T for x in (profit, welfare)]
        means, errors = mean_and_error(np.stack(totals, axis=1), scale / len(profiles.cells))
        if not self.types.discrete:
            # A cutoff can only lie on an edge, which moves a point along the frontier.
            at_stake = np.abs(gross) @ profiles.weight / firsts.size
            errors = np.hypot(errors, (at_stake + scale / 4) / (2 * self._even_cells))
        if self.sampled and self.types.too_wild_to_sample:
            errors[:] = np.inf
        return [Point(*row) for row in np.vstack([weights, means, errors]).T.tolist()]

    @property
    def _even_cells(self) -> int:
        if not self.types.effort.error:
            return FULL_CELLS
        return DRAFT_CELLS if self.sampled else PAIR_CELLS

    @lazy
    def _rents(self) -> Rents:
        types, count = self.types, self._even_cells
        if types.discrete:
            return Rents.of(self.optimum.economy)
        # Even in probability, then finer in the upper tail and wherever types are sparse.
        rarest = 1e-7 if np.isinf(types.high) else 0.1 / count / self.optimum.economy.buyers
        above = np.append(np.linspace(0, 1, count + 1)[1:], np.geomspace(rarest, 0.2, count // 3))
        edges = np.union1d(types.quantile(1 - above), [types.low, types.nodes[-1]])
        even = np.linspace(*types.window, count + 1)
        cell = np.searchsorted(edges, even).clip(1, edges.size - 1)
        sparse = edges[cell] - edges[cell - 1] > 1.5 * (even[1] - even[0])
        return Rents.of(self.optimum.economy, np.union1d(edges, even[sparse]))

    @lazy
    def _mass(self) -> Array:
        cells = self._rents.cells
        least = 0 if self.types.discrete else LEAST_MASS * cells.demand
        return np.maximum(cells.mass, least + 1e-300)

    @lazy
    def _rent_per_buyer(self) -> Array:
        return self._rents.cells.rent / self._mass

    @lazy
    def _tame(self) -> Array:
        if not self.sampled:
            return self._rent_per_buyer
        worth = np.abs(self._rents.cells.mean_value)
        most = TAME * np.maximum(worth, (worth @ self._mass)[:, None])
        return np.clip(self._rent_per_buyer, -most, most)

    @lazy
    def _profiles(self) -> _Profiles:
        buyers, averaged = self.optimum.economy.buyers, self.optimum.averaged
        if buyers == 2:
            low, high = np.triu_indices(self._mass.size)
            weight = self._mass[low] * self._mass[high] * np.where(low == high, 1, 2)
            return _Profiles(np.column_stack([high, low]), weight, 0 * low)
        effort = buyers if self.linear else buyers * (1 + buyers // 8)
        enough = max(2 ** int(np.log2(MOST_SAMPLED_CELLS * 1.25 / effort + 1)), FEWEST_PROFILES)
        enough *= max(averaged.draws // default_draws(buyers, self.types.effort), 1)
        few = averaged.profile_draws <= enough or not self.sampled
        parts = [
            (self._rents.cells.of(batch.theta), batch.weight, batch.replicate)
            for batch in (averaged.profiles() if few else averaged.batches(buyers, enough))
        ]
        return _Profiles(*map(np.concatenate, zip(*parts, strict=True)))

    @lazy
    def _planted(self) -> tuple[Array, ...]:
        """Profiles with one buyer replaced, his cell, and the rent he stands for at each size."""
        rents, cells = self._rents, self._profiles.cells.copy()
        wild = (self._rent_per_buyer - self._tame) * self._mass
        chances = np.abs(wild).max(axis=0)
        if chances.sum() <= 1e-9 * np.abs(rents.cells.rent).sum(axis=1).max():
            return ()
        chances /= chances.sum()
        random, (rows, buyers) = (
            np.random.default_rng([self.optimum.seed, PLANTING_STREAM]),
            cells.shape,
        )
        strata = (random.permutation(rows) + random.random(rows)) / rows
        own = np.searchsorted(np.cumsum(chances)[:-1], strata, "right")
        cells[np.arange(rows), random.integers(buyers, size=rows)] = own
        stands_for = buyers * wild[:, own].T / np.maximum(chances[own, None], 1e-300)
        return np.sort(cells, axis=1)[:, ::-1].copy(), own, stands_for

    def _scores(self, weights: Array) -> Array:
        """Ironed, by weight, row of the tables and cell."""
        cells = self._rents.cells
        if self.types.discrete:
            rules = (best_rule(self.optimum.economy, weight) for weight in weights.tolist())
            sizes = range(1, cells.sizes + 1)
            return np.array([[rule.psi.curve(k).levels for k in sizes] for rule in rules])
        scores = cells.mean_value - (1 - weights[:, None, None]) * self._rent_per_buyer
        _iron(scores.reshape(-1, self._mass.size), self._mass)
        return scores

    def _choose(self, by_cell: Array, cells: Array) -> tuple[Array, Array]:
        """The best audience and its objective, by weight and profile."""
        rule, buyers = self.optimum.rule, cells.shape[1]
        if self.linear:
            totals = by_cell[:, 0].take(cells, axis=1).cumsum(axis=2)
            totals *= self._rents.factor[1:]
        else:
            totals = np.zeros((len(cells), *by_cell.shape[1:]))
            for rank in range(buyers):
                totals[:, rank:] += by_cell[cells[:, rank], rank:]
            totals = totals.transpose(2, 0, 1)
        size = best_size((totals + rule.bonus).reshape(-1, buyers))[0].reshape(totals.shape[:2])
        virtual = np.take_along_axis(totals, size[..., None] - 1, axis=2)[..., 0]
        return size, virtual * (size > 0)

    @lazy
    def _income(self) -> Array:
        return np.append(0, self.optimum.economy.net_income)

    def _serve_by_sums(
        self, scores: Array, by_cell: Array, tame: Array, cells: Array
    ) -> tuple[Array, Array, Array]:
        """The objective, the tame rent, and roughly the value of the audience."""
        size, virtual = self._choose(by_cell, cells)
        seated = tame.take(cells[:, : max(size.max(), 1)], axis=1).cumsum(axis=2)
        rent = np.take_along_axis(seated, size[..., None] - 1, axis=2)[..., 0]
        rent *= self._rents.factor[size]
        return virtual + self._income[size], rent, np.abs(virtual) + rent

    def _serve(
        self, scores: Array, by_cell: Array, tame: Array, cells: Array
    ) -> tuple[Array, Array, Array]:
        """The welfare, the tame rent, and the value of the audience."""
        size = self._choose(by_cell, cells)[0]
        place = self._rents.row[size][..., None] * self._mass.size + cells
        standing = self._standing(scores, size, cells).reshape(size.size, -1)
        share = seat_shares(standing, size.ravel()).reshape(place.shape)
        value, rent = (
            np.einsum("wij,wij->wi", share, table.take(place))
            for table in (self._rents.cells.mean_value, tame)
        )
        return value + self._income[size], rent, value

    def _standing(self, scores: Array, size: Array, cells: Array) -> Array:
        _, rows, count = scores.shape
        table = np.arange(len(scores))[:, None] * rows + self._rents.row[size]
        return scores.take(table[..., None] * count + cells)

    def _wild_rent(
        self, scores: Array, by_cell: Array, cells: Array, own: Array, stands_for: Array
    ) -> Array:
        size = self._choose(by_cell, cells)[0]
        mine = self._standing(scores, size, own[:, None])
        last = np.take_along_axis(cells[None], size[..., None] - 1, axis=2)
        marginal = self._standing(scores, size, last)
        share = (mine > marginal)[..., 0].astype(float)
        if (tied := (mine == marginal)[..., 0] & (size > 0)).any():
            weight, row = np.nonzero(tied)
            standing = scores[weight[:, None], self._rents.row[size[tied], None], cells[row]]
            share[tied] = pick(seat_shares(standing, size[tied]), size[tied] - 1)
        rents = self._rents
        return share * rents.factor[size] * stands_for[np.arange(own.size), rents.row[size]]


def _iron(rows: Array, mass: Array) -> None:
    """In place. Many rows take one regression if each is lifted clear of the one before."""
    irregular = np.flatnonzero((np.diff(rows) < 0).any(axis=1))
    at_once = max(CELLS_AT_ONCE // mass.size, 1)
    for start in range(0, irregular.size, at_once):
        checkpoint()
        these = irregular[start : start + at_once]
        levels = rows[these]
        lift = np.arange(these.size)[:, None] * (2 * np.ptp(levels))
        fit = isotonic_regression((levels + lift).ravel(), weights=np.tile(mass, these.size))
        rows[these] = fit.x.reshape(levels.shape) - lift


def _pooled(amounts: Array, mass: Array, scores: Array) -> Array:
    """For each row of scores, the amounts averaged over the cells that are tied."""
    fresh = (np.diff(scores, prepend=-np.inf) != 0).ravel()
    block, mass = np.cumsum(fresh) - 1, np.tile(mass, len(scores))
    means = np.bincount(block, mass * np.tile(amounts, len(scores))) / np.bincount(block, mass)
    return means[block].reshape(scores.shape)
