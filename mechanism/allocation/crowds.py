"""For v = g(k)·θ: the best audience in many profiles, without trying every size in each.

In a crowd the buyer of each rank has much the same key in every profile. So at most sizes one
more seat is sure to gain, or sure to lose, and only the others can be best.
"""

from itertools import pairwise

import numpy as np

from mechanism.allocation.rule import best_size, pick, running_sums
from mechanism.support.arguments import Array

# With fewer buyers, or fewer buyers times profiles, it is quicker to try every size.
FEWEST_BUYERS, FEWEST_CELLS = 100, 2**14
# Sizes that lie closer together than this share one running sum.
SHORTEST_GAP = 32


def is_crowd(profiles: int, buyers: int) -> bool:
    return buyers >= FEWEST_BUYERS and profiles * buyers >= FEWEST_CELLS


def contenders(weights: Array, bonus: Array, lowest: Array, highest: Array) -> Array:
    """The sizes that no neighbour is sure to beat, if the key of each rank lies in these bounds."""
    growth, keys = np.diff(weights), np.array([lowest, highest])
    from_the_seated = growth * keys[:, :-1].cumsum(axis=1)
    from_the_next = weights[1:] * keys[:, 1:] + np.diff(bonus)
    beaten = np.zeros(weights.size, dtype=bool)
    beaten[:-1] = from_the_seated.min(axis=0) + from_the_next[0] > 0
    beaten[1:] |= from_the_seated.max(axis=0) + from_the_next[1] < 0
    return np.flatnonzero(~beaten) + 1


def leading_sums(ranked: Array, counts: Array) -> Array:
    """The sum of each row's first entries, with a column for each of these rising counts."""
    sums, total, done = np.empty((len(ranked), counts.size)), np.zeros(len(ranked)), 0
    breaks = np.flatnonzero(np.diff(counts) > SHORTEST_GAP) + 1
    for start, stop in pairwise([0, *breaks.tolist(), counts.size]):
        first, last = counts[start], counts[stop - 1]
        # A plain sum is ten times as fast as a running one.
        before = total + ranked[:, done:first].sum(axis=1)
        running = np.column_stack([before, ranked[:, first:last]]).cumsum(axis=1)
        sums[:, start:stop] = running[:, counts[start:stop] - first]
        total, done = running[:, -1], last
    return sums


def best_audience(ranked: Array, weights: Array, bonus: Array) -> tuple[Array, Array]:
    """For rows of falling keys: the best size, and the virtual value of that audience."""
    if is_crowd(*ranked.shape):
        sizes = contenders(weights, bonus, ranked.min(axis=0), ranked.max(axis=0))
        totals = leading_sums(ranked, sizes)
    else:
        sizes, totals = np.arange(1, weights.size + 1), running_sums(ranked)
    totals *= weights[sizes - 1]
    column = best_size(totals + bonus[sizes - 1])[0]
    return np.append(0, sizes)[column], pick(totals, column - 1) * (column > 0)
