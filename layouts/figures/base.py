"""Colours and building blocks. The browser adds the theme: ink, grid, type size, line width."""

import html
import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mechanism.solving.palette import GREY, INK, PINK
from mechanism.support.arguments import Array

Trace = dict[str, Any]

# For money, so that it is not mistaken for a consumer set.
SLATE = "#6f72a8"
ROUND_ENDS = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10)


@dataclass(frozen=True)
class Plot:
    figure: dict[str, Any]
    caption: str
    # For a picture in black and white: types to mark on the axes, whether they are exact, and the
    # regions, of which it draws only the borders.
    marks: tuple[float, ...] = ()
    exact: bool = False
    regions: dict[tuple[int, ...], Array] | None = None


def plot(traces: list[Trace], x: Trace, y: Trace, caption: str, **layout: Any) -> Plot:
    return Plot({"data": traces, "layout": {"xaxis": x, "yaxis": y, **layout}}, caption)


def axis(title: str, low: float, high: float, **more: Any) -> Trace:
    return {"title": {"text": title}, "range": [low, high], **more}


def fitted_axis(title: str, amounts: Any, least: float, **more: Any) -> Trace:
    """An axis through zero that the amounts fill. The browser holds it still during a drag."""
    low, high = min(float(np.min(amounts)), 0), max(float(np.max(amounts)), 0)
    top = _round_end(max(high, least, -low / 8))
    bottom = -_round_end(-low) if low < -0.02 * top else -0.02 * top
    return axis(title, bottom, top, uirevision="held", **more)


def _round_end(needed: float) -> float:
    power = 10.0 ** math.floor(math.log10(1.04 * needed))
    return next(end * power for end in ROUND_ENDS if end * power >= 1.039 * needed)


def log_axis(title: str, low: float, high: float) -> Trace:
    return axis(title, math.log10(low), math.log10(high), type="log", dtick=1, tickformat=",d")


def wrapped(words: str, width: int) -> str:
    """Plain words as Plotly's markup, which has no line breaks of its own."""
    return "<br>".join(html.escape(row, quote=False) for row in textwrap.wrap(words, width))


def listed(values: Any) -> list[Any]:
    """Ten decimals, which keeps replies short. NaN breaks a line."""
    return values.round(10).tolist() if isinstance(values, np.ndarray) else list(values)


def line(name: str, x: Any, y: Any, colour: str = INK, dash: str = "solid", **more: Any) -> Trace:
    style = {"color": colour, "dash": dash}
    return {"name": name, "x": listed(x), "y": listed(y), "mode": "lines", "line": style, **more}


def guide(x: Any, y: Any, colour: str = GREY) -> Trace:
    """A thin dotted line. Traces with no name are decoration, and stay out of downloaded data."""
    return {
        "x": listed(x),
        "y": listed(y),
        "mode": "lines",
        "line": {"color": colour, "dash": "dot", "width": 1},
        "hoverinfo": "skip",
    }


def area(name: str, x: Any, y: Any, colour: str, opacity: float, edge: float = 0) -> Trace:
    style = {"color": colour, "width": edge}
    fill = {"fill": "toself", "fillcolor": tint(colour, opacity), "hoverinfo": "skip"}
    return line(name, x, y) | {"line": style} | fill


def dots(
    name: str, x: Any, y: Any, colour: str = INK, size: int = 10, symbol: str = "circle"
) -> Trace:
    marker = {"color": colour, "size": size, "symbol": symbol}
    return {
        "name": name,
        "x": listed(x),
        "y": listed(y),
        "mode": "markers",
        "marker": marker,
        "cliponaxis": False,
    }


def labels(placed: Sequence[tuple[float, float | str, str, str]]) -> Trace:
    """Each is x, y, the words, and where they sit relative to the point."""
    x, y, words, positions = map(list, zip(*placed, strict=True)) if placed else ([], [], [], [])
    text = {"text": words, "textposition": positions, "cliponaxis": False}
    return {"x": x, "y": y, "mode": "text", "hoverinfo": "skip", **text}


def bars(name: str, x: Any, y: Any, colour: str, **more: Any) -> Trace:
    return {
        "type": "bar",
        "name": name,
        "x": listed(x),
        "y": listed(y),
        "marker": {"color": colour},
        **more,
    }


def tint(colour: str, opacity: float) -> str:
    return f"rgba({int(colour[1:3], 16)},{int(colour[3:5], 16)},{int(colour[5:], 16)},{opacity})"


def steady(usual: float, needed: float) -> float:
    """An axis limit that holds still, doubling only when the data would not fit."""
    usual = usual if usual > 0 else 1.0
    return usual * 2.0 ** math.ceil(math.log2(needed / usual)) if needed > usual * 1.0001 else usual


def stepwise(
    name: str,
    x: Array,
    y: Array,
    scale: float,
    colour: str = INK,
    dash: str = "solid",
    gap: float = 0.0,
) -> list[Trace]:
    """A curve that breaks at each jump, and a dotted line across the gaps.

    A jump is a change between two all but equal x or, on a plain grid, one larger than `gap`.
    """
    xs, ys = listed(x), listed(y)
    change = np.abs(y[1:] - y[:-1])
    steep = (x[1:] - x[:-1] < 1e-6 * (x[-1] - x[0])) & (change > 1e-4 * scale)
    if gap:
        steep |= change > gap
    across_x, across_y = [], []
    for index in steep.nonzero()[0][::-1].tolist():
        across_x += [xs[index], xs[index], None]
        across_y += [ys[index], ys[index + 1], None]
        xs.insert(index + 1, None)
        ys.insert(index + 1, None)
    return [
        line(name, xs, ys, colour, dash),
        *([guide(across_x, across_y, colour)] if across_x else []),
    ]


def ironed_bands(intervals: Array, bottom: float, top: float) -> list[Trace]:
    x = [point for start, end, _ in intervals.tolist() for point in (start, end, end, start, None)]
    return (
        [area("ironed interval", x, [bottom, bottom, top, top, None] * len(intervals), PINK, 0.16)]
        if x
        else []
    )
