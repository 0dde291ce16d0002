"""Profiles to average over: all of them where they are few, else seeded quasi-random ones."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np
from scipy.special import gammaln
from scipy.stats import qmc

from mechanism.allocation.virtual_values import LinearVirtualValues, VirtualValues
from mechanism.arguments import Array
from mechanism.distributions.distribution import Distribution, Uniform
from mechanism.distributions.empirical import Empirical
from mechanism.effort import Effort, checkpoint
from mechanism.lazy import lazy

# Independent random shifts of one net. Their spread gives the standard error.
REPLICATES = 32
CELLS_AT_ONCE = 2**16
DRAFT_CELLS = 2**14
BITS = 30
# Beyond these, a Latin hypercube is as good as a Sobol' net, and far cheaper to set up.
FEWEST_SOBOL_POINTS, MOST_SOBOL_BUYERS = 16, 1000
BUCKET_BITS = 15
# As a share of the mean type. A bucket that bends more is searched.
BUCKET_ERROR = 1e-6


@dataclass(frozen=True)
class Batch:
    """Profiles with falling types. The weights of each replicate sum to one."""

    theta: Array
    # What ranks each buyer, as in `VirtualValues.key`.
    keys: Array
    weight: Array
    replicate: Array

    @lazy
    def theta_sums(self) -> Array:
        return self.theta.cumsum(axis=1)

    @lazy
    def key_sums(self) -> Array:
        return self.keys.cumsum(axis=1)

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
    yield Batch(theta, psi.key(theta), weight, np.zeros(len(index), int))


@dataclass(frozen=True, eq=False)
class Sample:
    """Seeded profiles of up to this many buyers and draws, made afresh in batches."""

    psi: VirtualValues
    buyers: int
    draws: int
    seed: int

    def batches(self, buyers: int, draws: int) -> Iterator[Batch]:
        generator, each = np.random.default_rng([self.seed, buyers]), _points(draws)
        if each >= FEWEST_SOBOL_POINTS and self.buyers <= MOST_SOBOL_BUYERS:
            net = self._sobol
        else:
            strata = generator.permuted(np.arange(each).repeat(buyers).reshape(each, -1), axis=0)
            net = ((strata + generator.random(strata.shape)) * (2**BITS / each)).astype(np.uint32)
        shifts = generator.integers(2**BITS, size=(REPLICATES, buyers), dtype=np.uint32)
        many = REPLICATES * each * buyers > 8 * 2**BUCKET_BITS
        types_and_keys = self._buckets if many else _Inverse(self.psi)
        at_once = max(CELLS_AT_ONCE // buyers, 1)
        for start in range(0, REPLICATES * each, at_once):
            checkpoint()
            rows = np.arange(start, min(start + at_once, REPLICATES * each))
            replicate, point = np.divmod(rows, each)
            cells = net[point, :buyers] ^ shifts[replicate]
            cells.sort(axis=1)
            yield Batch(*types_and_keys(cells), np.full(rows.size, 1 / each), replicate)

    @lazy
    def _sobol(self) -> Array:
        sobol = qmc.Sobol(self.buyers, bits=BITS, rng=np.random.default_rng(self.seed))
        return (sobol.random(_points(self.draws)) * 2**BITS).astype(np.uint32)

    @lazy
    def _buckets(self) -> "_Inverse":
        types = self.psi.types
        if isinstance(types, Empirical) and isinstance(types.total, int):
            return _Entries(self.psi)
        return (_Inverse if isinstance(types, Uniform) else _Buckets)(self.psi)


def _points(draws: int) -> int:
    """In each replicate. A net is balanced only at a power of two."""
    return 2 ** max(math.ceil(math.log2(draws / REPLICATES)), 0)


class _Inverse:
    """The type and the key at each of 2**BITS equally likely cells, counted from the top."""

    def __init__(self, psi: VirtualValues) -> None:
        self.psi = psi

    def __call__(self, cells: Array) -> tuple[Array, Array]:
        theta = self.psi.types.quantile((2**BITS - 0.5 - cells) / 2**BITS)
        return theta, self.psi.key(theta, interpolated=True)


class _Entries(_Inverse):
    """The same for a list of values, by looking up the entry at that share of the list."""

    def __init__(self, psi: VirtualValues) -> None:
        assert isinstance(psi.types, Empirical)
        atoms, counts = psi.types.atoms, psi.types.counts
        self.theta, self.keys = (
            np.repeat(each, counts)[::-1].copy() for each in (atoms, psi.key(atoms))
        )

    def __call__(self, cells: Array) -> tuple[Array, Array]:
        entry = ((cells + 0.5) * (self.theta.size / 2**BITS)).astype(np.intp)
        return self.theta.take(entry), self.keys.take(entry)


class _Buckets(_Inverse):
    """The same from a straight line in each bucket of cells, which needs no search."""

    def __init__(self, psi: VirtualValues) -> None:
        super().__init__(psi)
        self.shift = BITS - BUCKET_BITS
        marks = np.arange(2 * 2**BUCKET_BITS + 1) * 2.0 ** (self.shift - 1)
        tables = np.array(super().__call__(np.minimum(marks, 2**BITS - 1)))
        start, middle, end = tables[:, :-1:2], tables[:, 1::2], tables[:, 2::2]
        self.starts, self.slopes = start.copy(), (end - start) / 2**self.shift
        bend = np.abs(middle - (start + end) / 2).max(axis=0)
        self.curved = bend > (0 if psi.types.discrete else BUCKET_ERROR * psi.types.mean)
        if psi.types.discrete:
            self.curved |= self.slopes[0] != 0

    def __call__(self, cells: Array) -> tuple[Array, Array]:
        bucket = (cells >> self.shift).astype(np.intp)
        within, curved = cells & (2**self.shift - 1), np.flatnonzero(self.curved.take(bucket))
        found = []
        for row, exact in enumerate(super().__call__(cells.ravel()[curved])):
            if row == 0 or isinstance(self.psi, LinearVirtualValues):
                found.append(self.slopes[row].take(bucket) * within + self.starts[row].take(bucket))
                found[-1].ravel()[curved] = exact
        return found[0], found[-1]


def mean_and_error(by_replicate: Array, unseen: Array | float) -> tuple[Array, Array]:
    """Replicates run along the first axis. A single one is a full listing, with no error.

    `unseen` is what one draw could have added: it keeps the error above zero where an event was
    too rare to be drawn.
    """
    mean = by_replicate.mean(axis=0)
    if len(by_replicate) == 1:
        return mean, np.zeros_like(mean)
    return mean, np.hypot(by_replicate.std(axis=0, ddof=1) / len(by_replicate) ** 0.5, unseen)
