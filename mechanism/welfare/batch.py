"""Many weights at once, on one set of profiles whose types are gathered into cells.

Each cell scores its mean value less 1 − w of its mean rent, so a weight costs one small table.

Where the density is thin, types that are hardly ever drawn carry much of the rent, and a high
weight serves them. So each cell's rent is split: a tame part that the profiles measure well, and
a wild part that is measured by planting one buyer from such a cell in each profile.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.optimize import isotonic_regression

from mechanism.allocation.crowds import best_audience, is_crowd
from mechanism.allocation.rule import best_rule, best_size, first_sums
from mechanism.distributions.distribution import Distribution
from mechanism.expectations.averaging import FEW_SALES
from mechanism.expectations.draws import default_draws, mean_and_error
from mechanism.expectations.lotteries import seat_shares
from mechanism.expectations.rents import Rents
from mechanism.model.results import DRAFTED, EXACT, SAMPLED
from mechanism.solving.direct import DirectMechanism
from mechanism.support.arguments import Array
from mechanism.support.effort import checkpoint
from mechanism.support.lazy import lazy
from mechanism.welfare.break_even import Point
from mechanism.welfare.ranks import FEWEST_OUTCOMES, OUTCOMES_AT_ONCE, best_audiences, seated_sums

# A rent of up to this many times a buyer's value, or the mean value, is tame.
TAME = 4.0
# An empty cell counts for this share of the buyers above it, which keeps its score in range.
LEAST_MASS = 1e-12
# Even shares of the buyers in a draft for one or two, whose every profile is listed.
LISTED_CELLS = {1: 512, 2: 40}
# Profiles times buyers, unless more draws than usual were asked for.
MOST_SAMPLED_CELLS, FEWEST_PROFILES = 2**18, 512
# As a multiple of a typical score.
MOST_LIFT = 1e9
MOST_PLANTED = 2**14
CELLS_AT_ONCE = 2**17
# These bound the memory: weights times sizes times cells, and weights times profiles.
MOST_SCORES, MOST_OUTCOMES = 2**19, 2**18
PLANTING_STREAM = 104_729


@dataclass(frozen=True)
class _Profiles:
    """Falling cells in each row. The weights of each replicate sum to one."""

    cells: Array
    weight: Array
    replicate: Array


@dataclass(frozen=True)
class _Planted:
    """Profiles number `row` with one buyer moved to cell `own`, and the rent he stands for."""

    cells: Array
    row: Array
    own: Array
    stands_for: Array


@dataclass(frozen=True, eq=False)
class _Scores:
    # Ironed, by weight, row of the cells' tables and cell.
    table: Array
    rent: Array
    mass: Array

    @lazy
    def by_cell(self) -> Array:
        return np.ascontiguousarray(self.table.T)

    @lazy
    def pooled_rent(self) -> Array:
        """For v = g(k)·θ: by weight and cell, averaged over the cells that are tied."""
        levels = self.table[:, 0]
        block = np.cumsum(np.diff(levels, prepend=-np.inf) != 0) - 1
        mass, rent = (np.tile(each, len(levels)) for each in (self.mass, self.rent[0]))
        means = np.bincount(block, mass * rent) / np.bincount(block, mass)
        return means[block].reshape(levels.shape)

    def standing(self, row: Array, cells: Array) -> Array:
        """Each cell's score in the given row, by weight and profile."""
        weights, rows, count = self.table.shape
        start = (np.arange(weights)[:, None] * rows + row) * count
        return self.table.take(start[..., None] + cells)


@dataclass(frozen=True, eq=False)
class WeightBatch:
    optimum: DirectMechanism

    @property
    def types(self) -> Distribution:
        return self.optimum.economy.distribution

    @property
    def linear(self) -> bool:
        return self.optimum.economy.factors

    @lazy
    def sampled(self) -> bool:
        return self.optimum.economy.buyers > 2 and self.optimum.averaged.method == SAMPLED

    @property
    def method(self) -> str:
        return DRAFTED if self.types.effort.error else SAMPLED if self.sampled else EXACT

    def points(self, weights: Array) -> list[Point]:
        room = MOST_SCORES // self._rent_per_buyer.size, MOST_OUTCOMES // len(self._profiles.cells)
        at_once, cells = max(min(*room, weights.size), 1), self._profiles.cells
        if self.linear and is_crowd(*cells.shape) and not self._by_rank(len(cells), at_once):
            # In a crowd each weight has its own few sizes that can be best.
            at_once = 1
        groups = np.split(weights, range(at_once, weights.size, at_once))
        return [point for group in groups for point in self._points(group)]

    def _points(self, weights: Array) -> list[Point]:
        cells, ironed = self._profiles.cells, self._scores(weights)
        drawn = self._rents.cells.mass + 1e-300 if self.sampled else self._mass
        scores = _Scores(ironed, self._tame, drawn)
        gained, surplus, gross = np.zeros((3, weights.size, len(cells)))
        serve = self._serve_by_sums if self.linear else self._serve
        for rows in self._chunks(len(cells), weights.size):
            gained[:, rows], surplus[:, rows], gross[:, rows] = serve(scores, cells[rows])
        if planted := self._planted:
            for rows in self._chunks(planted.own.size, weights.size):
                surplus[:, planted.row[rows]] += self._wild_rent(scores, planted, rows)
        # With v = g(k)·θ the objective itself is known best; otherwise `gained` is the welfare.
        welfare = gained + (1 - weights[:, None]) * surplus * self.linear
        return self._summary(weights, welfare - surplus, welfare, gross)

    def _by_rank(self, rows: int, weights: int) -> bool:
        return self.linear and rows * weights >= FEWEST_OUTCOMES

    def _chunks(self, rows: int, weights: int) -> Iterator[slice]:
        at_once = CELLS_AT_ONCE // (weights * self.optimum.economy.buyers)
        at_once = max(at_once, 1 if self.linear else 64)
        if self._by_rank(rows, weights):
            # Equal parts, so that the last is not too small for it.
            at_once = math.ceil(rows / math.ceil(rows * weights / OUTCOMES_AT_ONCE))
        for start in range(0, rows, at_once):
            checkpoint()
            yield slice(start, start + at_once)

    def _summary(self, weights: Array, profit: Array, welfare: Array, gross: Array) -> list[Point]:
        profiles, scale = self._profiles, self.optimum.rule.psi.scale
        firsts = np.flatnonzero(np.diff(profiles.replicate, prepend=-1))
        totals = [np.add.reduceat(x * profiles.weight, firsts, axis=1).T for x in (profit, welfare)]
        # Where sales are rare, one more draw could cost as much as making the good.
        rare = np.count_nonzero(gross, axis=1) < FEW_SALES
        one_draw = np.maximum(scale, rare * -self._income.min()) / len(profiles.cells)
        means, errors = mean_and_error(np.stack(totals, axis=1), one_draw)
        if not self.types.discrete:
            # A cutoff can only lie on an edge, which moves a point along the frontier.
            at_stake = np.abs(gross) @ profiles.weight / firsts.size
            share = max(0.5 / self._even_cells, self.types.effort.error)
            errors = np.hypot(errors, share * (at_stake + scale / 4))
        if self.sampled and self.types.too_wild_to_sample:
            errors[:] = np.inf
        return [Point(*row) for row in np.vstack([weights, means, errors]).T.tolist()]

    @property
    def _even_cells(self) -> int:
        effort, buyers = self.types.effort, self.optimum.economy.buyers
        return LISTED_CELLS[buyers] if effort.error and buyers <= 2 else effort.frontier_cells

    @lazy
    def _rents(self) -> Rents:
        types, count = self.types, self._even_cells
        if types.discrete:
            return Rents.of(self.optimum.economy)
        # Even in probability, then finer in the upper tail and wherever types are sparse.
        rarest = 1e-7 if np.isinf(types.high) else 0.1 / count / self.optimum.economy.buyers
        above = np.append(np.linspace(0, 1, count + 1)[1:], np.geomspace(rarest, 0.2, count // 3))
        edges = np.union1d(types.quantile(1 - above), [types.low])
        # A value may rise steeply from the lowest type, and a tail may reach very far.
        lowest = types.low + (edges[1] - types.low) / np.array([4, 16])
        edges = np.union1d(edges, [*lowest, *types.nodes[types.nodes > edges[-1]][::-4]])
        edges = np.union1d(edges, types.nodes[-1:])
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
        if buyers == 1:
            cells = np.arange(self._mass.size)
            return _Profiles(cells[:, None], self._mass, 0 * cells)
        if buyers == 2:
            low, high = np.triu_indices(self._mass.size)
            weight = self._mass[low] * self._mass[high] * np.where(low == high, 1, 2)
            return _Profiles(np.column_stack([high, low]), weight, 0 * low)
        effort = buyers if self.linear else buyers * (1 + buyers // 8)
        enough = max(2 ** int(np.log2(MOST_SAMPLED_CELLS * 1.25 / effort + 1)), FEWEST_PROFILES)
        enough *= max(averaged.draws // default_draws(buyers, self.types.effort), 1)
        few = averaged.profile_draws <= enough or not self.sampled
        parts = [
            (self._rents.cells.of(batch.theta).astype(np.int32), batch.weight, batch.replicate)
            for batch in (averaged.profiles() if few else averaged.batches(buyers, enough))
        ]
        return _Profiles(*map(np.concatenate, zip(*parts, strict=True)))

    @lazy
    def _planted(self) -> _Planted | None:
        if not self.sampled:
            return None
        wild = self._rents.cells.rent - self._tame * self._rents.cells.mass
        chances = np.abs(wild).max(axis=0)
        if chances.sum() <= 1e-9 * np.abs(self._rents.cells.rent).sum(axis=1).max():
            return None
        chances /= chances.sum()
        every = max(len(self._profiles.cells) // MOST_PLANTED, 1)
        cells = self._profiles.cells[::every].copy()
        rows, buyers = cells.shape
        random = np.random.default_rng([self.optimum.seed, PLANTING_STREAM])
        strata = (random.permutation(rows) + random.random(rows)) / rows
        own = np.searchsorted(np.cumsum(chances)[:-1], strata, "right")
        cells[np.arange(rows), random.integers(buyers, size=rows)] = own
        stands_for = every * buyers * wild[:, own].T / np.maximum(chances[own, None], 1e-300)
        falling = np.sort(cells, axis=1)[:, ::-1].copy()
        return _Planted(falling, np.arange(rows) * every, own, stands_for)

    def _scores(self, weights: Array) -> Array:
        """Ironed, by weight, row of the tables and cell."""
        cells = self._rents.cells
        if self.types.discrete:
            rules = (best_rule(self.optimum.economy, weight) for weight in weights.tolist())
            sizes = range(1, cells.sizes + 1)
            return np.array([[rule.psi.curve(k).levels for k in sizes] for rule in rules])
        scores = cells.mean_value - (1 - weights[:, None, None]) * self._rent_per_buyer
        _iron(
            scores.reshape(-1, self._mass.size),
            self._mass,
            float((np.abs(cells.mean_value) @ self._mass).max()),
        )
        return scores

    def _choose(self, scores: _Scores, cells: Array) -> tuple[Array, Array]:
        """The best audience and its virtual value, by weight and profile."""
        bonus, buyers = self.optimum.rule.nudged_income, cells.shape[1]
        shape = len(scores.table), len(cells)
        if self._by_rank(*shape):
            return best_audiences(scores.table[:, 0], cells, self._rents.factor[1:], bonus)
        if self.linear:
            keys = scores.table[:, 0].take(cells, axis=1).reshape(-1, buyers)
            size, virtual = best_audience(keys, self._rents.factor[1:], bonus)
            return size.reshape(shape), virtual.reshape(shape)
        totals = np.zeros((len(cells), buyers, len(scores.table)))
        for rank in range(buyers):
            totals[:, rank:] += scores.by_cell[cells[:, rank], rank:]
        totals = totals.transpose(2, 0, 1) + bonus
        size, best = (x.reshape(shape) for x in best_size(totals.reshape(-1, buyers)))
        return size, (best - bonus[size - 1]) * (size > 0)

    @lazy
    def _income(self) -> Array:
        return np.append(0, self.optimum.economy.net_income)

    def _serve_by_sums(self, scores: _Scores, cells: Array) -> tuple[Array, Array, Array]:
        """The objective, the tame rent, and roughly the value of the audience."""
        size, virtual = self._choose(scores, cells)
        if self._by_rank(*size.shape):
            sums = seated_sums(scores.pooled_rent, cells, size)
        else:
            width = max(size.max(), 1)
            rents = scores.pooled_rent.take(cells[:, :width], axis=1).reshape(-1, width)
            sums = first_sums(rents, np.maximum(size, 1).ravel()).reshape(size.shape)
        rent = sums * self._rents.factor[size]
        return virtual + self._income[size], rent, np.abs(virtual) + rent

    def _serve(self, scores: _Scores, cells: Array) -> tuple[Array, Array, Array]:
        """The welfare, the tame rent, and the value of the audience."""
        size = self._choose(scores, cells)[0]
        row = self._rents.row[size]
        place = row[..., None] * self._mass.size + cells
        standing = scores.standing(row, cells).reshape(size.size, -1)
        share = seat_shares(standing, size.ravel()).reshape(place.shape)
        value, rent = (
            np.einsum("wij,wij->wi", share, table.take(place))
            for table in (self._rents.cells.mean_value, self._tame)
        )
        return value + self._income[size], rent, value

    def _wild_rent(self, scores: _Scores, planted: _Planted, rows: slice) -> Array:
        cells, own = planted.cells[rows], planted.own[rows]
        size = self._choose(scores, cells)[0]
        row, profile = self._rents.row[size], np.arange(own.size)
        mine = scores.standing(row, own[:, None])[..., 0]
        marginal = scores.standing(row, cells[profile, size - 1][..., None])[..., 0]
        share = (mine > marginal).astype(float)
        if (tied := (mine == marginal) & (size > 0)).any():
            weight, among = np.nonzero(tied)
            standing = scores.table[weight[:, None], row[tied, None], cells[among]]
            ahead = np.count_nonzero(standing > mine[tied, None], axis=1)
            share[tied] = (size[tied] - ahead) / np.count_nonzero(
                standing == mine[tied, None], axis=1
            )
        return share * self._rents.factor[size] * planted.stands_for[rows][profile, row]


def _iron(rows: Array, mass: Array, typical: float) -> None:
    """In place. Many rows take one regression if each is lifted clear of the one before."""
    irregular = np.flatnonzero((np.diff(rows) < 0).any(axis=1))
    if not irregular.size:
        return
    # Lifting costs digits, so rows that span a long tail go alone.
    room = MOST_LIFT * typical / np.ptp(rows)
    at_once = max(int(min(CELLS_AT_ONCE // mass.size, room)), 1)
    for start in range(0, irregular.size, at_once):
        checkpoint()
        these = irregular[start : start + at_once]
        levels = rows[these]
        lift = np.arange(these.size)[:, None] * (2 * np.ptp(levels))
        fit = isotonic_regression((levels + lift).ravel(), weights=np.tile(mass, these.size))
        rows[these] = fit.x.reshape(levels.shape) - lift
