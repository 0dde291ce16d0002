"""Grids that grow finer where a function bends or jumps. A cell lies between two nodes."""

from collections.abc import Callable
from typing import Any

import numpy as np

from mechanism.support.arguments import Array
from mechanism.support.effort import Effort, checkpoint, few_at_a_time

# A cell with a jump is always too coarse. After this many halvings it is 1e-14 of its first width.
MOST_HALVINGS = 46
# A noisy function is too coarse everywhere. Refining stops before that takes much time or memory.
MOST_OPEN_CELLS = 50_000
# The worst jumps are placed more closely by cutting their cells into parts. These two numbers keep
# the further nodes to 8,192, about as many as a grid has already.
MOST_JUMPS, PARTS_AT_A_JUMP = 64, 128
# A jump among rare types may still invite a lie, so each cell counts as having at least this
# chance. At the full effort, any jump of more than 1% of a typical value is then placed.
LEAST_CHANCE = 1e-5


def subdivide(nodes: Array, parts: int) -> Array:
    """The nodes that cut each cell into equal parts."""
    inner = nodes[:-1, None] + np.diff(nodes)[:, None] * np.arange(parts) / parts
    return np.unique(np.append(inner, nodes[-1]))


def simpson(height: Any, measure: Any) -> Array:
    """∫ height d(measure) over intervals, from both functions at their starts, middles and ends.

    Those three run along the first axis. This is Simpson's rule, as Richardson's combination of
    the trapezoid rule on the two halves and on the whole, so it needs no derivative of the measure.
    """

    def trapezoid(left: int, right: int) -> Array:
        return (height[left] + height[right]) / 2 * (measure[right] - measure[left])

    return (4 * (trapezoid(0, 1) + trapezoid(1, 2)) - trapezoid(0, 2)) / 3


def refine(
    evaluate: Callable[[Array], Array],
    nodes: Array,
    too_coarse: Callable[[Array, Array, Array, Array], Array],
) -> tuple[Array, Array]:
    """Halve cells while `too_coarse(width, at_left, at_middle, at_right)` says so.

    `evaluate` returns an array of shape (quantities, points). The result is the finer nodes, and
    that array for them. A later call may bring further quantities, which are 0 at earlier points.
    """
    values = evaluate(nodes)
    all_nodes, all_values = [nodes], [values]
    left, right, at_left, at_right = nodes[:-1], nodes[1:], values[:, :-1], values[:, 1:]
    for _ in range(MOST_HALVINGS):
        if not 0 < left.size <= MOST_OPEN_CELLS:
            break
        checkpoint()
        middle = (left + right) / 2
        at_middle = evaluate(middle)
        if further := len(at_middle) - len(at_left):
            at_left, at_right, *all_values = (
                np.pad(earlier, ((0, further), (0, 0)))
                for earlier in (at_left, at_right, *all_values)
            )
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
    """For each cell, the largest jump of any function in it, as a share of `scale` up to 1.

    `rows` has shape (functions, nodes). A jump is the part of the change across a cell that twice
    the gentler slope of the two neighbouring cells does not explain.
    """
    width, most = np.diff(nodes), np.zeros(max(nodes.size - 3, 0))
    for some in few_at_a_time(len(rows), nodes.size):
        rise = np.abs(np.diff(rows[some]))
        slope = rise / width
        step = rise[:, 1:-1] - 2 * width[1:-1] * np.minimum(slope[:, :-2], slope[:, 2:])
        np.maximum(most, step.max(axis=0), out=most)
    return np.concatenate([[0], np.minimum(most, scale) / scale, [0]])


def around_jumps(nodes: Array, rows: Array, chances: Array, scale: float, effort: Effort) -> Array:
    """Further nodes in each cell whose jump, times its chance, is ten times the grid's error."""
    harm = jumps(nodes, rows, scale) * np.maximum(chances, LEAST_CHANCE)
    cells = np.argsort(-harm)[: min(np.count_nonzero(harm > 10 * effort.grid_error), MOST_JUMPS)]
    steps = np.arange(1, PARTS_AT_A_JUMP) / PARTS_AT_A_JUMP
    return (nodes[cells, None] + np.diff(nodes)[cells, None] * steps).ravel()
