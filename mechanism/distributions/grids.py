"""Grids that grow finer where a function bends or jumps."""

from collections.abc import Callable

import numpy as np

from mechanism.support.arguments import Array
from mechanism.support.effort import Effort, checkpoint, few_at_a_time

MOST_ROUNDS = 46
MOST_JUMPS = 64
MOST_OPEN_CELLS = 50_000


def subdivide(nodes: Array, parts: int) -> Array:
    inner = nodes[:-1, None] + np.diff(nodes)[:, None] * np.arange(parts) / parts
    return np.unique(np.append(inner, nodes[-1]))


def refine(
    evaluate: Callable[[Array], Array],
    nodes: Array,
    too_coarse: Callable[[Array, Array, Array, Array], Array],
) -> tuple[Array, Array]:
    """Halve cells while `too_coarse(width, at_left, at_middle, at_right)`.

    `evaluate` returns one row per quantity. The result is the finer nodes and their values.
    """
    values = evaluate(nodes)
    all_nodes, all_values = [nodes], [values]
    left, right, at_left, at_right = nodes[:-1], nodes[1:], values[:, :-1], values[:, 1:]
    for _ in range(MOST_ROUNDS):
        if not 0 < left.size <= MOST_OPEN_CELLS:
            break
        checkpoint()
        middle = (left + right) / 2
        at_middle = evaluate(middle)
        split = too_coarse(right - left, at_left, at_middle, at_right)
        split &= (left < middle) & (middle < right)
        middle, at_middle = middle[split], at_middle[:, split]
        all_nodes.append(middle)
        all_values.append(at_middle)
        left, right = np.append(left[split], middle), np.append(middle, right[split])
        at_left = np.hstack([at_left[:, split], at_middle])
        at_right = np.hstack([at_middle, at_right[:, split]])
    nodes = np.concatenate(all_nodes)
    order = np.argsort(nodes)
    return nodes[order], np.hstack(all_values)[:, order]


def jumps(nodes: Array, rows: Array, scale: float) -> Array:
    """In each cell, the most that a row steps away from the trend on both sides, up to 1."""
    width, most = np.diff(nodes), np.zeros(max(nodes.size - 3, 0))
    for some in few_at_a_time(len(rows), nodes.size):
        rise = np.abs(np.diff(rows[some]))
        slope = rise / width
        step = rise[:, 1:-1] - 2 * width[1:-1] * np.minimum(slope[:, :-2], slope[:, 2:])
        np.maximum(most, step.max(axis=0), out=most)
    return np.concatenate([[0], np.minimum(most, scale) / scale, [0]])


def around_jumps(nodes: Array, rows: Array, mass: Array, scale: float, effort: Effort) -> Array:
    """Further nodes inside the cells with a jump. One among rare types may still invite a lie."""
    harm = jumps(nodes, rows, scale) * np.maximum(mass, 1e-5)
    cells = np.argsort(-harm)[: min(np.count_nonzero(harm > 10 * effort.grid_error), MOST_JUMPS)]
    inner = nodes[cells, None] + np.diff(nodes)[cells, None] * np.arange(1, 128) / 128
    return np.setdiff1d(inner, nodes)
