"""Profiles to average over: all of them where they are few, else seeded quasi-random ones."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import combinations_with_replacement

import numpy as np
from scipy.special import gammaln
from scipy.stats import qmc

from mechanism.allocation.virtual_values import VirtualValues
from mechanism.distributions.distribution import Distribution, Uniform
from mechanism.distributions.empirical import Empirical
from mechanism.expectations.inverses import BITS, Buckets, Entries, Inverse
from mechanism.support.arguments import Array
from mechanism.support.effort import Effort, few_at_a_time
from mechanism.support.lazy import lazy

# Independent random shifts of one net. Their spread gives the standard error.
REPLICATES = 32
# At 16 bytes each, just under the 2 MB from which an array needs fresh pages.
CELLS_AT_ONCE = 120_000
DRAFT_CELLS, FEW_CELLS, KEPT_NET_CELLS = 2**14, 2**15, 2**18
# A search of the full grid is slow, and the samples of all sizes share one table.
FEW_SEARCHES = 2**12
# Beyond these, a Latin hypercube is as good as a Sobol' net, and far cheaper to set up.
FEWEST_SOBOL_POINTS, MOST_SOBOL_BUYERS = 16, 1000
# The degree of the last of their polynomials. With fewer bits SciPy leaves a net empty.
FEWEST_SOBOL_BITS = 13


@dataclass(frozen=True, eq=False)
class Batch:
    """Profiles with falling types. The weights of each replicate sum to one."""

    psi: VirtualValues
    # What ranks each buyer, as in `psi.key`.
    keys: Array
    weight: Array
    replicate: Array
    # Cutoffs need the keys alone.
    find_theta: Callable[[], Array]

    @lazy
    def theta(self) -> Array:
        return self.find_theta()

    def keys_for(self, psi: VirtualValues) -> Array:
        if psi.curve(1) is self.psi.curve(1):
            return self.keys
        return psi.key(self.theta, interpolated=True)

    def to_keep(self) -> "Batch":
        """Without the draws that its types were found from."""
        theta = self.theta
        return replace(self, find_theta=lambda: theta)

    def total(self, amounts: Array, replicates: int) -> Array:
        return np.bincount(self.replicate, self.weight * amounts, replicates)


def default_draws(buyers: int, effort: Effort) -> int:
    if effort.error:
        return 2 ** int(np.clip(np.log2(DRAFT_CELLS / buyers), 5, 9))
    return 2**16 if buyers <= 6 else 2**14 if buyers <= 30 else 2**13


def can_list(types: Distribution, buyers: int) -> bool:
    if not types.discrete or min(types.nodes.size - 1, buyers) > 20:
        return False
    return math.comb(types.nodes.size + buyers - 1, buyers) * buyers <= types.effort.listed_cells


def needs_a_table(types: Distribution, cells: int) -> bool:
    """Whether finding this many keys from their types would be slow."""
    few = FEW_CELLS if types.effort.error else FEW_SEARCHES
    return cells > few and not isinstance(types, Uniform)


def listed(psi: VirtualValues, buyers: int) -> Iterator[Batch]:
    """Every multiset of atoms, with its multinomial probability."""
    types = psi.types
    assert isinstance(types, Empirical)
    falling = range(types.atoms.size - 1, -1, -1)
    index = np.array(list(combinations_with_replacement(falling, buyers)), dtype=np.intp)
    position = np.arange(buyers)
    run_start = np.maximum.accumulate(position * (np.diff(index, prepend=-1) != 0), axis=1)
    log_weight = np.log(types.chances[index] / (position - run_start + 1)).sum(axis=1)
    theta, weight = types.atoms[index], np.exp(log_weight + gammaln(buyers + 1))
    yield Batch(psi, psi.key(theta), weight, np.zeros(len(index), int), lambda: theta)


@dataclass(frozen=True, eq=False)
class Sample:
    """Seeded profiles of up to this many buyers and draws, made afresh in batches."""

    psi: VirtualValues
    buyers: int
    draws: int
    seed: int

    def batches(self, buyers: int, draws: int) -> Iterator[Batch]:
        each = _points(draws)
        cells = REPLICATES * each * buyers
        draw = _few_cells if cells <= FEW_CELLS else _cells
        inverse = self._inverse(cells)
        for replicate, ordered in draw(self.seed, self.buyers, _points(self.draws), buyers, each):
            keys, find_theta = inverse(ordered)
            yield Batch(self.psi, keys, np.full(replicate.size, 1 / each), replicate, find_theta)

    def _inverse(self, cells: int) -> Inverse:
        """A table pays only if it is looked into often enough."""
        types = self.psi.types
        if isinstance(types, Empirical) and isinstance(types.total, int) and types.total < cells:
            return self._entries
        return (Buckets if needs_a_table(types, cells) else Inverse)(self.psi)

    @lazy
    def _entries(self) -> Inverse:
        return Entries(self.psi)


def _cells(
    seed: int, most_buyers: int, most_points: int, buyers: int, each: int
) -> Iterator[tuple[Array, Array]]:
    """Some profiles at a time: the replicate of each, and its cells in order."""
    generator = np.random.default_rng([seed, buyers])
    if each >= FEWEST_SOBOL_POINTS and most_buyers <= MOST_SOBOL_BUYERS:
        small = most_buyers * most_points <= KEPT_NET_CELLS
        net = (_small_sobol if small else _sobol)(seed, most_buyers, most_points)
    else:
        strata = generator.permuted(np.arange(each).repeat(buyers).reshape(each, -1), axis=0)
        net = ((strata + generator.random(strata.shape)) * (2**BITS / each)).astype(np.uint32)
    shifts = generator.integers(2**BITS, size=(REPLICATES, buyers), dtype=np.uint32)
    profiles = np.arange(REPLICATES * each)
    for rows in few_at_a_time(profiles.size, buyers, CELLS_AT_ONCE):
        replicate, point = np.divmod(profiles[rows], each)
        cells = net[point, :buyers] ^ shifts[replicate]
        cells.sort(axis=1)
        yield replicate, cells


@lru_cache(maxsize=16)
def _few_cells(*arguments: int) -> list[tuple[Array, Array]]:
    """They depend on nothing that most sliders change. The cache holds at most 4 MB."""
    return list(_cells(*arguments))


def _sobol(seed: int, buyers: int, points: int) -> Array:
    """Scrambling is slow, so it covers the leading bits and the rest are drawn at random."""
    generator, bits = np.random.default_rng(seed), max(points.bit_length() - 1, FEWEST_SOBOL_BITS)
    net = qmc.Sobol(buyers, bits=bits, rng=generator).random(points)
    return ((net + generator.random(net.shape) / 2**bits) * 2**BITS).astype(np.uint32)


# The cache holds at most 3 MB.
_small_sobol = lru_cache(maxsize=3)(_sobol)


def _points(draws: int) -> int:
    """In each replicate. A net is balanced only at a power of two."""
    return 2 ** max(math.ceil(math.log2(draws / REPLICATES)), 0)


def mean_and_error(by_replicate: Array, unseen: Array | float) -> tuple[Array, Array]:
    """Replicates run along the first axis. A single one is a full listing, with no error.

    `unseen` is what one draw could have added: it keeps the error above zero where an event was
    too rare to be drawn.
    """
    count = len(by_replicate)
    mean = by_replicate.sum(axis=0) / count
    if count == 1:
        return mean, np.zeros_like(mean)
    variance = ((by_replicate - mean) ** 2).sum(axis=0) / (count * (count - 1))
    return mean, np.hypot(np.sqrt(variance), unseen)
