"""What virtual values on a continuum need of v: that it is continuous, and has a finite mean."""

import numpy as np

from mechanism.distributions.distribution import Function
from mechanism.support.arguments import Array

# v·(1 − F) fades in the tail if v has a finite mean. It has not faded if it keeps this share of
# its peak at the last node. The share is near 1, so that slowly fading tails are let through.
NOT_FADED = 0.9
# A step in v is looked into if it moves revenue by this share of its peak: ten times the error of
# the grid.
SMALLEST_JUMP = 1e-7
# A suspect cell is cut into this many parts. A steep stretch spreads its rise over them, while a
# jump leaves at least the following share of it in one.
PARTS = 256
KEPT_BY_A_JUMP = 0.1


def check_value(value: Function, worth: Array, nodes: Array, survival: Array) -> None:
    """Raise a ValueError unless v will do. `worth` is v at the nodes, of shape (sizes, nodes).

    `value` takes a row of types for each of those sizes.
    """
    revenue = np.abs(worth) * survival
    peak = revenue.max(axis=1)
    if ((revenue[:, -1] > NOT_FADED * peak) & (peak > 0)).any():
        raise ValueError("value grows so fast with theta that expected welfare is infinite.")

    # Each size's suspect is the cell whose rise most exceeds what its neighbours' slopes explain.
    rise, width = np.abs(np.diff(worth)), np.diff(nodes)
    slope = rise / width
    explained = width[1:-1] * np.maximum(slope[:, :-2], slope[:, 2:])
    excess = (rise[:, 1:-1] - explained) * survival[1:-2]
    rows, cell = np.arange(len(worth)), excess.argmax(axis=1) + 1
    if not (suspect := excess[rows, cell - 1] > SMALLEST_JUMP * peak).any():
        return
    closely = np.abs(np.diff(value(np.linspace(nodes[cell], nodes[cell + 1], PARTS + 1, axis=1))))
    if (jumps := suspect & (closely.max(axis=1) > KEPT_BY_A_JUMP * rise[rows, cell])).any():
        raise ValueError(
            f"value jumps near theta = {nodes[cell[jumps.argmax()]]:.4g}. "
            "With continuous types it must be continuous in theta."
        )
