"""The regions of buyers 1 and 2 for any types and values, with any other buyers held fixed.

At each θ₁, buyer 2's cutoffs split his types into bands, one for each consumer set. A grid of θ₁ is
refined until the bands' floors and ceilings are nearly straight on every cell. An outline then runs
to the right along a floor and back along its ceiling.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from mechanism.allocation.cutoffs import Steps, cutoff_steps, rivals_from
from mechanism.allocation.rule import Rule
from mechanism.distributions.grids import refine
from mechanism.model.economy import Economy
from mechanism.support.arguments import Array
from mechanism.support.lazy import lazy
from mechanism.two_buyers.polygons import ConsumerSet
from mechanism.two_buyers.slices import likely_kinks
from mechanism.two_buyers.window import Window

# The thinnest cell, as a share of the plotted range, and so how closely a jump is located. It is
# chosen to lie far above rounding and well below the 10⁻⁷ at which anatomy.py tells types apart.
# Bands, regions and edges of about this size are traces of a jump, and are dropped.
THINNEST = 1e-9
# A point this near to the line between its neighbours is no corner. That is twice the grid's error.
STRAIGHT = 2e-8

# The highest types of buyers 1 and 2 that a plot shows.
Tops = tuple[float, float]


def tops_of(economy: Economy, window: Callable[[int], Window]) -> Tops:
    """From the window of each group."""
    return window(int(economy.group_of[0]))[1], window(int(economy.group_of[1]))[1]


@dataclass(frozen=True)
class _Slicer:
    """Cuts the rectangle of types into bands. `others` holds the types of buyers 3 to N."""

    rule: Rule
    tops: Tops
    others: Array
    # Each band that has turned up, with its place in the results of `bands`. A band is named by its
    # audience, whether buyers 1 and 2 are in it, and how many such bands lie below it in its slice.
    # That last count is 0 unless the assumptions fail.
    places: dict[tuple[int, bool, bool, int], int] = field(default_factory=dict)

    @lazy
    def _other_keys(self) -> Array:
        return self.rule.psi.rival_keys(self.others, (0, 1), interpolated=True)

    def consumers(self, size: int, first: bool, second: bool) -> ConsumerSet:
        """The seats that buyers 1 and 2 leave go to the highest of the others."""
        seated = np.argsort(-self._other_keys, kind="stable")[: size - first - second] + 2
        return (0,) * first + (1,) * second + tuple(sorted(seated.tolist()))

    def bands(self, theta: Array) -> Array:
        """For each band a row of floors and a row of ceilings, which are 0 where it is absent."""
        rule, economy = self.rule, self.rule.economy
        key = rule.psi.of(economy.group_of[0]).key(theta, interpolated=True)
        keys = np.column_stack([key, np.tile(self._other_keys, (theta.size, 1))])
        rivals = rivals_from(rule, np.sort(keys)[:, ::-1], interpolated=True)
        # Buyer 1's place among the others, from 0. He is drawn as winning a tie with them.
        rank = np.count_nonzero(keys > key[:, None], axis=1)
        group = int(economy.group_of[1])
        top = rule.psi.of(group).key(np.full(theta.size, self.tops[1]), interpolated=True)

        def steps(wins_tie: bool) -> Steps:
            wins = np.full(theta.size, wins_tie)
            return cutoff_steps(rule, rivals, wins, top, True, group=group, returns=True)

        found, low = steps(True), economy.types_of(1).low
        cutoff = np.minimum(found.cutoff, self.tops[1])
        if rule.psi.has_flats:
            contested = rivals.size_without == rank + 1
            entry = np.minimum(self._diagonal(theta, key), steps(False).entries(theta.size))
            cutoff = np.maximum(cutoff, np.where(contested, entry, low)[found.row])

        # Each slice starts with a band that leaves buyer 2 out, and has one more for each step.
        order = np.argsort(row := np.append(np.arange(theta.size), found.row), kind="stable")
        row, floor = row[order], np.append(np.full(theta.size, low), cutoff)[order]
        size, second = np.append(rivals.size_without, found.after)[order], order >= theta.size
        ceiling = np.where(np.diff(row, append=-1) == 0, np.roll(floor, -1), self.tops[1])
        if not economy.factors:
            # A value that falls with the type can take his seat away again.
            second &= size > 0
            size = np.where(second, size, rivals.size_without[row])
        labels = zip(
            size.tolist(), (rank[row] < size - second).tolist(), second.tolist(), strict=True
        )
        seen: dict[tuple, int] = defaultdict(int)
        place = []
        for point, label in zip(row.tolist(), labels, strict=True):
            place.append(self.places.setdefault((*label, seen[point, label]), len(self.places)))
            seen[point, label] += 1
        ends = np.zeros((len(self.places), 2, theta.size))
        ends[place, 0, row], ends[place, 1, row] = floor, np.maximum(ceiling, floor)
        return ends.reshape(-1, theta.size)

    def _diagonal(self, theta: Array, key: Array) -> Array:
        """Where the two draw lots for a seat, the diagonal of their tied types splits the box."""
        own, rival = (self.rule.psi.of(group) for group in self.rule.economy.group_of[:2])
        if own is rival:
            return np.minimum(theta, self.tops[1])
        start, stop = np.minimum(own.curve(1).tied_with(theta), self.tops[0])
        share = np.divide(theta - start, stop - start, out=np.zeros(theta.size), where=stop > start)
        bottom, top = (
            np.minimum(rival.curve(1).first(key, strict), self.tops[1]) for strict in (False, True)
        )
        return bottom + share * (top - bottom)


def outlines(rule: Rule, tops: Tops, others: Array) -> dict[ConsumerSet, Array]:
    """Each region's corners up to the types `tops`, anticlockwise and of shape (corners, 2)."""
    economy, slicer = rule.economy, _Slicer(rule, tops, others)
    first, second = economy.types_of(0), economy.types_of(1)
    width, height = units = np.array([np.ptp(types.window) for types in (first, second)])
    chord_error, thinnest = economy.effort.chord_error, max(THINNEST, economy.effort.jump_error)

    def filled(ends: Array) -> Array:
        return ends[1::2] - ends[::2] > THINNEST * height / 10

    def too_coarse(size: Array, left: Array, middle: Array, right: Array) -> Array:
        """Whether an edge strays from its chord on each cell, or a band begins or ends in it."""
        allowed = chord_error * np.maximum(height, middle - second.low)
        strays = (np.abs(middle - (left + right) / 2) > allowed) & filled(middle).repeat(2, axis=0)
        opens = (filled(left) != filled(middle)) | (filled(middle) != filled(right))
        return (strays.any(axis=0) | opens.any(axis=0)) & (size > thinnest * width)

    # The first grid has nodes just either side of each kink, and a few even in θ and even in F.
    kinks = _kinks(rule, others)[:, None] + np.array([-1, 1]) * THINNEST * width / 4
    even = np.linspace(first.low, tops[0], 25), first.quantile(np.linspace(0, 1, 9))
    seeds = np.unique(np.clip(np.concatenate([*even, kinks.ravel()]), first.low, tops[0]))
    theta, ends = refine(slicer.bands, seeds, too_coarse)
    found: dict[ConsumerSet, list[Array]] = defaultdict(list)
    for (size, has_first, has_second, _), place in slicer.places.items():
        floor, ceiling = band = ends[2 * place : 2 * place + 2]
        parts = _trace(theta, floor, ceiling, filled(band)[0], units)
        found[slicer.consumers(size, has_first, has_second)] += parts
    in_order = sorted(found, key=lambda consumers: (len(consumers), consumers))
    return {consumers: _bridge(found[consumers]) for consumers in in_order if found[consumers]}


def _kinks(rule: Rule, others: Array) -> Array:
    """Of buyer 1. Beside fixed others, they are his cutoffs against a few types of buyer 2."""
    economy, group = rule.economy, int(rule.economy.group_of[0])
    if not others.size:
        return likely_kinks(rule, group)
    second = economy.types_of(1).quantile(np.linspace(0, 0.995, 9))
    rivals = np.column_stack([second, np.tile(others, (second.size, 1))])
    keys = np.sort(rule.psi.rival_keys(rivals, (0,), interpolated=True))[:, ::-1]
    own = rule.psi.of(group)
    top, wins = own.key(own.types.nodes[-1:]).repeat(second.size), np.ones(second.size, bool)
    steps = cutoff_steps(rule, rivals_from(rule, keys, True), wins, top, True, group=group)
    return np.unique(np.append(steps.cutoff, likely_kinks(rule, group)))


def _trace(theta: Array, floor: Array, ceiling: Array, inside: Array, units: Array) -> list[Array]:
    """One outline for each unbroken run of slices in which the band is not empty (`inside`).

    `units` holds the plotted range of each buyer's types.
    """
    changes = np.flatnonzero(np.diff(inside, prepend=False, append=False))
    parts = []
    for start, end in changes.reshape(-1, 2):
        x = theta[start:end]
        if x[-1] - x[0] > 10 * THINNEST * units[0]:
            y = np.append(floor[start:end], ceiling[start:end][::-1])
            parts.append(_corners(np.column_stack([np.append(x, x[::-1]), y]), units))
    return [part for part in parts if len(part) > 2]


def _corners(points: Array, units: Array) -> Array:
    """The outline without repeated points, or points in the middle of a straight edge."""
    scaled, kept = (points / units) @ [1, 1j], np.arange(len(points))
    while kept.size > 2:
        ring = scaled[np.concatenate([kept[-1:], kept, kept[:1]])]
        offset, chord = ring[1:-1] - ring[:-2], ring[2:] - ring[:-2]
        along = (offset * chord.conj()).real / (np.abs(chord) ** 2 + 1e-300)
        if not (
            needless := np.flatnonzero(np.abs(offset - along.clip(0, 1) * chord) <= STRAIGHT)
        ).size:
            break
        # Two neighbours never go at once, since together they may be a corner.
        first_and_last = needless[0] == 0 and needless[-1] == kept.size - 1
        kept = np.delete(kept, needless[int(first_and_last) :: 2])
    return points[kept]


def _bridge(parts: list[Array]) -> Array:
    """Join the parts of a split region by lines of no width."""
    if len(parts) == 1:
        return parts[0]
    return np.vstack([np.vstack([part, part[:1], parts[0][:1]]) for part in parts])
