"""Ironing: virtual values made non-decreasing by the concave hull of the revenue curve.

The hull's slope is the isotonic regression of the revenue curve's slope in quantile space.
"""

from collections.abc import Callable

import numpy as np
from scipy.optimize import isotonic_regression

from .arguments import Array
from .curves import Staircase, Table, crossing

Function = Callable[[Array], Array]

# A fall in virtual value smaller than this share of its size is rounding, not irregularity.
NOISE = 1e-8


def falls(levels: Array, scale: Array | float) -> Array:
    """Where a sequence lies below something that came before it."""
    return np.maximum.accumulate(levels) - levels > NOISE * (scale + np.abs(levels))


def check_value(value: Function, nodes: Array, demand: Array) -> None:
    """Virtual values need a value that is continuous, and revenue that fades in the tail."""
    worth = value(nodes)
    revenue = np.abs(worth) * demand
    if revenue[-1] > 0.9 * revenue.max() > 0:
        raise ValueError("value grows so fast with theta that expected welfare is infinite.")
    rise, width = np.abs(np.diff(worth)), np.diff(nodes)
    slope = rise / width
    excess = (rise[1:-1] - width[1:-1] * np.maximum(slope[:-2], slope[2:])) * demand[1:-2]
    cell = int(excess.argmax()) + 1
    # A jump, unlike a steep stretch, keeps its size however closely one looks.
    closely = np.abs(np.diff(value(np.linspace(nodes[cell], nodes[cell + 1], 257)))).max()
    if excess.max() > 1e-7 * revenue.max() and closely > rise[cell] / 10:
        raise ValueError(
            f"value jumps near theta = {nodes[cell]:.4g}. "
            "With continuous types it must be continuous in theta."
        )


def iron_atoms(atoms: Array, counts: Array, virtual: Array) -> Staircase:
    fit = isotonic_regression(virtual, weights=counts.astype(float))
    levels = np.maximum.accumulate(fit.x)
    # Levels equal on paper must be equal in floating point, or a lottery would be skipped.
    fresh = np.diff(levels, prepend=-np.inf) > 1e-13 * (np.abs(levels) + atoms.mean())
    starts = np.flatnonzero(fresh)
    levels = levels[starts][np.cumsum(fresh) - 1]
    lasts = np.append(starts[1:], atoms.size) - 1
    spread = np.maximum.reduceat(np.abs(virtual - levels), starts)
    changed = spread > 1e-12 * (np.abs(levels[starts]) + atoms.mean())
    ironed = np.column_stack([atoms[starts], atoms[lasts], levels[starts]])[changed]
    return Staircase(atoms, levels, ironed)


def iron_continuum(
    nodes: Array,
    at_nodes: Array,
    demand: Array,
    virtual: Function,
    value: Function,
    survival: Function,
) -> Table:
    """Find the intervals on the grid, then move their ends to where the hull really touches."""
    # A fall among the lowest few in a hundred million buyers is not worth an interval.
    rare = np.count_nonzero(demand > 1 - NOISE) + 1
    at_nodes = np.append(np.minimum.accumulate(at_nodes[:rare][::-1])[::-1], at_nodes[rare:])
    irregular = falls(at_nodes, float(np.median(np.abs(at_nodes))))
    if not irregular.any():
        return Table(nodes, at_nodes, virtual)
    mass = np.maximum(-np.diff(demand), 1e-200)
    blocks = isotonic_regression(-np.diff(value(nodes) * demand) / mass, weights=mass).blocks
    wide = np.diff(blocks) > 1
    spans = [
        (start, end)
        for start, end in zip(blocks[:-1][wide], blocks[1:][wide], strict=True)
        if irregular[start + 1 : end].any() and demand[start] * (1 - NOISE) > demand[end]
    ]
    if not spans:
        return Table(nodes, at_nodes, virtual)
    index = np.array(spans)
    if index[0, 0] < rare:
        index[0, 0] = 0
    left, right = nodes[np.maximum(index - 1, 0)], nodes[np.minimum(index + 1, nodes.size - 1)]
    movable = (index > 0) & (index < nodes.size - 1)

    def chord(ends: Array) -> Array:
        share = survival(ends)
        return np.diff(value(ends) * share) / np.diff(share)

    ends = nodes[index]
    for _ in range(2):
        touching = crossing(virtual, np.repeat(chord(ends), 2, axis=1), left, right, ends)
        ends = np.where(movable, touching, ends)
    levels = chord(ends)
    outside = np.ones(nodes.size, dtype=bool)
    for start, end in ends:
        outside &= (nodes < start) | (end < nodes)
    all_nodes, kept = np.unique(np.append(ends, nodes[outside]), return_index=True)
    all_levels = np.append(np.repeat(levels, 2), at_nodes[outside])[kept]
    for (start, _end), level in zip(ends, levels[:, 0], strict=True):
        all_levels = np.where(all_nodes < start, np.minimum(all_levels, level), all_levels)
    return Table(all_nodes, all_levels, virtual, np.hstack([ends, levels]))
