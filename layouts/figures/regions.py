"""Who is served at each pair of types."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from mechanism.formats.catalogue import EVERY_FORMAT
from mechanism.solving.labels import label_place
from mechanism.solving.palette import INK, PINK, SETS
from mechanism.support.arguments import Array
from mechanism.two_buyers.anatomy import Anatomy
from mechanism.two_buyers.polygons import ConsumerSet

from .base import Plot, Trace, area, axis, dots, guide, labels, line, plot

Regions = dict[ConsumerSet, Array]
Window = tuple[float, float]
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


def borders(regions: Regions, window: Window) -> Iterator[list[list[float]]]:
    """The lines between regions as polylines, each drawn once."""
    near = 1e-6 * (window[1] - window[0])

    def on_frame(start: list[float], end: list[float]) -> bool:
        return any(
            abs(a - side) + abs(b - side) < near
            for a, b in zip(start, end, strict=True)
            for side in window
        )

    def drawn_elsewhere(consumers: ConsumerSet, start: list[float], end: list[float]) -> bool:
        # Sharing draws all its own edges. That leaves each single buyer's sides facing the origin
        # and, once only, the diagonal.
        (x1, y1), (x2, y2) = (start, end) if consumers == (0,) else (start[::-1], end[::-1])
        diagonal = abs(x1 - y1) + abs(x2 - y2) < near
        facing = abs(x1 - x2) < near and x1 < leftmost + near
        return consumers != (0, 1) and not (facing or (diagonal and consumers == (0,)))

    leftmost = float(regions[0,][:, 0].min()) if (0,) in regions else 0.0
    for consumers, outline in regions.items():
        corners = outline.tolist()
        run: list[list[float]] = []
        for start, end in pairwise(corners + corners[:1]) if consumers else ():
            if on_frame(start, end) or drawn_elsewhere(consumers, start, end):
                yield from [run] * bool(run)
                run = []
            else:
                run += [end] if run else [start, end]
        yield from [run] * bool(run)


def overlay_label(key: str) -> str:
    """An overlay is a selling format, or else another setting under its own name."""
    return EVERY_FORMAT[key].label if key in EVERY_FORMAT else key


def _overlay(key: str, regions: Regions, window: Window) -> Trace:
    colour, dash = (
        (EVERY_FORMAT[key].colour, EVERY_FORMAT[key].dash) if key in EVERY_FORMAT else (INK, "dash")
    )
    runs = [np.round(run, 6).tolist() for run in borders(regions, window)] or [[]]
    x, y = zip(*(point for run in runs for point in (*run, (None, None))), strict=True)
    return line(overlay_label(key), x, y, colour, dash, showlegend=True, hoverinfo="name")


def _trail(start: tuple[float, float], end: tuple[float, float]) -> Trace:
    x, y = zip(start, end, strict=True)
    ring = dots("before", x, y, symbol="circle-open")
    words = {"text": ["before ", ""], "textposition": "middle left"}
    return ring | words | {"mode": "lines+markers+text", "line": {"color": INK, "width": 1.2}}


def regions_plot(
    regions: Regions,
    window: Window,
    caption: str,
    *,
    anatomy: Anatomy | None = None,
    ironed: Sequence[tuple[float, float, bool]] = (),
    overlays: dict[str, Regions] | None = None,
    marked: tuple[float, float] | None = None,
    came_from: tuple[float, float] | None = None,
) -> Plot:
    low, high = window
    traces, words = [], []
    for consumers, outline in regions.items():
        name, colour = SETS[consumers]
        corners = outline.round(10 if len(outline) < 9 else 6).tolist()
        x, y = zip(*corners, corners[0], strict=True)
        traces.append(area(name, x, y, colour, 0.42 if consumers else 0.1, edge=1))
        middle_x, middle_y, size = label_place(corners)
        if size > 0.012 * (high - low) ** 2:
            narrow = max(x) - min(x) < 0.2 * (high - low)
            words.append(
                (middle_x, middle_y, name.replace(" ", "<br>" if narrow else " "), "middle center")
            )
    for start, end, lottery in ironed:
        x, y = (start, end, end, start, start), (start, start, end, end, start)
        square = line("ironed interval", x, y, PINK, "dot", hoverinfo="skip")
        traces.append(square | (STRIPES if lottery else {}))
    # A sample has dozens, so only the widest is named.
    for start, end, lottery in sorted(ironed, key=lambda each: each[0] - each[1])[:1]:
        words.append((start, end, " ironed" + ": lottery" * lottery, "top right"))
    if anatomy and (marks := landmarks(anatomy, window)):
        exact = [t for t in (anatomy.x, anatomy.y, anatomy.z) if t is not None]
        traces.append(
            guide([x for t in exact for x in (t, t, None)], [low, high, None] * len(exact))
        )
        words += [(theta, high, f"<i>{name}</i>", "top center") for theta, name in marks]
    for key, other in (overlays or {}).items():
        traces.append(_overlay(key, other, window))
        if came_from:
            # A lesson's earlier borders stay behind its present ones.
            traces[-1]["line"] = {"color": INK, "dash": "dot", "width": 1}
    traces.append(labels(words))
    if marked and came_from and came_from != marked:
        traces.append(_trail(came_from, marked))
    if marked:
        first, second = ([theta] * (max(marked) <= high) for theta in marked)
        traces.append(dots("chosen types", first, second, size=12) | {"meta": "handle"})
    legend_rows = math.ceil(sum(max(len(overlay_label(key)) / 18, 1) for key in overlays or ()) / 2)
    return plot(
        traces,
        axis("buyer 1's type θ₁", low, high, showgrid=False),
        axis("buyer 2's type θ₂", low, high, scaleanchor="x", showgrid=False),
        caption,
        showlegend=bool(overlays),
        legend={"yref": "container", "y": 0, "yanchor": "bottom"},
        margin={"b": 40 + 22 * legend_rows + 6 * bool(overlays)},
    )
