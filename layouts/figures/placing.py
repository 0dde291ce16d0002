"""Names for a few dots, each right beside its own and clear of the others."""

import numpy as np

from mechanism.support.arguments import Array

# The smallest plotting area, a letter's width and a line's height, in pixels of 12 px type.
AREA, LETTER, LINE = np.array([300.0, 270.0]), 6.4, 15.0
# From a dot's centre to its name.
CLEARANCE = 8
# Plotly's positions, from the most wanted, with their directions.
SIDES = {
    "top right": (1, 1),
    "middle right": (1, 0),
    "bottom right": (1, -1),
    "bottom left": (-1, -1),
    "middle left": (-1, 0),
    "bottom center": (0, -1),
    "top center": (0, 1),
    "top left": (-1, 1),
}
# What it costs a name to cover another, to leave the plot, to cover a dot, and a point of a curve.
ON_A_NAME, OUTSIDE, ON_A_DOT, ON_THE_CURVE = 1000, 300, 20, 4


def boxes_around(dot: Array, name: str) -> tuple[Array, Array]:
    """In pixels: the name's centre on each side of its dot, and its half width and height."""
    rows = name.split("<br>")
    half = np.array([LETTER * max(map(len, rows)), LINE * len(rows)]) / 2
    return dot + np.array(list(SIDES.values())) * (half + CLEARANCE), half


def sides_for(points: Array, names: list[str], others: Array, curve: Array) -> list[str]:
    """Rows are (x, y), as shares of the plot. `others` are dots that have no name."""
    dots, curve = np.vstack([points, others]) * AREA, curve * AREA
    placed: list[tuple[Array, Array]] = []
    sides = []
    for dot, name in zip(points * AREA, names, strict=True):
        centres, half = boxes_around(dot, name)
        costs = OUTSIDE * (np.abs(centres - AREA / 2) + half > AREA / 2 + CLEARANCE).any(axis=1)
        for places, cost in ((dots, ON_A_DOT), (curve, ON_THE_CURVE)):
            costs += cost * (np.abs(centres[:, None] - places) < half + 2).all(axis=2).sum(axis=1)
        for centre, size in placed:
            costs += ON_A_NAME * (np.abs(centres - centre) < half + size).all(axis=1)
        placed.append((centres[costs.argmin()], half))
        sides.append(list(SIDES)[costs.argmin()])
    return sides
