"""Lemmas 1 and 2: with the others fixed, a buyer climbs a ladder of audiences as his type rises.

The seller's objective is an upper envelope in the buyer's own type: one flat line for leaving
him out, and one rising line for each audience size. Its breakpoints are the rungs.
"""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from .arguments import Array
from .economy import Economy
from .rule import Rule, best_size, pick
from .scores import GeneralScores, LinearScores

# With no more sizes than this, pruning them costs more than it saves.
FEW_SIZES = 16


@dataclass(frozen=True)
class Rivals:
    """What the other buyers mean for one buyer; a row for each case."""

    # The objective of each size with him in it, less his own score and the best without him.
    head_start: Array
    # The best audience without him, and the standing of its last member.
    size_without: Array
    marginal: Array

    def __getitem__(self, rows: Array) -> Self:
        return type(self)(*(getattr(self, part.name)[rows] for part in fields(self)))


@dataclass(frozen=True)
class Rungs:
    """In case `row`, the audience changes from `before` to `after` at type `cutoff`."""

    row: Array
    cutoff: Array
    before: Array
    after: Array

    @classmethod
    def join(cls, parts: list[tuple[Array, Array, Array, Array]]) -> Self:
        row, cutoff, before, after = (np.concatenate(part) for part in zip(*parts, strict=True))
        real = np.isfinite(cutoff)
        return cls(row[real], cutoff[real], before[real], after[real])

    def prices(self, economy: Economy) -> Array:
        """Each rung costs what it is worth to the type at its cutoff."""
        worth = economy.worth_if_served
        return worth(self.cutoff, self.after) - worth(self.cutoff, self.before)


def rivals_from(rule: Rule, others: Array, rough: bool = False) -> Rivals:
    """`others` holds the keys of N − 1 buyers in each row, falling."""
    scores, sizes = rule.scores, rule.economy.sizes
    with_him = scores.totals(others, leave=1, rough=rough)
    with_him += rule.bonus
    size, best = best_size(with_him[:, :-1] + scores.at(others, sizes[:-1], rough))
    with_him -= best[:, None]
    if not others.shape[1]:
        return Rivals(with_him, size, np.zeros(len(others)))
    last = np.maximum(size, 1)
    return Rivals(with_him, size, scores.standing(pick(others, last - 1), last, rough))


def climb(
    rule: Rule, sizes: Array, rivals: Rivals, wins_tie: Array, top: Array, rough: bool = False
) -> Rungs:
    """The rungs up to the key `top`. `sizes` names the columns of `rivals.head_start`."""
    if isinstance(rule.scores, LinearScores):
        return _climb_lines(rule.scores, sizes, rivals, wins_tie, top, rough)
    assert isinstance(rule.scores, GeneralScores)
    return _climb_curves(rule.scores, rivals, wins_tie, top, rough)


def _climb_lines(
    scores: LinearScores, sizes: Array, rivals: Rivals, wins_tie: Array, top: Array, rough: bool
) -> Rungs:
    slopes = scores.weights[sizes - 1]
    heights = rivals.head_start
    if sizes.size > FEW_SIZES:
        in_reach = heights.max(axis=0) + slopes * top.max() >= 0
        in_reach |= np.isin(sizes, rivals.size_without)
        in_reach[0] = True
        sizes, slopes, heights = sizes[in_reach], slopes[in_reach], heights[:, in_reach]

    entry = heights / -np.where(slopes > 0, slopes, 1)
    if (flat := slopes == 0).any():
        entry[:, flat] = np.where(heights[:, flat] >= 0, -np.inf, np.inf)
    # Taking the marginal rival's seat happens at exactly that rival's level, free of rounding.
    seated = np.flatnonzero(rivals.size_without)
    entry[seated, np.searchsorted(sizes, rivals.size_without[seated])] = rivals.marginal[seated]
    column = entry.argmin(axis=1)
    level = pick(entry, column)
    cutoff = scores.shared.first(level, polish=not rough)
    if scores.has_ties:
        loses = (sizes[column] == rivals.size_without) & ~wins_tie
        cutoff[loses] = scores.shared.first(level[loses], strict=True)

    row = np.flatnonzero(level <= top + 1e-9 * (np.abs(top) + scores.types.mean))
    column, cutoff = column[row], cutoff[row]
    parts = [(row, cutoff, np.zeros_like(row), sizes[column])]
    if row.size and sizes.size > FEW_SIZES:
        # Slopes only rise on the way up, so the first and last rungs bracket all the others.
        last = (heights[row] + slopes * top[row, None]).argmax(axis=1)
        between = (slopes[column].min() <= slopes) & (slopes <= slopes[last].max())
        between[column] = True
        column = np.cumsum(between)[column] - 1
        sizes, slopes, heights = sizes[between], slopes[between], heights[:, between]
    while (steeper_left := slopes[column] < slopes.max()).any():
        row, column, cutoff = row[steeper_left], column[steeper_left], cutoff[steeper_left]
        extra_slope = slopes - slopes[column, None]
        lead = heights[row, column, None] - heights[row]
        overtakes = np.full(lead.shape, np.inf)
        np.divide(lead, extra_slope, out=overtakes, where=extra_slope > 0)
        following = overtakes.argmin(axis=1)
        level = pick(overtakes, following)
        reached = level <= top[row]
        row, before, column = row[reached], sizes[column[reached]], following[reached]
        cutoff = np.maximum(cutoff[reached], scores.shared.first(level[reached], polish=not rough))
        parts.append((row, cutoff, before, sizes[column]))
    return Rungs.join(parts)


def audience_at(
    scores: GeneralScores, rivals: Rivals, wins_tie: Array, theta: Array, rough: bool
) -> Array:
    """The audience that the buyer joins at his type in each row; 0 if he is left out."""
    own = scores.at_every_size(theta, rough)
    lead = own + rivals.head_start
    seated = np.flatnonzero(rivals.size_without)
    column = rivals.size_without[seated] - 1
    margin = own[seated, column] - rivals.marginal[seated]
    lead[seated, column] = np.where((margin == 0) & ~wins_tie[seated], -np.inf, margin)
    return best_size(lead)[0]


def _climb_curves(
    scores: GeneralScores, rivals: Rivals, wins_tie: Array, top: Array, rough: bool
) -> Rungs:
    """Bisect for each change of audience, in steps of the distribution's own grid."""
    nodes, discrete = scores.types.nodes, scores.types.discrete
    steps = nodes.size.bit_length() + (1 if discrete else 8 if rough else 34)

    def type_at(position: Array) -> Array:
        return np.interp(position, np.arange(nodes.size), nodes)

    row = np.arange(len(top))
    start, end = np.zeros(row.size), np.add(*scores.locate(top))
    size = audience_at(scores, rivals, wins_tie, type_at(start), rough)
    final = audience_at(scores, rivals, wins_tie, top, rough)
    parts = [(row, np.where(size > 0, nodes[0], np.inf), np.zeros_like(row), size)]
    # Under single crossing no size recurs; the slack covers economies where it fails.
    for _ in range(3 * len(scores.curves)):
        climbing = size != final[row]
        if not climbing.any():
            break
        row, size, start = row[climbing], size[climbing], start[climbing]
        these, wins, stop, after = rivals[row], wins_tie[row], end[row], final[row]
        for _ in range(steps):
            middle = np.floor((start + stop) / 2) if discrete else (start + stop) / 2
            found = audience_at(scores, these, wins, type_at(middle), rough)
            same = found == size
            start, stop = np.where(same, middle, start), np.where(same, stop, middle)
            after = np.where(same, after, found)
        parts.append((row, type_at(stop), size, after))
        start, size = stop, after
    return Rungs.join(parts)
