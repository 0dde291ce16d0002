"""The pictures of “Be the seller”: a row of fans, then a square of evenings. All is in points."""

from collections.abc import Sequence

import numpy as np

from mechanism.solving.labels import label_place
from mechanism.solving.palette import BLUE, GREEN, GREY, INK, SETS
from mechanism.support.arguments import Array
from mechanism.two_buyers.polygons import ConsumerSet

from ..figures.base import SLATE, Plot, Trace, area, axis, dots, guide, labels, line, plot, tint
from ..figures.regions import Regions
from ..live.points import POINTS
from ..settings.be_the_seller import ALONE_EDGE, PRICE, TOTAL_EDGE
from .seller_steps import RINGED, ROW

Point = tuple[float, float]
Track = dict[Point, float]

WHO = {(): "nobody", (0,): "fan 1", (1,): "fan 2", (0, 1): "both"}
# The least area, and the least width, of a region that has room for its name.
LABEL_AREA, LABEL_WIDTH = 250, 13
BAR_HALF_WIDTH = 0.36
STUB = 10


def _edge(
    key: str, ends: Sequence[Point], knob: Point, track: Track, colour: str = SLATE
) -> list[Trace]:
    """A line to drag. `track` leads across it, and has the setting's value at each corner."""
    (x, y), (along, up) = zip(*ends, strict=True), zip(*track, strict=True)
    drawn = line("", x, y, colour, hoverinfo="skip", meta="edge", ids=[key])
    drawn["track"] = {"x": along, "y": up, "customdata": list(track.values())}
    rings = (
        dots("", knob[:1], knob[1:], paint, size) | {"hoverinfo": "skip"}
        for paint, size in ((colour, 20), ("#ffffff", 8))
    )
    return [drawn, *rings]


def _boxes(name: str, spans: list[tuple[int, float, float]], colour: str, opacity: float) -> Trace:
    """Each span is a fan's place in the row, and the box's bottom and top."""
    sides = (-BAR_HALF_WIDTH, BAR_HALF_WIDTH, BAR_HALF_WIDTH, -BAR_HALF_WIDTH)
    x = [at for place, *_ in spans for at in (*(place + side for side in sides), None)]
    y = [at for _, low, high in spans for at in (low, low, high, high, None)]
    return area(name, x, y, colour, opacity)


def _people(name: str, places: list[int], colour: str) -> list[Trace]:
    """A head and shoulders below each bar."""
    arc = np.linspace(0, np.pi, 9)
    x = [at for place in places for at in (*(place + 0.22 * np.cos(arc)).round(3).tolist(), None)]
    y = [*(6 * np.sin(arc) - 16).round(2).tolist(), None] * len(places)
    head = dots(name, places, [-6.5] * len(places), colour, 13) | {"hoverinfo": "skip"}
    return [area("", x, y, colour, 1), head]


def row_of_fans(price: int) -> Plot:
    buying = [place for place, value in enumerate(ROW) if value >= price]
    others = [place for place in range(len(ROW)) if place not in buying]
    left, right = -0.6, len(ROW) - 0.4
    words = [(place, -18, str(value), "bottom center") for place, value in enumerate(ROW)]
    traces = [
        _boxes("pays you", [(place, 0, price) for place in buying], GREEN, 0.85),
        _boxes("keeps", [(place, price, ROW[place]) for place in buying], GREEN, 0.25),
        _boxes("does not buy", [(place, 0, ROW[place]) for place in others], GREY, 0.3),
        *_people("buyers", buying, GREEN),
        *_people("others", others, GREY),
        *_edge(
            PRICE.key,
            [(left, price), (right, price)],
            (right, price),
            {(right, 0): 0, (right, POINTS): POINTS},
        ),
        labels([*words, (right - 0.25, price + 1, f"<b>price {price}</b>", "top left")]),
    ]
    return plot(
        traces,
        axis("", left, right, visible=False),
        axis("", -26, 107, visible=False),
        "",
        margin={"l": 4, "r": 16, "t": 6, "b": 4},
    )


def _square(traces: list[Trace], amount: str = "value") -> Plot:
    ticks = {"showgrid": False, "dtick": 50}
    return plot(
        traces,
        axis(f"fan 1's {amount}", 0, POINTS, **ticks),
        axis(f"fan 2's {amount}", 0, POINTS, scaleanchor="x", **ticks),
        "",
        margin={"t": 12},
    )


def _ringed() -> list[Trace]:
    x, y = RINGED[:1], RINGED[1:]
    each = dots("the ringed evening", x, y, INK, 7), dots("", x, y, INK, 17, "circle-open")
    return [trace | {"hoverinfo": "skip"} for trace in each]


def _cloud(evenings: Array, opacity: float) -> Trace:
    return dots("evenings", evenings[:, 0], evenings[:, 1], tint(GREY, opacity), 5) | {
        "hoverinfo": "skip"
    }


def square_of_evenings(evenings: Array) -> Plot:
    """The latest evening has lines to its two values."""
    x, y = evenings[-1].tolist()
    words = [
        (x, 1, f" <b>{x:.0f}</b> ", "top left" if x > 50 else "top right"),
        (1, y, f" <b>{y:.0f}</b>", "bottom right" if y > 50 else "top right"),
    ]
    latest = dots("the latest evening", [x], [y], INK, 11)
    return _square([_cloud(evenings, 0.9), guide([0, x, x], [y, y, 0], INK), latest, labels(words)])


def _coloured(regions: Regions, earned: dict[ConsumerSet, str]) -> list[Trace]:
    traces, words = [], []
    for served, outline in regions.items():
        corners = (POINTS * outline).round(6).tolist()
        x, y = zip(*corners, corners[0], strict=True)
        traces.append(area(WHO[served], x, y, SETS[served][1], 0.42 if served else 0.1))
        across, up, size = label_place(corners)
        if size > LABEL_AREA and min(np.ptp(x), np.ptp(y)) > LABEL_WIDTH:
            name = f"<b>{WHO[served]}</b>" + f"<br>{earned.get(served)}" * (served in earned)
            covers_the_ring = abs(across - RINGED[0]) < 16 and abs(up - RINGED[1]) < 12
            words.append((across, RINGED[1] - 13 if covers_the_ring else up, name, "middle center"))
    return [*traces, labels(words)]


def square_at_a_price(
    regions: Regions,
    cutoff: float,
    prices: dict[float, float],
    profits: tuple[int, int],
    minimum: int,
    evenings: Array | None = None,
) -> Plot:
    """`prices` has the price for each cutoff, and `profits` what one and two buyers bring."""
    one, two = (f"you {profit:+}".replace("-", "−") for profit in profits)
    *fills, names = _coloured(regions, {(0,): one, (1,): one, (0, 1): two})
    start = 0 if minimum == 1 else cutoff
    upright = _edge(
        PRICE.key,
        [(cutoff, start), (cutoff, POINTS)],
        (cutoff, cutoff),
        {(own, 0): price for own, price in prices.items()},
    )
    level = _edge(
        PRICE.key,
        [(start, cutoff), (POINTS, cutoff)],
        (cutoff, cutoff),
        {(0, own): price for own, price in prices.items()},
    )
    dotted = _ringed() if evenings is None else [_cloud(evenings, 0.3)]
    return _square([*fills, *dotted, names, level[0], *upright])


def _ways_in(entries: list[float]) -> list[Trace]:
    """From the ringed evening to the lowest value at which each fan would still watch."""
    (x, y), (first, second) = RINGED, entries
    ways = ([x, min(first, x)], [y, y]), ([x, x], [y, min(second, y)])
    return [line("", across, up, INK, "dot", hoverinfo="skip") for across, up in ways]


def square_with_edges(regions: Regions, alone: int, total: int, entries: list[float]) -> Plot:
    """Each edge borders on “nobody”. One that has no such stretch is drawn as a stub."""
    reach = max(min(alone, total - alone), STUB)
    half = max(min(alone - total / 2, total / 2), min(STUB / 2, total / 2))
    low, high = total / 2 - half, total / 2 + half
    across: Track = {(0, 0): 0, (POINTS, 0): POINTS}
    up: Track = {(0, 0): 0, (0, POINTS): POINTS}
    diagonal: Track = {(0, 0): 0, (POINTS, POINTS): 2 * POINTS}
    edges = [
        *_edge(ALONE_EDGE.key, [(alone, 0), (alone, reach)], (alone, STUB / 2), across, BLUE),
        *_edge(ALONE_EDGE.key, [(0, alone), (reach, alone)], (STUB / 2, alone), up, BLUE),
        *_edge(TOTAL_EDGE.key, [(low, high), (high, low)], (total / 2, total / 2), diagonal, GREEN),
    ]
    return _square([*_coloured(regions, {}), *_ways_in(entries), *_ringed(), *edges])


def best_square(regions: Regions) -> Plot:
    return _square(_coloured(regions, {}), "keenness")
