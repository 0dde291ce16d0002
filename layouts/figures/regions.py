"""Who is served at each pair of types."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from mechanism.formats.catalogue import EVERY_FORMAT
from mechanism.solving.labels import label_place
from mechanism.solving.palette import INK, PINK, SETS
from mechanism.support.arguments import Array
from mechanism.two_buyers.anatomy import Anatomy
from mechanism.two_buyers.polygons import ConsumerSet

from .base import Plot, Trace, area, axis, dots, guide, labels, line, plot, wrapped

Regions = dict[ConsumerSet, Array]
Window = tuple[float, float]
# A region's label lists up to this many buyers besides the first two.
MOST_NAMED = 3
# A letter's width and a line's height in the smallest square, as shares of its side.
LETTER, LINE = 0.035, 0.085
Label = tuple[float, float, str, str]
# Both buyers' colours, opaque, where a lottery picks one of them.
STRIPES = {
    "fill": "toself",
    "fillpattern": {
        "shape": "/",
        "size": 14,
        "solidity": 0.5,
        "fgcolor": "#6fa6cc",
        "bgcolor": "#cfa94f",
        "fgopacity": 1,
    },
}


def landmarks(anatomy: Anatomy, window: Window) -> list[tuple[float, str]]:
    """x, y and z from left to right. Those too close to tell apart share a label."""
    named = {"x": anatomy.x, "y": anatomy.y, "z": anatomy.z}
    merged: list[tuple[float, str]] = []
    for theta, name in sorted((t, n) for n, t in named.items() if t is not None and t <= window[1]):
        gap = (theta - merged[-1][0]) / (window[1] - window[0]) if merged else 1
        if gap < 0.035:
            merged[-1] = (merged[-1][0], f"{merged[-1][1]}{'=' if gap < 1e-7 else ','}{name}")
        else:
            merged.append((theta, name))
    return merged


def borders(
    regions: Regions, across: Window, up: Window | None = None
) -> Iterator[list[list[float]]]:
    """The lines between regions as polylines, each drawn once.

    Outlines run anticlockwise, so each border runs to the right, or down, in just one of them.
    """
    windows = across, up or across
    width, height = (high - low for low, high in windows)

    def is_drawn(start: list[float], end: list[float]) -> bool:
        on_frame = any(
            abs(a - side) + abs(b - side) < 1e-6 * (window[1] - window[0])
            for a, b, window in zip(start, end, windows, strict=True)
            for side in window
        )
        # The tilt settles an upright edge, whatever rounding did to it.
        return not on_frame and (end[0] - start[0]) / width > 1e-3 * (end[1] - start[1]) / height

    for outline in regions.values():
        corners = outline.tolist()
        run: list[list[float]] = []
        for start, end in pairwise(corners + corners[:1]):
            if is_drawn(start, end):
                run += [end] if run else [start, end]
            else:
                yield from [run] * bool(run)
                run = []
        yield from [run] * bool(run)


def set_name(consumers: ConsumerSet) -> str:
    """Who is served. Buyers count from 1 on a page, and a crowd is only counted."""
    pair, others = tuple(b for b in consumers if b < 2), [b + 1 for b in consumers if b >= 2]
    if not others:
        return SETS[pair][0]
    if len(others) > MOST_NAMED:
        return f"{SETS[pair][0]} + {len(others):,} others" if pair else f"{len(others):,} others"
    *first, last = [*(buyer + 1 for buyer in pair), *others]
    return f"{', '.join(map(str, first))} and {last}" if first else f"buyer {last}"


def _fills(regions: Regions) -> dict[ConsumerSet, tuple[str, float]]:
    """The colour says which of buyers 1 and 2 are served, and its shade how many others are."""
    fills: dict[ConsumerSet, tuple[str, float]] = {}
    for pair, (_, colour) in SETS.items():
        alike = [key for key in regions if tuple(b for b in key if b < 2) == pair]
        usual = 0.42 if pair else 0.1
        shades = np.linspace(0.7 * usual, usual + 0.16, len(alike)).round(2).tolist()
        fills |= {key: (colour, shades[i] if alike[1:] else usual) for i, key in enumerate(alike)}
    return fills


def overlay_label(key: str) -> str:
    """An overlay is a selling format, or else another setting under its own name."""
    return EVERY_FORMAT[key].label if key in EVERY_FORMAT else key


def _overlay(key: str, regions: Regions, across: Window, up: Window) -> Trace:
    colour, dash = (
        (EVERY_FORMAT[key].colour, EVERY_FORMAT[key].dash) if key in EVERY_FORMAT else (INK, "dash")
    )
    runs = [np.round(run, 6).tolist() for run in borders(regions, across, up)] or [[]]
    x, y = zip(*(point for run in runs for point in (*run, (None, None))), strict=True)
    return line(overlay_label(key), x, y, colour, dash, showlegend=True, hoverinfo="name")


def _trail(start: tuple[float, float], end: tuple[float, float]) -> Trace:
    x, y = zip(start, end, strict=True)
    ring = dots("before", x, y, symbol="circle-open")
    words = {"text": ["before ", ""], "textposition": "middle left"}
    return ring | words | {"mode": "lines+markers+text", "line": {"color": INK, "width": 1.2}}


def _beside_the_square(
    start: float, end: float, name: str, others: list[Label], window: Window
) -> Label:
    """Above an ironed square's corner or, if another label or the frame is in the way, below."""
    letter, row = (share * (window[1] - window[0]) for share in (LETTER, LINE))
    width = letter * len(name)
    left = min(start, window[1] - width)

    def is_free(middle: float) -> bool:
        return window[0] < middle < window[1] and not any(
            abs(x - left - width / 2) < (width + letter * len(words)) / 2
            and abs(y - middle) < row * (2 + words.count("<br>")) / 2
            for x, y, words, _ in others
        )

    heights = end + row / 2, end - row / 2, start + row / 2, start - row / 2
    return left, next(filter(is_free, heights), heights[0]), name, "middle right"


def regions_plot(
    regions: Regions,
    window: Window,
    caption: str,
    *,
    up: Window | None = None,
    anatomy: Anatomy | None = None,
    ironed: Sequence[tuple[float, float, bool]] = (),
    overlays: dict[str, Regions] | None = None,
    marked: tuple[float, float] | None = None,
    came_from: tuple[float, float] | None = None,
) -> Plot:
    """`window` is the range of buyer 1's types, and of buyer 2's unless `up` gives his."""
    (low, high), (bottom, top) = window, (up := up or window)
    traces, words, fills = [], [], _fills(regions)
    for consumers, outline in regions.items():
        name, corners = set_name(consumers), outline.round(10 if len(outline) < 9 else 6).tolist()
        x, y = zip(*corners, corners[0], strict=True)
        traces.append(area(name, x, y, *fills[consumers], edge=1))
        stretch = (top - bottom) / (high - low)
        middle_x, middle_y, size = label_place([[across, y / stretch] for across, y in corners])
        if size > 0.012 * (high - low) ** 2:
            narrow = max(x) - min(x) < LETTER * max(len(name), 6) * (high - low)
            name = wrapped(name, max(5, *map(len, name.split()))) if narrow else name
            words.append((middle_x, middle_y * stretch, name, "middle center"))
    for start, end, lottery in ironed:
        x, y = (start, end, end, start, start), (start, start, end, end, start)
        square = line("ironed interval", x, y, PINK, "dot", hoverinfo="skip")
        traces.append(square | (STRIPES if lottery else {}))
    # A sample has dozens, so only the widest is named.
    for start, end, lottery in sorted(ironed, key=lambda each: each[0] - each[1])[:1]:
        words.append(
            _beside_the_square(start, end, " ironed" + ": lottery" * lottery, words, window)
        )
    if anatomy and (marks := landmarks(anatomy, window)):
        exact = [t for t in (anatomy.x, anatomy.y, anatomy.z) if t is not None]
        traces.append(
            guide([x for t in exact for x in (t, t, None)], [low, high, None] * len(exact))
        )
        words += [(theta, high, f"<i>{name}</i>", "top center") for theta, name in marks]
    for key, other in (overlays or {}).items():
        traces.append(_overlay(key, other, window, up))
        if came_from:
            # A lesson's earlier borders stay behind its present ones.
            traces[-1]["line"] = {"color": INK, "dash": "dot", "width": 1}
    traces.append(labels(words))
    if marked and came_from and came_from != marked:
        traces.append(_trail(came_from, marked))
    if marked:
        first, second = ([theta] * (marked[0] <= high and marked[1] <= top) for theta in marked)
        traces.append(dots("chosen types", first, second, size=12) | {"meta": "handle"})
    legend_rows = math.ceil(sum(max(len(overlay_label(key)) / 18, 1) for key in overlays or ()) / 2)
    drawn = plot(
        traces,
        axis("buyer 1's type θ₁", low, high, showgrid=False),
        axis("buyer 2's type θ₂", bottom, top, scaleanchor="x", showgrid=False),
        caption,
        showlegend=bool(overlays),
        legend={"yref": "container", "y": 0, "yanchor": "bottom"},
        margin={"b": 40 + 22 * legend_rows + 6 * bool(overlays)},
    )
    return replace(drawn, regions=regions)


def with_grips(square: Plot, others: Sequence[tuple[str, float, bool]]) -> Plot:
    """Buyers 3, 4, … as handles: each has its setting, its type, and whether it is like buyer 2.

    Those like buyer 1 lie along the top edge, and the rest along the right.
    """
    layout = square.figure["layout"]
    (_, right), (_, top) = layout["xaxis"]["range"], layout["yaxis"]["range"]
    for number, (key, theta, upright) in enumerate(others, 3):
        x, y = (right, min(theta, top)) if upright else (min(theta, right), top)
        grip = dots(f"buyer {number}'s type", [x], [y], INK, 11, "diamond")
        grip |= labels([(x, y, str(number), "middle right" if upright else "top center")])
        keys = ["", key] if upright else [key, ""]
        square.figure["data"].append(grip | {"mode": "markers+text", "meta": "grip", "ids": keys})
    layout["margin"] |= {"t": 26, "r": 26}
    return square
