"""Profiles to average over: all of them where they are few, else seeded quasi-random ones.

The method is randomised quasi-Monte Carlo. One evenly spread net of points is shifted at random
REPLICATES times. Each shift gives an unbiased estimate, and their spread the standard error.
A profile lists one group after another. The members of a group are alike, so they are sorted by
falling type.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations_with_replacement, pairwise

import numpy as np
from scipy.special import gammaln
from scipy.stats import qmc

from mechanism.allocation.virtual_values import LinearVirtualValues, OwnVirtualValues, VirtualValues
from mechanism.distributions.curves import Line
from mechanism.distributions.distribution import Distribution
from mechanism.distributions.empirical import Empirical
from mechanism.distributions.uniform import Uniform
from mechanism.expectations.quantile_tables import BITS, look_up, types_at
from mechanism.model.economy import Economy
from mechanism.model.results import EXACT, SAMPLED
from mechanism.support.arguments import Array
from mechanism.support.effort import Effort, few_at_a_time
from mechanism.support.lazy import lazy, once

# Enough for the standard error itself to be known to about an eighth.
REPLICATES = 32
# Profiles times buyers in one batch: a table of floats then stays within a processor's cache.
ENTRIES_AT_ONCE = 2**16
# The same in a draft's whole sample, which takes about a millisecond.
DRAFT_ENTRIES = 2**14
# Tabulating a quantile function takes as long as searching it for this many draws.
WORTH_A_TABLE = 2**16
# Beyond these, a Latin hypercube is as good as a Sobol' net, and far cheaper to set up.
FEWEST_SOBOL_POINTS, MOST_SOBOL_BUYERS = 16, 1000
# The degree of the 1,000th Sobol' polynomial. With fewer bits SciPy leaves a net empty.
FEWEST_SOBOL_BITS = 13


def affordable_draws(buyers: int, entries: int) -> int:
    """The largest power of two that keeps draws times buyers within `entries`, or the least."""
    return max(2 ** (entries // buyers).bit_length() // 2, REPLICATES)


def default_draws(buyers: int, effort: Effort) -> int:
    """A power of two, and fewer for more buyers, since each draw then takes longer."""
    if effort.error:
        return min(affordable_draws(buyers, DRAFT_ENTRIES), 2**9)
    return 2**16 if buyers <= 6 else 2**14 if buyers <= 30 else 2**13


@dataclass(frozen=True, eq=False)
class Columns:
    """One group's part of some profiles."""

    types: Distribution
    # Shape (profiles, members): the index of an atom if all profiles are listed, or else a draw.
    places: Array
    listed: bool = False
    tabulated: bool = False

    @lazy
    def theta(self) -> Array:
        if self.listed:
            return self.types.nodes[self.places]
        if self.tabulated:
            return look_up(_own_type(self.types), self.types, self.types.mean, self.places)
        return types_at(self.types, self.places)

    def keys(self, psi: OwnVirtualValues) -> Array:
        if self.listed:
            return psi.key(self.types.nodes)[self.places]
        if self.tabulated and isinstance(psi, LinearVirtualValues):
            return look_up(psi.shared, self.types, psi.typical_score, self.places)
        return psi.key(self.theta, interpolated=True)


def _side_by_side(tables: list[Array]) -> Array:
    return tables[0] if len(tables) == 1 else np.hstack(tables)


@dataclass(frozen=True, eq=False)
class Batch:
    """Some profiles. The chances of each replicate's profiles sum to one."""

    groups: list[Columns]
    chance: Array
    replicate: Array

    @lazy
    def theta(self) -> Array:
        return _side_by_side([group.theta for group in self.groups])

    @once
    def keys(self, psi: VirtualValues) -> Array:
        """In the order of `theta`."""
        return _side_by_side([group.keys(psi.of(i)) for i, group in enumerate(self.groups)])

    def ranked(self, table: Array) -> Array:
        """The types or the keys, falling along each row."""
        return table if len(self.groups) == 1 else np.sort(table)[:, ::-1]

    def total(self, amounts: Array) -> Array:
        """This batch's part of each replicate's mean."""
        return np.bincount(self.replicate, self.chance * amounts, REPLICATES)


@once
def _own_type(types: Distribution) -> Line:
    """One for each distribution, since its table is kept with it."""
    return Line(1.0, 0.0, types.low, types.high)


@dataclass(frozen=True, eq=False)
class Sample:
    """The profiles of one economy. Every format and weight sees the same ones."""

    economy: Economy
    draws: int
    seed: int

    @property
    def buyers(self) -> int:
        return self.economy.buyers

    @lazy
    def method(self) -> str:
        """Exact if the atoms are few enough to list every profile."""
        entries = self.buyers
        for types, members in self.economy.groups:
            # Beyond 20 of both, there are over 10¹¹ profiles, which are not worth counting.
            if not types.discrete or min(types.nodes.size - 1, members.size) > 20:
                return SAMPLED
            entries *= math.comb(types.nodes.size + members.size - 1, members.size)
        return EXACT if entries <= self.economy.effort.listed_entries else SAMPLED

    @property
    def replicates(self) -> int:
        return 1 if self.method == EXACT else REPLICATES

    @property
    def profile_draws(self) -> int:
        """In a crowd, a profile says far more about a total than about one buyer's chance."""
        return max(self.draws // (4 if self.buyers > 30 else 1), REPLICATES)

    def profiles(self) -> Iterator[Batch]:
        """Of all N buyers."""
        return self._batches([group.size for group in self.economy.groups], self.profile_draws)

    def rivals(self, group: int) -> Iterator[Batch]:
        """Of the N − 1 others that a member of this group faces."""
        counts = [each.size - (index == group) for index, each in enumerate(self.economy.groups)]
        return self._batches(counts, self.draws)

    def _batches(self, counts: list[int], draws: int) -> Iterator[Batch]:
        """`counts` says how many buyers of each group a profile has."""
        return self._listed(counts) if self.method == EXACT else self.drawn(counts, draws)

    def _listed(self, counts: list[int]) -> Iterator[Batch]:
        each = [group.types for group in self.economy.groups]
        indices, chances = zip(*map(_every_profile, each, counts), strict=True)
        # Every way to combine one profile of each group, counted like the digits of a number.
        lengths = [chance.size for chance in chances]
        strides, profiles = np.cumprod([1, *lengths]), np.arange(math.prod(lengths))
        for rows in few_at_a_time(profiles.size, sum(counts), ENTRIES_AT_ONCE):
            groups, chance = [], np.ones(profiles[rows].size)
            for group, types in enumerate(each):
                own = profiles[rows] // strides[group] % lengths[group]
                groups.append(Columns(types, indices[group][own], listed=True))
                chance *= chances[group][own]
            yield Batch(groups, chance, np.zeros(chance.size, dtype=int))

    def drawn(self, counts: list[int], draws: int) -> Iterator[Batch]:
        """They are made afresh each time, so that a large sample needs little memory."""
        buyers, ends = sum(counts), list(pairwise(np.cumsum([0, *counts]).tolist()))
        points, random = _points(draws), np.random.default_rng([self.seed, buyers])
        if points >= FEWEST_SOBOL_POINTS and self.buyers <= MOST_SOBOL_BUYERS:
            net = sobol_net(self.seed, self.buyers, _points(self.draws))
        else:
            net = _latin_hypercube(random, buyers, points)
        shifts = random.integers(2**BITS, size=(REPLICATES, buyers), dtype=np.uint32)
        profiles = np.arange(REPLICATES * points)
        for rows in few_at_a_time(profiles.size, buyers, ENTRIES_AT_ONCE):
            replicate, point = np.divmod(profiles[rows], points)
            groups = []
            for (types, _), (start, stop) in zip(self.economy.groups, ends, strict=True):
                # A digital shift: it keeps the net evenly spread, and makes each draw uniform.
                places = net[point, start:stop] ^ shifts[replicate, start:stop]
                places.sort(axis=1)
                many = profiles.size * (stop - start) > WORTH_A_TABLE
                groups.append(
                    Columns(types, places, False, many and not isinstance(types, Uniform))
                )
            yield Batch(groups, np.full(replicate.size, 1 / points), replicate)


@once
def _every_profile(types: Distribution, buyers: int) -> tuple[Array, Array]:
    """Each multiset of atoms as falling indices, and its multinomial probability."""
    assert isinstance(types, Empirical)
    falling = range(types.atoms.size - 1, -1, -1)
    index = np.array(list(combinations_with_replacement(falling, buyers)), dtype=np.int32)
    # The j-th buyer at an atom divides by j, which makes up the factorial of that atom's count.
    position = np.arange(buyers)
    run_start = np.maximum.accumulate(position * (np.diff(index, prepend=-1) != 0), axis=1)
    log_chance = np.log(types.chances[index] / (position - run_start + 1)).sum(axis=1)
    return index, np.exp(log_chance + gammaln(buyers + 1))


@lru_cache(maxsize=4)
def sobol_net(seed: int, buyers: int, points: int) -> Array:
    """Draws in shape (points, buyers); about 1 MB at the default number of draws.

    Scrambling is slow, so it covers the leading bits and the rest are drawn at random.
    """
    random, bits = np.random.default_rng(seed), max(points.bit_length() - 1, FEWEST_SOBOL_BITS)
    net = qmc.Sobol(buyers, bits=bits, rng=random).random(points)
    return ((net + random.random(net.shape) / 2**bits) * 2**BITS).astype(np.uint32)


def _latin_hypercube(random: np.random.Generator, buyers: int, points: int) -> Array:
    """Draws in shape (points, buyers). Each buyer has one in each of `points` equal strata."""
    strata = random.permuted(np.arange(points).repeat(buyers).reshape(points, -1), axis=0)
    return ((strata + random.random(strata.shape)) * (2**BITS / points)).astype(np.uint32)


def _points(draws: int) -> int:
    """In each replicate. A net is balanced only at a power of two."""
    return 2 ** max(math.ceil(math.log2(draws / REPLICATES)), 0)
