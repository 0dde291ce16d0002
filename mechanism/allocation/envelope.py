"""Cutoffs where v = g(k)·θ: the breakpoints of an upper envelope of straight lines.

With a buyer of score s in it, size k leads the best audience without him by
head_start[k] + g(k)·s. He enters at the lowest s at which some line reaches zero, and moves to
another audience wherever a steeper line overtakes the highest. All that is found on scores.
Only the last step asks his distribution which type has each score.
"""

from collections.abc import Callable

import numpy as np

from mechanism.allocation.kernel import Rivals, pick
from mechanism.allocation.virtual_values import FactoredVirtualValues, LinearVirtualValues
from mechanism.model.results import PAYMENT_ERROR
from mechanism.support.arguments import Array
from mechanism.support.effort import checkpoint

# With no more sizes than this, dropping the hopeless ones costs more than it saves.
FEW_SIZES = 16

# The fields of `Steps`, for some of the steps.
SomeSteps = tuple[Array, Array, Array, Array]


def envelope_steps(
    psi: FactoredVirtualValues,
    rivals: Rivals,
    wins_tie: Array,
    top: Array,
    interpolated: bool,
    final: Array | None,
    group: Array | int,
) -> list[SomeSteps]:
    """See `cutoff_steps`."""

    def by_group(
        find: Callable[[LinearVirtualValues, Array], Array], score: Array, rows: Array | slice
    ) -> Array:
        if not isinstance(group, np.ndarray):
            return find(psi.of(group), score)
        theta, groups = np.empty(score.size), group[rows]
        for one in np.unique(groups).tolist():
            theta[groups == one] = find(psi.of(one), score[groups == one])
        return theta

    def type_at(score: Array, rows: Array | slice, strict: bool = False) -> Array:
        return by_group(lambda own, at: own.shared.first(at, strict, not interpolated), score, rows)

    sizes, heights = _within_reach(rivals, psi.multipliers, top.max())
    slopes = psi.multipliers[sizes - 1]
    column, score = _entries(sizes, slopes, heights, rivals)
    contested = sizes[column] == rivals.size_without
    cutoff = type_at(score - psi.same_score * contested, slice(None))
    if psi.has_ties:
        # Who would lose the lottery for the marginal rival's seat must outscore him.
        loses = contested & ~wins_tie
        cutoff[loses] = type_at(score[loses] + psi.same_score, loses, strict=True)

    # An entry just above the top score is kept, in case rounding put it there.
    row = np.flatnonzero(score <= top + PAYMENT_ERROR * (np.abs(top) + psi.typical_score))
    entered = row, cutoff[row], np.zeros_like(row), sizes[column[row]]
    case, score, before, after = overtakings(slopes, heights[row], column[row], top[row])
    row = row[case]
    moved = row, np.maximum(cutoff[row], type_at(score, row)), sizes[before], sizes[after]
    if final is None:
        return [entered, moved]

    reached = np.zeros(top.size, dtype=np.intp)
    for rows, cutoffs, _, audiences in (entered, moved):
        real = np.isfinite(cutoffs)
        reached[rows[real]] = audiences[real]
    if not (off := np.flatnonzero(reached != final)).size:
        return [entered, moved]
    own_type = type_at(top[off], off)
    beyond = np.isinf(own_type)
    own_type[beyond] = by_group(LinearVirtualValues.lowest_type, top[off][beyond], off[beyond])
    return [entered, moved, (off, own_type, reached[off], final[off])]


def _within_reach(rivals: Rivals, multipliers: Array, top: float) -> tuple[Array, Array]:
    """The sizes whose line reaches zero by the top score in some row, and their head starts."""
    sizes, heights = rivals.sizes, rivals.head_start
    if sizes.size <= FEW_SIZES:
        return sizes, heights
    kept = heights.max(axis=0) + multipliers[sizes - 1] * top >= 0
    # This keeps the marginal rivals' seats, and at least one size.
    kept[np.searchsorted(sizes, rivals.size_without)] = True
    return sizes[kept], heights[:, kept]


def _entries(sizes: Array, slopes: Array, heights: Array, rivals: Rivals) -> tuple[Array, Array]:
    """In each row, the column of the line that reaches zero first, and the score at which."""
    zeros = heights / -np.where(slopes > 0, slopes, 1)
    if (level := slopes == 0).any():
        zeros[:, level] = np.where(heights[:, level] >= 0, -np.inf, np.inf)
    # He takes the marginal rival's seat at exactly that rival's score, free of rounding.
    contested = np.flatnonzero(rivals.size_without)
    seat = np.searchsorted(sizes, rivals.size_without[contested])
    zeros[contested, seat] = rivals.marginal[contested]
    column = zeros.argmin(axis=1)
    return column, pick(zeros, column)


def overtakings(
    slopes: Array, heights: Array, first: Array, top: Array
) -> tuple[Array, Array, Array, Array]:
    """The upper envelope of each row's lines, from its `first` line up to the score `top`.

    `slopes` has shape (lines,) and `heights` (rows, lines). For each breakpoint the result gives
    its row, its score, and the columns of the lines before and after. The method is the convex
    hull's: list the lines by slope, and drop those that their two neighbours hide until none is.
    """
    order = np.argsort(slopes, kind="stable")
    wanted = (slopes[order] > slopes[first, None]) | (order == first[:, None])
    if slopes.size > FEW_SIZES:
        last = (heights + slopes * top[:, None]).argmax(axis=1)
        wanted &= slopes[order] <= np.maximum(slopes[last], slopes[first])[:, None]
    row, place = wanted.nonzero()
    column = order[place]
    while True:
        checkpoint()
        height, slope = heights[row, column], slopes[column]
        lead, extra_slope = height[:-1] - height[1:], slope[1:] - slope[:-1]
        # The score at which each line is overtaken by the next. Of parallel lines one always leads.
        score = np.where(lead < 0, -np.inf, np.inf)
        np.divide(lead, extra_slope, out=score, where=extra_slope > 0)
        same_row = row[1:] == row[:-1]
        hidden = np.flatnonzero(same_row[1:] & same_row[:-1] & (score[1:] <= score[:-1])) + 1
        if not hidden.size:
            break
        row, column = np.delete(row, hidden), np.delete(column, hidden)
    reached = np.flatnonzero(same_row & (score <= top[row[1:]]))
    return row[reached], score[reached], column[reached], column[reached + 1]
