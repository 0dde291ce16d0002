"""Profiles to average over: all of them where they are few, else seeded quasi-random ones."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np
from scipy.special import gammaln
from scipy.stats import qmc

from mechanism.arguments import Array
from mechanism.distributions.distribution import Distribution
from mechanism.distributions.empirical import Empirical

# Independent random shifts of one Sobol' net. Their spread gives the standard error.
REPLICATES = 32
MOST_LISTED_CELLS = 600_000
CELLS_AT_ONCE = 2**17
BITS = 30


@dataclass(frozen=True)
class Batch:
    """Profiles with falling types. The weights of each replicate sum to one."""

    theta: Array
    weight: Array
    replicate: Array

    def total(self, amounts: Array, replicates: int) -> Array:
        return np.bincount(self.replicate, self.weight * amounts, replicates)


def default_draws(buyers: int) -> int:
    return 2**16 if buyers <= 6 else 2**14 if buyers <= 30 else 2**13


def can_list(types: Distribution, buyers: int) -> bool:
    if not types.discrete or min(types.nodes.size - 1, buyers) > 20:
        return False
    return math.comb(types.nodes.size + buyers - 1, buyers) * buyers <= MOST_LISTED_CELLS


def listed(types: Distribution, buyers: int) -> Iterator[Batch]:
    """Every multiset of atoms, with its multinomial probability."""
    assert isinstance(types, Empirical)
    falling = range(types.atoms.size - 1, -1, -1)
    index = np.array(list(combinations_with_replacement(falling, buyers)), dtype=np.intp)
    position = np.arange(buyers)
    run_start = np.maximum.accumulate(position * (np.diff(index, prepend=-1) != 0), axis=1)
    log_weight = np.log(types.chances[index] / (position - run_start + 1)).sum(axis=1)
    yield Batch(
        types.atoms[index], np.exp(log_weight + gammaln(buyers + 1)), np.zeros(len(index), int)
    )


def sampled(types: Distribution, buyers: int, draws: int, seed: int) -> Iterator[Batch]:
    generator = np.random.default_rng(seed)
    each = 2 ** max(math.ceil(math.log2(draws / REPLICATES)), 0)
    net = None
    if buyers <= qmc.Sobol.MAXDIM:
        points = qmc.Sobol(buyers, bits=BITS, rng=generator).random(each)
        net = (points * 2**BITS).astype(np.uint32)
    at_once = max(CELLS_AT_ONCE // buyers, 1)
    shifts = generator.integers(2**BITS, size=(REPLICATES, buyers), dtype=np.uint32)
    for start in range(0, REPLICATES * each, at_once):
        replicate, point = np.divmod(
            np.arange(start, min(start + at_once, REPLICATES * each)), each
        )
        if net is None:
            cells = generator.integers(2**BITS, size=(point.size, buyers), dtype=np.uint32)
        else:
            cells = net[point] ^ shifts[replicate]
        cells.sort(axis=1)
        shares = (2**BITS - 0.5 - cells) / 2**BITS
        yield Batch(types.quantile(shares), np.full(point.size, 1 / each), replicate)


def mean_and_error(by_replicate: Array, unseen: Array | float) -> tuple[Array, Array]:
    """Replicates run along the first axis. A single one is a full listing, with no error.

    `unseen` is what one draw could have added: it keeps the error above zero where an event was
    too rare to be drawn.
    """
    mean = by_replicate.mean(axis=0)
    if len(by_replicate) == 1:
        return mean, np.zeros_like(mean)
    return mean, np.hypot(by_replicate.std(axis=0, ddof=1) / len(by_replicate) ** 0.5, unseen)
