"""Profiles to average over: all of them where they are few, else seeded quasi-random ones.

The method is randomised quasi-Monte Carlo. One evenly spread net of points is shifted at random
REPLICATES times. Each shift gives an unbiased estimate, and their spread the standard error.
Buyers are alike, so every profile is sorted by falling type.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations_with_replacement

import numpy as np
from scipy.special import gammaln
from scipy.stats import qmc

from mechanism.allocation.virtual_values import LinearVirtualValues, VirtualValues
from mechanism.distributions.distribution import Distribution
from mechanism.distributions.empirical import Empirical
from mechanism.distributions.uniform import Uniform
from mechanism.expectations.quantile_tables import BITS, look_up, types_at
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
class Batch:
    """Some profiles. The chances of each replicate's profiles sum to one."""

    types: Distribution
    # Shape (profiles, buyers): the index of an atom if all profiles are listed, or else a draw.
    places: Array
    chance: Array
    replicate: Array
    listed: bool = False
    tabulated: bool = False

    @lazy
    def theta(self) -> Array:
        if self.listed:
            return self.types.nodes[self.places]
        if self.tabulated:
            return look_up(_own_type(self.types), self.types, self.types.mean, self.places)
        return types_at(self.types, self.places)

    @once
    def keys(self, psi: VirtualValues) -> Array:
        if self.listed:
            return psi.key(self.types.nodes)[self.places]
        if self.tabulated and isinstance(psi, LinearVirtualValues):
            return look_up(psi.shared, self.types, psi.typical_score, self.places)
        return psi.key(self.theta, interpolated=True)

    def total(self, amounts: Array) -> Array:
        """This batch's part of each replicate's mean."""
        return np.bincount(self.replicate, self.chance * amounts, REPLICATES)


# At weight 1 a score is the type itself.
_own_type = once(lambda types: types.weighted_type(1.0))


@dataclass(frozen=True, eq=False)
class Sample:
    """The profiles of one economy. Every format and weight sees the same ones."""

    types: Distribution
    buyers: int
    draws: int
    seed: int

    @lazy
    def method(self) -> str:
        """Exact if the atoms are few enough to list every profile."""
        atoms, buyers = self.types.nodes.size, self.buyers
        # Beyond 20 of both, there are over 10¹¹ profiles; their number is not worth working out.
        if not self.types.discrete or min(atoms - 1, buyers) > 20:
            return SAMPLED
        entries = math.comb(atoms + buyers - 1, buyers) * buyers
        return EXACT if entries <= self.types.effort.listed_entries else SAMPLED

    @property
    def replicates(self) -> int:
        return 1 if self.method == EXACT else REPLICATES

    @property
    def profile_draws(self) -> int:
        """In a crowd, a profile says far more about a total than about one buyer's chance."""
        return max(self.draws // (4 if self.buyers > 30 else 1), REPLICATES)

    def profiles(self) -> Iterator[Batch]:
        """Of all N buyers."""
        return self._batches(self.buyers, self.profile_draws)

    def rivals(self) -> Iterator[Batch]:
        """Of the N − 1 others that one buyer faces."""
        return self._batches(self.buyers - 1, self.draws)

    def _batches(self, buyers: int, draws: int) -> Iterator[Batch]:
        return self._listed(buyers) if self.method == EXACT else self.drawn(buyers, draws)

    def _listed(self, buyers: int) -> Iterator[Batch]:
        index, chance = _every_profile(self.types, buyers)
        for rows in few_at_a_time(chance.size, buyers, ENTRIES_AT_ONCE):
            only = np.zeros(chance[rows].size, dtype=int)
            yield Batch(self.types, index[rows], chance[rows], only, listed=True)

    def drawn(self, buyers: int, draws: int) -> Iterator[Batch]:
        """They are made afresh each time, so that a large sample needs little memory."""
        points, random = _points(draws), np.random.default_rng([self.seed, buyers])
        if points >= FEWEST_SOBOL_POINTS and self.buyers <= MOST_SOBOL_BUYERS:
            net = sobol_net(self.seed, self.buyers, _points(self.draws))
        else:
            net = _latin_hypercube(random, buyers, points)
        shifts = random.integers(2**BITS, size=(REPLICATES, buyers), dtype=np.uint32)
        profiles = np.arange(REPLICATES * points)
        tabulated = profiles.size * buyers > WORTH_A_TABLE and not isinstance(self.types, Uniform)
        for rows in few_at_a_time(profiles.size, buyers, ENTRIES_AT_ONCE):
            replicate, point = np.divmod(profiles[rows], points)
            # A digital shift: it keeps the net evenly spread, and makes each draw uniform.
            places = net[point, :buyers] ^ shifts[replicate]
            places.sort(axis=1)
            chance = np.full(replicate.size, 1 / points)
            yield Batch(self.types, places, chance, replicate, tabulated=tabulated)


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
