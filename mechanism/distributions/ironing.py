"""Ironing: making virtual values non-decreasing, as in Myerson (1981).

Serving every type from θ up in an audience of k earns R = v(θ, k)·(1 − F(θ)) per buyer, to which a
seller with weight w on the buyers' surplus adds w times their rent. As a function of the quantity
1 − F(θ) this is the revenue curve, and its slope is the virtual value. The ironed virtual value is
the slope of the curve's concave hull. Where the hull is straight it is level, and types are tied.

`concave_hull` does the ironing. `iron_atoms` applies it to a list of types, where it is exact.
`iron_continuum` applies it to the cells of a grid, and then moves each flat's ends off the grid.
"""

from dataclasses import dataclass
from functools import partial
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import isotonic_regression

from mechanism.distributions.curves import Curve, Staircase, Table, margin_around
from mechanism.distributions.distribution import BySize, Distribution
from mechanism.distributions.rent_table import RentTable
from mechanism.distributions.tangents import aligned, tangent_points
from mechanism.support.arguments import Array
from mechanism.support.effort import Effort, checkpoint, few_at_a_time

# A fall in virtual value by less than this share of its size is noise, and not an irregularity.
# It is the accuracy of the grid, and lies above that of a numerical slope, about 1e-10.
NOISE = 1e-8
# Virtual values within this share of a typical value are level: some hundreds of roundings.
LEVEL = 1e-13
# An atom counts as ironed if it moved by more than this share, and so by more than levelling does.
MOVED = 10 * LEVEL
# The grid cannot place a smaller share of buyers than this, so a fall among them gets no flat.
FEWEST_IRONED = 1e-8
# The narrowest cells look level anywhere. A level stretch must hold far more buyers than they do.
FEWEST_LEVEL = 100 * FEWEST_IRONED
# Stands in for the chance of an empty cell, whose slope is then steep but finite.
EMPTY_CELL = 1e-200


def falls(levels: Array, scale: Array | float) -> Array:
    """Where an entry lies below an earlier one along the first axis, by more than noise."""
    return np.maximum.accumulate(levels) - levels > NOISE * (scale + np.abs(levels))


class Hull(NamedTuple):
    """Straight piece i of a hull pools the segments starts[i]:stops[i], and has slopes[i]."""

    starts: Array
    stops: Array
    slopes: Array


def concave_hull(slopes: Array, chances: Array) -> Hull:
    """The concave hull of a revenue curve that is given as straight segments, lowest types first.

    Segment j holds a share `chances[j]` of the buyers, and its slope is their virtual value. The
    hull's slopes are the isotonic regression of these: neighbours that are out of order are pooled
    at their mean, until none are.
    """
    fit = isotonic_regression(slopes, weights=chances)
    return Hull(fit.blocks[:-1], fit.blocks[1:], fit.x[fit.blocks[:-1]])


def iron_atoms(atoms: Array, counts: Array, virtual: Array) -> Staircase:
    """The ironed virtual value of each atom, which is one segment of the revenue curve."""
    hull = concave_hull(virtual, counts.astype(float))
    levels = np.maximum.accumulate(hull.slopes)
    scale = np.abs(levels) + atoms.mean()
    # Levels equal on paper must be equal in floating point, or a lottery would be skipped.
    rises = np.diff(levels, prepend=-np.inf) > LEVEL * scale
    starts, levels, scale = hull.starts[rises], levels[rises], scale[rises]
    stops = np.append(starts[1:], atoms.size)
    ironed = levels.repeat(stops - starts)
    moved = np.maximum.reduceat(np.abs(ironed - virtual), starts) > MOVED * scale
    intervals = np.column_stack([atoms[starts], atoms[stops - 1], levels])
    return Staircase(atoms, ironed, intervals[moved])


@dataclass(frozen=True, eq=False)
class RevenueCurves:
    """The revenue curve of each audience size. `virtual` is its slope, the unironed ψ(θ, k)."""

    types: Distribution
    value: BySize
    virtual: BySize
    weight: float
    rent: RentTable

    def height(self, theta: Array, size: Any, survival: Array) -> Array:
        """R at these types, whose 1 − F is given."""
        earned = self.value(theta, size) * survival
        return earned + self.weight * self.rent.above(theta, size) if self.weight else earned

    def chord(self, ends: Array, sizes: Array) -> Array:
        """The slope between each pair of types: their mean virtual value, of shape (pairs, 1)."""
        survival = self.types.survival(ends)
        return np.diff(self.height(ends, sizes, survival)) / np.diff(survival)


class Grid(NamedTuple):
    """The nodes, 1 − F at each, and ψ at each. `virtual` has shape (sizes, nodes)."""

    nodes: Array
    survival: Array
    virtual: Array

    def with_nodes(self, theta: Array, curves: RevenueCurves) -> "Grid":
        if not (extra := np.setdiff1d(theta, self.nodes)).size:
            return self
        place, sizes = np.searchsorted(self.nodes, extra), np.arange(1, len(self.virtual) + 1)
        return Grid(
            np.insert(self.nodes, place, extra),
            np.insert(self.survival, place, curves.types.survival(extra)),
            np.insert(self.virtual, place, curves.virtual(extra, sizes[:, None]), axis=1),
        )


class Span(NamedTuple):
    """A flat as the grid sees it, from one node's index to another's.

    It is `ironed` if it hides a fall. If not, the virtual value is level there by itself.
    """

    size: int
    first: int
    last: int
    ironed: bool


class Flat(NamedTuple):
    """The types in [start, end) are tied at this level."""

    start: float
    end: float
    level: float
    ironed: bool


def iron_continuum(curves: RevenueCurves, grid: Grid, effort: Effort) -> list[Curve]:
    """The ironed virtual value for each audience size 1, 2, …. It overwrites `grid.virtual`.

    The results share their nodes, which include the ends of all their flats.
    """
    _smooth_the_bottom(grid)
    sizes, chances = np.arange(1, len(grid.virtual) + 1), -np.diff(grid.survival)
    spans: list[Span] = []
    scales: list[float] = []
    for rows in few_at_a_time(*grid.virtual.shape):
        these, shape = sizes[rows, None], grid.virtual[rows].shape
        # Roughly the mean of |v| for each size, against which rounding is measured.
        means = np.abs(np.broadcast_to(curves.value(grid.nodes, these), shape)[:, :-1]) @ chances
        fallen = falls(grid.virtual[rows].T, means).T
        revenues = curves.height(grid.nodes, these, grid.survival) if fallen.any() else 0
        for size, scale, fall, revenue in zip(
            sizes[rows].tolist(),
            means.tolist(),
            fallen,
            np.broadcast_to(revenues, shape),
            strict=True,
        ):
            ironed = _ironed_spans(grid, size, fall, revenue)
            level = _level_spans(grid, size, scale, ironed)
            spans += sorted([_over_the_bottom(span, grid) for span in ironed] + level)
            scales.append(scale)

    flats: list[list[Flat]] = [[] for _ in scales]
    if spans:
        ends, levels = _true_ends(curves, grid.nodes, spans, np.array(scales), effort)
        for span, (start, end), level in zip(spans, ends.tolist(), levels.tolist(), strict=True):
            # A flat that reaches the last node also holds every type beyond it.
            end = np.inf if span.last == grid.nodes.size - 1 else end
            flats[span.size - 1].append(Flat(start, end, level, span.ironed))
        # With a node just before each end too, a jump there is not smeared over a cell.
        grid = grid.with_nodes(np.append(ends, np.nextafter(ends, grid.nodes[0])), curves)

    return [
        _table(curves, grid, size, flats[size - 1], scale) for size, scale in enumerate(scales, 1)
    ]


def _bottom_nodes(grid: Grid) -> int:
    """How many nodes it takes to pass the lowest FEWEST_IRONED of the buyers."""
    return int(np.count_nonzero(grid.survival > 1 - FEWEST_IRONED)) + 1


def _smooth_the_bottom(grid: Grid) -> None:
    """Remove falls among the very lowest types, by lowering each to the least that follows it."""
    downwards = grid.virtual[:, : _bottom_nodes(grid)][:, ::-1]
    downwards[:] = np.minimum.accumulate(downwards, axis=1)


def _over_the_bottom(span: Span, grid: Grid) -> Span:
    """A span that starts among the very lowest types starts at the lowest type that occurs."""
    if span.first >= _bottom_nodes(grid):
        return span
    # Empty bins may lie below that type.
    return span._replace(first=int(np.flatnonzero(grid.survival >= grid.survival[0])[-1]))


def _ironed_spans(grid: Grid, size: int, fallen: Array, revenue: Array) -> list[Span]:
    """The pieces of the hull that pool several cells and hide a real fall.

    `fallen` marks the nodes where ψ has fallen, and `revenue` is R at each node.
    A cell's slope comes from R at its two nodes, and not from ψ, so that it is right across an
    empty bin too. Rounding in R pools further cells, but ψ does not fall in those.
    """
    if not fallen.any():
        return []
    chances = np.maximum(-np.diff(grid.survival), EMPTY_CELL)
    hull = concave_hull(-np.diff(revenue) / chances, chances)
    pooled = hull.stops - hull.starts > 1
    pooled &= grid.survival[hull.stops] < (1 - FEWEST_IRONED) * grid.survival[hull.starts]
    pieces = zip(hull.starts[pooled].tolist(), hull.stops[pooled].tolist(), strict=True)
    return [
        Span(size, first, last, True)
        for first, last in pieces
        if fallen[first + 1 : last + 1].any()
    ]


def _level_spans(grid: Grid, size: int, scale: float, ironed: list[Span]) -> list[Span]:
    """The runs of cells outside the ironed spans where ψ is level, as where v stops rising."""
    virtual = grid.virtual[size - 1]
    is_level = np.abs(np.diff(virtual)) <= LEVEL * scale
    for span in ironed:
        is_level[span.first : span.last] = False
    if not is_level.any():
        return []
    firsts, lasts = np.flatnonzero(np.diff(is_level, prepend=False, append=False)).reshape(-1, 2).T
    wide = grid.survival[firsts] - grid.survival[lasts] > FEWEST_LEVEL
    # Rounding breaks one run into hundreds. Those whose levels round to the same are joined.
    unit, spans = margin_around(0, scale) or 1.0, []
    runs = zip(firsts[wide].tolist(), lasts[wide].tolist(), strict=True)
    for _, alike in groupby(runs, key=lambda run: np.round(virtual[run[0]] / unit)):
        joined = list(alike)
        spans.append(Span(size, joined[0][0], joined[-1][1], False))
    return spans


def _true_ends(
    curves: RevenueCurves, nodes: Array, spans: list[Span], scales: Array, effort: Effort
) -> tuple[Array, Array]:
    """The types at which each span really starts and ends, of shape (spans, 2), and its level.

    The level is the slope of the chord between the ends, and the ends are where ψ passes the
    level. An error in an end moves the chord's slope only by its square, so a rough
    pass and a fine one suffice. A draft makes only one.
    """
    sizes = np.array([[span.size] for span in spans])
    index = np.array([[span.first, span.last] for span in spans])
    # Aim just below the level at the start and just above it at the end, so that the flat takes
    # in all types whose ψ equals the level but for rounding.
    outwards = LEVEL * scales[sizes - 1] * [-1, 1]
    ends = on_the_grid = nodes[index]

    def with_buyers(moved: Array) -> Array:
        """Two ends within one empty bin have no chord, so they stay on the grid."""
        return np.where(np.diff(curves.types.survival(moved)) < 0, moved, on_the_grid)

    for rounds in (3, effort.ironing_rounds) if effort.ironing_rounds > 1 else (1,):
        slopes = curves.chord(ends, sizes) + outwards
        ends = with_buyers(tangent_points(curves.virtual, sizes, slopes, nodes, index, rounds))
    ends = with_buyers(aligned(ends, nodes[0]))
    return ends, curves.chord(ends, sizes)[:, 0]


def _table(curves: RevenueCurves, grid: Grid, size: int, flats: list[Flat], scale: float) -> Table:
    """One size's ψ, made level on its flats. These are in order, and are kept from overlapping."""
    checkpoint()
    kept: list[Flat] = []
    for flat in flats:
        # A table keeps a margin on each side of a flat, so closer levels have to become one.
        if kept and flat.level - kept[-1].level <= 3 * margin_around(flat.level, scale):
            kept[-1] = kept[-1]._replace(end=flat.end, ironed=kept[-1].ironed or flat.ironed)
        else:
            kept.append(flat._replace(start=max(flat.start, kept[-1].end)) if kept else flat)
    rows = np.array([(flat.start, flat.end, flat.level) for flat in kept]).reshape(-1, 3)
    is_ironed = np.array([flat.ironed for flat in kept], dtype=bool)
    formula = partial(curves.virtual, size=size)  # type: ignore[call-arg]
    return Table(grid.nodes, grid.virtual[size - 1], formula, rows, is_ironed, scale)
