"""Lemmas 1 and 2: with the others fixed, a buyer's audience changes at cutoffs in his type.

The seller's objective is an upper envelope in the buyer's own type: one flat line for leaving
him out, and one rising line for each audience size. Each breakpoint is a step.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import NamedTuple, Self

import numpy as np

from mechanism.allocation.crowds import contenders, is_crowd, leading_sums
from mechanism.allocation.rule import Rule, best_size, pick
from mechanism.allocation.virtual_values import GeneralVirtualValues, LinearVirtualValues
from mechanism.model.economy import Economy
from mechanism.support.arguments import Array
from mechanism.support.effort import checkpoint, few_at_a_time

# With no more sizes than this, pruning them costs more than it saves.
FEW_SIZES = 16
# A numerical derivative of the value has about this many good digits.
CUTOFF_PRECISION = 1e-11
CELLS_AT_ONCE, MOST_PARTS = 2**15, 8


@dataclass(frozen=True)
class Rivals:
    """What the other buyers mean for one buyer; a row for each case."""

    # The objective of each size with him in it, less his own ψ and the best without him.
    head_start: Array
    # The best audience without him, and the standing of its last member.
    size_without: Array
    marginal: Array

    def __getitem__(self, rows: Array) -> Self:
        return type(self)(*(getattr(self, part.name)[rows] for part in fields(self)))

    def offsets(self, wins_tie: Array) -> Array:
        """Add his own virtual values to get each size's lead over the best audience without him."""
        offsets = self.head_start.copy()
        # Taking the marginal rival's seat is judged by the two levels alone, free of rounding.
        to_beat = np.where(wins_tie, self.marginal, np.nextafter(self.marginal, np.inf))
        seated = np.flatnonzero(self.size_without)
        offsets[seated, self.size_without[seated] - 1] = -to_beat[seated]
        return offsets


@dataclass(frozen=True)
class Steps:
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
        """Each step costs what it is worth to the type at its cutoff."""
        worth = economy.worth_if_served
        return worth(self.cutoff, self.after) - worth(self.cutoff, self.before)


def rivals_from(rule: Rule, others: Array, interpolated: bool = False) -> Rivals:
    """`others` holds the keys of N − 1 buyers in each row, falling."""
    psi, sizes = rule.psi, rule.economy.sizes
    with_him = psi.totals(others, leave=1, interpolated=interpolated)
    with_him += rule.nudged_income
    size, best = best_size(with_him[:, :-1] + psi.at(others, sizes[:-1], interpolated))
    with_him -= best[:, None]
    if not others.shape[1]:
        return Rivals(with_him, size, np.zeros(len(others)))
    last = np.maximum(size, 1)
    return Rivals(with_him, size, psi.score(pick(others, last - 1), last, interpolated))


def sampled_rivals(rule: Rule, others: Array, top: float) -> tuple[Array, Rivals]:
    """The same for a sample, with only the sizes that a buyer with a key up to `top` can meet."""
    psi = rule.psi
    if not (isinstance(psi, LinearVirtualValues) and is_crowd(*others.shape)):
        return rule.economy.sizes, rivals_from(rule, others, interpolated=True)
    # Wherever he joins the ranking, each rank holds its own key, the one before, or his.
    lowest, highest = others.min(axis=0), others.max(axis=0)
    bounds = np.append(lowest, psi.shared.lowest), np.append(max(top, highest[0]), highest)
    # Without him, no larger audience can beat that of all the others.
    sizes = np.union1d(contenders(psi.multipliers, rule.nudged_income, *bounds), others.shape[1])
    with_him = psi.at(leading_sums(others, sizes - 1), sizes) + rule.nudged_income[sizes - 1]
    possible = sizes[sizes <= others.shape[1]]
    column, best = best_size(
        with_him[:, : possible.size] + psi.at(others[:, possible - 1], possible)
    )
    size = np.append(0, sizes)[column]
    return sizes, Rivals(with_him - best[:, None], size, pick(others, np.maximum(size, 1) - 1))


def cutoff_steps(
    rule: Rule,
    sizes: Array,
    rivals: Rivals,
    wins_tie: Array,
    top: Array,
    interpolated: bool = False,
    final: Array | None = None,
) -> Steps:
    """The steps up to the key `top`. `sizes` names the columns of `rivals.head_start`.

    `final` is the audience that the buyer got at `top`: within rounding of a step, he pays for it.
    """
    psi = rule.psi
    interpolated = interpolated or rule.interpolated or psi.types.effort.error > 0
    if isinstance(psi, GeneralVirtualValues):
        return _general_steps(psi, rivals.offsets(wins_tie), top, interpolated, final)
    assert isinstance(psi, LinearVirtualValues)
    steps = _linear_steps(psi, sizes, rivals, wins_tie, top, interpolated)
    if final is None:
        return steps
    reached = np.zeros(top.size, dtype=np.intp)
    reached[steps.row] = steps.after
    off = np.flatnonzero(reached != final)
    own = np.minimum(psi.shared.first(top[off], polish=not interpolated), psi.types.nodes[-1])
    last = (off, own, reached[off], final[off])
    return Steps.join([(steps.row, steps.cutoff, steps.before, steps.after), last])


def _linear_steps(
    psi: LinearVirtualValues,
    sizes: Array,
    rivals: Rivals,
    wins_tie: Array,
    top: Array,
    interpolated: bool,
) -> Steps:
    slopes = psi.multipliers[sizes - 1]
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
    cutoff = psi.shared.first(level, polish=not interpolated)
    if psi.has_ties:
        loses = (sizes[column] == rivals.size_without) & ~wins_tie
        cutoff[loses] = psi.shared.first(level[loses], strict=True, polish=not interpolated)

    row = np.flatnonzero(level <= top + 1e-9 * (np.abs(top) + psi.types.mean))
    entries = row, cutoff[row], np.zeros_like(row), sizes[column[row]]
    case, level, before, after = _overtakings(slopes, heights[row], column[row], top[row])
    later = np.maximum(cutoff[row[case]], psi.shared.first(level, polish=not interpolated))
    return Steps.join([entries, (row[case], later, sizes[before], sizes[after])])


def _overtakings(
    slopes: Array, heights: Array, first: Array, top: Array
) -> tuple[Array, Array, Array, Array]:
    """The upper envelope of each row's lines, from its `first` line up to the key `top`.

    For each breakpoint: its row, its key, and the columns of the lines before and after.
    """
    order = np.argsort(slopes, kind="stable")
    wanted = (slopes[order] > slopes[first, None]) | (order == first[:, None])
    if slopes.size > FEW_SIZES:
        last = (heights + slopes * top[:, None]).argmax(axis=1)
        wanted &= slopes[order] <= np.maximum(slopes[last], slopes[first])[:, None]
    row, place = wanted.nonzero()
    column = order[place]
    if row.size == first.size:
        return row[:0], top[:0], column[:0], column[:0]
    while True:
        checkpoint()
        lead, extra_slope = -np.diff(heights[row, column]), np.diff(slopes[column])
        level = np.where(lead < 0, -np.inf, np.inf)
        np.divide(lead, extra_slope, out=level, where=extra_slope > 0)
        same_row = row[1:] == row[:-1]
        # A line is hidden if the next overtakes it no later than it overtakes the one before.
        hidden = np.flatnonzero(same_row[1:] & same_row[:-1] & (level[1:] <= level[:-1])) + 1
        if not hidden.size:
            break
        row, column = np.delete(row, hidden), np.delete(column, hidden)
    reached = np.flatnonzero(same_row & (level <= top[row[1:]]))
    return row[reached], level[reached], column[reached], column[reached + 1]


class _Changes(NamedTuple):
    """In case `row`, the audience is `before` at `start` and `after` at `stop`."""

    row: Array
    start: Array
    stop: Array
    before: Array
    after: Array

    def where(self, chosen: Array) -> "_Changes":
        return _Changes(*(part[chosen] for part in self))

    def narrowed(
        self,
        inside: Callable[[Array, Array, int], Array],
        audience: Callable[[Array, Array], Array],
        sizes: int,
    ) -> "_Changes":
        """Split every stretch whose ends differ, until it has nothing inside.

        All parts are kept, so that an audience which holds only in between is not lost.
        """
        changes, finished = self.where(self.before != self.after), []
        while changes.row.size:
            # Few stretches cost little more than one, so cut those into more parts.
            parts = min(max(CELLS_AT_ONCE // (changes.row.size * sizes), 2), MOST_PARTS)
            marks = inside(changes.start[:, None], changes.stop[:, None], parts)
            if not (wide := marks[:, -1] > changes.start).all():
                finished.append(changes.where(~wide))
                changes, marks = changes.where(wide), marks[wide]
                if not marks.size:
                    break
            rows, places = changes.row.repeat(parts - 1), marks.ravel()
            found = np.concatenate(
                [audience(rows[few], places[few]) for few in few_at_a_time(rows.size, sizes, 2**17)]
            ).reshape(marks.shape)
            # A mark may fall on the start, whose audience is settled.
            found = np.where(marks > changes.start[:, None], found, changes.before[:, None])
            marks = np.column_stack([changes.start, marks, changes.stop])
            found = np.column_stack([changes.before, found, changes.after])
            case, part = (found[:, 1:] != found[:, :-1]).nonzero()
            changes = _Changes(
                changes.row[case],
                marks[case, part],
                marks[case, part + 1],
                found[case, part],
                found[case, part + 1],
            )
        return _Changes(*map(np.concatenate, zip(changes, *finished, strict=True)))


def _nodes_inside(start: Array, stop: Array, parts: int) -> Array:
    return start + (stop - start) * np.arange(1, parts) // parts


def _general_steps(
    psi: GeneralVirtualValues, offsets: Array, top: Array, interpolated: bool, final: Array | None
) -> Steps:
    """Find the cells of the grid in which the audience changes, then the place within each."""
    nodes, table, row = psi.nodes, psi.table, np.arange(len(top))

    def at_node(row: Array, node: Array) -> Array:
        return best_size(table.take(node, axis=0) + offsets.take(row, axis=0))[0]

    def at_type(row: Array, theta: Array) -> Array:
        return best_size(psi.at_every_size(theta, interpolated) + offsets[row])[0]

    def types_inside(start: Array, stop: Array, parts: int) -> Array:
        # A cutoff at zero has no digits to count, so stop where even √θ is negligible.
        wide = stop - start > CUTOFF_PRECISION * (stop + CUTOFF_PRECISION * psi.types.mean)
        return start + wide * (stop - start) * np.arange(1, parts) / parts

    # The last cell ends at the buyer's own type.
    last, bottom = np.searchsorted(nodes, top).clip(1, nodes.size), np.zeros_like(row)
    first, final = at_node(row, bottom), at_type(row, top) if final is None else final
    cells = _Changes(row, bottom, last, first, final).narrowed(
        _nodes_inside, at_node, table.shape[1]
    )
    start = nodes[cells.start]
    stop = np.minimum(nodes[np.minimum(cells.stop, nodes.size - 1)], top[cells.row])
    changes = cells._replace(start=start, stop=stop)
    if interpolated and not psi.types.discrete:
        changes = changes._replace(stop=_interpolated_cutoffs(psi, offsets, cells).clip(max=stop))
    elif not psi.types.discrete:
        changes = changes.narrowed(types_inside, at_type, table.shape[1])
    changes = changes.where(np.argsort(changes.start, kind="stable"))
    at_once = (row, np.where(first > 0, nodes[0], np.inf), bottom, first)
    return Steps.join([at_once, (changes.row, changes.stop, changes.before, changes.after)])


def _interpolated_cutoffs(psi: GeneralVirtualValues, offsets: Array, cells: _Changes) -> Array:
    ends = np.array([cells.start, np.minimum(cells.stop, psi.nodes.size - 1)])

    def lead(size: Array) -> Array:
        return (psi.table[ends, size - 1] + offsets[cells.row, size - 1]) * (size > 0)

    (behind, ahead), (start, stop) = lead(cells.after) - lead(cells.before), psi.nodes[ends]
    share = np.divide(-behind, ahead - behind, out=np.ones(start.size), where=ahead > behind)
    return start + share.clip(0, 1) * (stop - start)
