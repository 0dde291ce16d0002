"""Labels for dots that may lie close together, placed so that they cover nothing."""

import re

import numpy as np

from mechanism.support.arguments import Array

from .base import Trace, guide, labels

# The smallest plotting area, a letter's width and a line's height, in pixels of 12 px type.
AREA, LETTER, LINE = np.array([300.0, 270.0]), 6.2, 15.0
DISTANCES = np.array([7.0, 20, 36, 56, 80, 110])
ANGLES = np.radians([0, 30, -30, 180, 60, -60, 150, -150, 90, -90, 120, -120])
ALONG_A_LEADER = np.linspace(0.2, 0.9, 6)[:, None]


def place_labels(points: Array, names: list[str], curve: Array, ranges: Array) -> list[Trace]:
    """Rows are (x, y); those of `ranges` are the axes' ends. A far label gets a line to its dot."""
    pixels = AREA / np.diff(ranges, axis=1)[:, 0]
    dots, along = ((places - ranges[:, 0]) * pixels for places in (points, curve))
    directions = np.tile(np.column_stack([np.cos(ANGLES), np.sin(ANGLES)]), (DISTANCES.size, 1))
    distances = np.repeat(DISTANCES, ANGLES.size)
    sides, reaches = np.sign(directions.round(9)), directions * distances[:, None]
    shifts = np.where(sides[:, :1] == 0, sides, sides * [1, 0])
    leads = reaches[:, None] * ALONG_A_LEADER
    # The centre, half size and cost of what a label should avoid: dots, the curve, the zero line.
    centres = np.vstack([dots, along, [0, -ranges[1, 0] * pixels[1]]])
    halves = np.vstack([np.full(dots.shape, 4.0), np.full(along.shape, 1.0), [AREA[0], -2]])
    costs = np.array([400] * len(dots) + [60] * len(along) + [25], dtype=float)
    words, leaders = [], []
    for dot, name in zip(dots, names, strict=True):
        rows = re.sub("</?span.*?>", "", name).split("<br>")
        half = np.array([LETTER * max(map(len, rows)), LINE * len(rows)]) / 2
        anchors = dot + reaches
        middles = anchors + shifts * half
        covers = costs @ _overlap(middles, centres, half + halves)
        outside = np.maximum(np.abs(middles - AREA / 2) + half - AREA / 2, 0).sum(axis=1)
        penalties = covers + 40 * outside + distances
        # Points along each line to the dot, which should cross no other dot or label.
        ways = dot + leads
        others = (costs >= 400) & (np.abs(centres - dot) > halves).any(axis=1)
        obstacles = centres[others], halves[others]
        if _overlap(ways[best := penalties.argmin()], *obstacles).any():
            best = np.argmin(penalties + 100 * _overlap(ways, *obstacles).any(axis=2).sum(axis=0))
        centres = np.concatenate([centres, middles[best, None], ways[best]])
        halves = np.concatenate([halves, half[None], 0 * ways[best]])
        costs = np.concatenate([costs, [1000] + [50] * len(ways[best])])
        (x, y), (dot_x, dot_y) = (ranges[:, 0] + at / pixels for at in (anchors[best], dot))
        across, up = sides[best]
        beside = "middle right" if across > 0 else "middle left"
        position = beside if across else "top center" if up > 0 else "bottom center"
        words.append((float(x), float(y), name, position))
        if distances[best] > DISTANCES[0]:
            leaders += [(float(dot_x), float(dot_y)), (float(x), float(y)), (None, None)]
    lines = [guide([x for x, _ in leaders], [y for _, y in leaders])] if leaders else []
    return [*lines, labels(words)]


def _overlap(points: Array, centres: Array, halves: Array) -> Array:
    """For each box, whether each point lies in it."""
    # With the boxes first, each comparison runs over one long row of points.
    x, y = points.reshape(-1, 2).T.copy()
    across = np.abs(x - centres[:, :1]) < halves[:, :1]
    return (across & (np.abs(y - centres[:, 1:]) < halves[:, 1:])).reshape(-1, *points.shape[:-1])
