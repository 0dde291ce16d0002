"""Ironing: virtual values made non-decreasing by the concave hull of the revenue curve.

The hull's slope is the isotonic regression of the revenue curve's slope in quantile space.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import isotonic_regression

from mechanism.distributions.curves import NO_FLATS, Staircase, Table, margin_around
from mechanism.support.arguments import Array
from mechanism.support.effort import Effort, checkpoint, few_at_a_time

Function = Callable[[Array], Array]
# A function of types and audience sizes, broadcast.
BySize = Callable[[Any, Any], Array]

# A fall in virtual value smaller than this share of its size is rounding, not irregularity.
NOISE = 1e-8
# Virtual values that differ by less than this share of a typical value are level.
LEVEL = 1e-13
# Ends of intervals that agree to this many parts of their distance from the lowest type are one.
SAME_END = 1e-7


def falls(levels: Array, scale: Array | float) -> Array:
    """Where a sequence lies below something that came before it."""
    return np.maximum.accumulate(levels) - levels > NOISE * (scale + np.abs(levels))


def check_value(value: Function, worth: Array, nodes: Array, demand: Array) -> None:
    """Virtual values need a value that is continuous, and revenue that fades in the tail.

    `worth` is the value at the nodes, with a row for each audience size.
    """
    revenue = np.abs(worth) * demand
    most = revenue.max(axis=1)
    if ((revenue[:, -1] > 0.9 * most) & (most > 0)).any():
        raise ValueError("value grows so fast with theta that expected welfare is infinite.")
    rise, width = np.abs(np.diff(worth)), np.diff(nodes)
    slope = rise / width
    excess = (rise[:, 1:-1] - width[1:-1] * np.maximum(slope[:, :-2], slope[:, 2:])) * demand[1:-2]
    rows, cell = np.arange(len(worth)), excess.argmax(axis=1) + 1
    if not (suspect := excess[rows, cell - 1] > 1e-7 * most).any():
        return
    # A jump, unlike a steep stretch, keeps its size however closely one looks.
    closely = np.abs(np.diff(value(np.linspace(nodes[cell], nodes[cell + 1], 257, axis=1))))
    if (jumps := suspect & (closely.max(axis=1) > rise[rows, cell] / 10)).any():
        raise ValueError(
            f"value jumps near theta = {nodes[cell[jumps.argmax()]]:.4g}. "
            "With continuous types it must be continuous in theta."
        )


def iron_atoms(atoms: Array, counts: Array, virtual: Array) -> Staircase:
    fit = isotonic_regression(virtual, weights=counts.astype(float))
    starts, typical = fit.blocks[:-1], atoms.mean()
    levels = np.maximum.accumulate(fit.x[starts])
    # Levels equal on paper must be equal in floating point, or a lottery would be skipped.
    fresh = np.diff(levels, prepend=-np.inf) > 1e-13 * (np.abs(levels) + typical)
    starts, levels = starts[fresh], levels[fresh]
    stops = np.append(starts[1:], atoms.size)
    spread = np.maximum(
        np.maximum.reduceat(virtual, starts) - levels, levels - np.minimum.reduceat(virtual, starts)
    )
    changed = spread > 1e-12 * (np.abs(levels) + typical)
    ironed = np.column_stack([atoms[starts], atoms[stops - 1], levels])[changed]
    return Staircase(atoms, levels.repeat(stops - starts), ironed)


def iron_continuum(
    nodes: Array,
    demand: Array,
    at_nodes: Array,
    virtual: BySize,
    value: BySize,
    survival: Function,
    effort: Effort,
    credit: BySize | None = None,
) -> list[Table]:
    """A curve for each size 1, 2, …, from a row of virtual values `at_nodes` for each.

    Intervals are found on the grid; then their ends move to where the hull really touches.
    The curves share their nodes, among which are all those ends. `credit` is what the buyers'
    surplus adds to the revenue from a cutoff, for a seller who cares about it.
    """

    def revenue(theta: Array, size: Any, earned: Array) -> Array:
        return earned + credit(theta, size) if credit else earned

    sizes = np.arange(1, len(at_nodes) + 1)[:, None]
    scales = np.empty(len(sizes))
    # A fall among the lowest few in a hundred million buyers is not worth an interval.
    rare = int(np.count_nonzero(demand > 1 - NOISE)) + 1
    at_nodes[:, :rare] = np.minimum.accumulate(at_nodes[:, :rare][:, ::-1], axis=1)[:, ::-1]
    lowest, parts = int(np.flatnonzero(demand >= demand[0])[-1]), []
    for rows in few_at_a_time(len(sizes), nodes.size):
        worth = np.broadcast_to(value(nodes, sizes[rows]), at_nodes[rows].shape)
        scales[rows] = np.abs(worth[:, :-1]) @ -np.diff(demand)
        earnings = partial(revenue, nodes, sizes[rows], worth * demand)
        found = _tied_spans(at_nodes[rows], earnings, demand, scales[rows, None])
        # Empty bins may lie below the lowest type that occurs.
        found[(found[:, 1] < rare) & (found[:, 3] > 0), 1] = lowest
        found[:, 0] += rows.start + 1
        parts.append(found)
    spans = np.concatenate(parts)
    owner, index, ironed = np.hsplit(spans[np.lexsort(spans.T[::-1])], [1, 3])
    flats = NO_FLATS
    if spans.size:

        def chord(ends: Array) -> Array:
            share = survival(ends)
            return np.diff(revenue(ends, owner, value(ends, owner) * share)) / np.diff(share)

        ends, rounding = nodes[index], LEVEL * scales[owner - 1] * [-1, 1]
        for _ in range(min(effort.ironing_rounds, 2)):
            ends = _touching_points(virtual, owner, chord(ends) + rounding, nodes, index, effort)
        ends = _aligned(ends, nodes[0])
        flats = np.hstack([np.where(index == nodes.size - 1, np.inf, ends), chord(ends)])
        extra = np.setdiff1d([ends, np.nextafter(ends, nodes[0])], nodes)
        place = np.searchsorted(nodes, extra)
        nodes = np.insert(nodes, place, extra)
        at_nodes = np.insert(at_nodes, place, virtual(extra, sizes), axis=1)
    curves = []
    by_size: list[list[list[float]]] = [[] for _ in range(len(sizes))]
    for size, flat in zip(owner[:, 0].tolist(), np.hstack([flats, ironed]).tolist(), strict=True):
        by_size[size - 1].append(flat)
    for size, (levels, scale) in enumerate(zip(at_nodes, scales.tolist(), strict=True), 1):
        checkpoint()
        own = _merged(by_size[size - 1], scale)
        formula = partial(virtual, size=size)  # type: ignore[call-arg]
        curves.append(Table(nodes, levels, formula, own[:, :3], own[:, 3] > 0, scale))
    return curves


def _tied_spans(virtual: Array, revenue: Callable[[], Array], demand: Array, scale: Array) -> Array:
    """Each run of nodes with one level: its row, its first, its last, and whether it is ironed."""
    spans, level = [], np.zeros((len(virtual), demand.size + 1), dtype=bool)
    level[:, 1:-1] = np.abs(np.diff(virtual)) <= LEVEL * scale
    irregular = falls(virtual.T, scale.T).T
    if (rows := np.flatnonzero(irregular.any(axis=1))).size:
        mass = np.maximum(-np.diff(demand), 1e-200)
        for row, slopes in zip(rows.tolist(), np.diff(revenue())[rows] / -mass, strict=True):
            blocks = isotonic_regression(slopes, weights=mass).blocks
            for block in (blocks[1:] - blocks[:-1] > 1).nonzero()[0].tolist():
                start, end = blocks[block : block + 2].tolist()
                matters = demand[start] * (1 - NOISE) > demand[end]
                if matters and irregular[row, start + 1 : end + 1].any():
                    spans.append((row, start, end, True))
                    level[row, start + 1 : end + 1] = False
    row, edge = (level[:, 1:] != level[:, :-1]).nonzero()
    runs = np.column_stack([row[::2], edge[::2], edge[1::2], 0 * row[::2]])
    runs = runs[demand[runs[:, 1]] - demand[runs[:, 2]] > 100 * NOISE]
    return np.vstack([np.array(spans, dtype=int).reshape(-1, 4), _joined(runs, virtual, scale)])


def _joined(runs: Array, virtual: Array, scale: Array) -> Array:
    """Where a value levels off, rounding breaks one run into hundreds."""
    if len(runs) < 2:
        return runs
    row = runs[:, 0]
    rung = np.round(virtual[row, runs[:, 1]] / (margin_around(0, scale[row, 0]) + 1e-300))
    firsts = np.flatnonzero(np.append(True, (np.diff(row) != 0) | (np.diff(rung) != 0)))
    joined = runs[firsts]
    joined[:, 2] = np.maximum.reduceat(runs[:, 2], firsts)
    return joined


def _touching_points(
    virtual: BySize, sizes: Array, level: Array, nodes: Array, index: Array, effort: Effort
) -> Array:
    """Near each end's node, the very float from which the virtual value reaches the level.

    A histogram's step is thus found exactly, and neighbouring intervals agree on it.
    """
    left, right = nodes[np.maximum(index - 1, 0)], nodes[np.minimum(index + 1, nodes.size - 1)]
    sections = np.linspace(0, 1, 4 * effort.panels // 3 + 1)
    found = (index > 0) & (index < nodes.size - 1)
    for _ in range(effort.ironing_rounds):
        checkpoint()
        points = left[..., None] + sections * (right - left)[..., None]
        points[..., -1] = right
        reached = virtual(points, sizes[..., None]) >= level[..., None]
        rises = reached[..., 1:] & ~reached[..., :-1]
        found &= rises.any(axis=-1)
        first, last = rises[:, 0].argmax(axis=1), -1 - rises[:, 1, ::-1].argmax(axis=1)
        cell = np.column_stack([first, last + rises.shape[-1]])[..., None]
        left, right = (np.take_along_axis(points, cell + side, -1)[..., 0] for side in (0, 1))
        if (np.nextafter(left, np.inf) >= right)[found].all():
            break
    return np.where(found, right, nodes[index])


def _aligned(ends: Array, lowest: float) -> Array:
    """Ends that differ only by rounding would leave a sliver of types with a bargain."""
    distinct = np.unique(ends)
    apart = np.diff(distinct, prepend=-np.inf) > SAME_END * (distinct - lowest)
    aligned = distinct[apart][np.cumsum(apart) - 1][np.searchsorted(distinct, ends)]
    return np.where(aligned[:, :1] < aligned[:, 1:], aligned, ends)


def _merged(flats: list[list[float]], scale: float) -> Array:
    """Rows are (start, end, level, ironed). Neighbours that are level on paper become one."""
    kept: list[list[float]] = []
    for start, end, level, ironed in flats:
        if kept and level - kept[-1][2] <= 3 * margin_around(level, scale):
            kept[-1][1], kept[-1][3] = end, max(kept[-1][3], ironed)
        else:
            kept.append([max(start, kept[-1][1]) if kept else start, end, level, ironed])
    return np.array(kept).reshape(-1, 4)
