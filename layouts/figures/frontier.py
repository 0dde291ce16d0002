"""Who gains: the seller's profit against the buyers' surplus."""

import math

import numpy as np

from mechanism.formats.catalogue import EVERY_FORMAT, FIRST_BEST, SHARING
from mechanism.model.results import ESTIMATES, FEASIBLE, OPTIMAL, UNCHECKED, UPPER_BOUND
from mechanism.plot_data.who_gains import WhoGains
from mechanism.solving.palette import GREEN, RED
from mechanism.support.arguments import Array
from mechanism.welfare.break_even import Point

from ..numbers import number, percent, rounded_up, short_of_one
from .base import SLATE, Plot, Trace, dots, fitted_axis, guide, line, plot
from .formats import CLEAR
from .placing import place_labels

# Dots nearer than this share of the plot have one label.
TOGETHER = 0.012
# Amounts below this are within the error of quadrature, so the plot does not zoom in on them.
NEGLIGIBLE = 1e-8
DOUBTS = {
    OPTIMAL: "",
    UNCHECKED: " Not yet searched for lies.",
    UPPER_BOUND: " Some buyer would lie, so the curve is not attainable.",
}


def frontier_line(gains: WhoGains) -> Trace:
    """Through the break-even point, which lies between two of the traced weights."""
    found, even = gains.frontier, gains.break_even
    at = int(np.searchsorted(found.weight, even.weight))
    weights, surplus, profit = (
        np.insert(column, at, value)
        for column, value in (
            (found.weight, even.weight),
            (found.buyer_surplus, even.buyer_surplus),
            (found.profit, even.profit),
        )
    )
    hover = {"customdata": weights.round(4).tolist(), "hovertemplate": "w = %{customdata}"}
    return line("frontier", surplus, profit, SLATE, meta="path", **hover)


def frontier_plot(gains: WhoGains, current: Point) -> Plot:
    curve, marked = frontier_line(gains), _marked(gains)
    # A first best far above the rest would squeeze them into a corner.
    ceiling = max(1.5 * max(curve["y"]), 0.6 * float(np.ptp(curve["y"])))
    if (known := marked[FIRST_BEST.key])["y"][0] > 1.4 * ceiling > 0:
        pointer = dots("", [0], [ceiling], FIRST_BEST.colour, 9, "triangle-up-open")
        label = f"{known['name']}, up at {number(known['y'][0])}"
        marked[FIRST_BEST.key] = pointer | {"name": label, "hoverinfo": "skip"}
    points = np.array([(trace["x"][0], trace["y"][0]) for trace in marked.values()])
    everything = np.vstack([points, np.column_stack([curve["x"], curve["y"]])])
    size = float(np.abs(everything).max())
    size = size if size > NEGLIGIBLE else 1.0
    x = fitted_axis(
        "buyers' surplus", 1.05 * np.append(everything[:, 0], gains.efficient.welfare), size / 100
    )
    y = fitted_axis("seller's profit", 1.08 * everything[:, 1], size / 100, zeroline=True)
    x["range"][0] = min(x["range"][0], -0.04 * x["range"][1])
    y["range"][0] = min(y["range"][0], -0.12 * y["range"][1])
    ranges = np.array([x["range"], y["range"]])
    along = np.column_stack(
        [np.interp(np.linspace(0, 1, 30), curve["customdata"], curve[key]) for key in "xy"]
    )
    places, names = _shared_labels(points, list(map(_with_swatch, marked.values())), ranges)
    ring = dots("your weight", [current.buyer_surplus], [current.profit], SLATE, 20, "circle-open")
    drawn = [curve, *_handing_back(gains.efficient), *place_labels(places, names, along, ranges)]
    if marked[FIRST_BEST.key] is not known:
        del marked[FIRST_BEST.key]["name"]
        drawn.append(known | {"cliponaxis": True})
    return plot([*drawn, *marked.values(), ring | {"meta": "handle"}], x, y, _story(gains))


def _with_swatch(dot: Trace) -> str:
    """Where dots crowd, the colour says which one a name belongs to."""
    return f'<span style="color:{dot["marker"]["color"]}">▌</span>{dot["name"]}'


def _handing_back(efficient: Point) -> list[Trace]:
    """An efficient seller with a profit could give it to the buyers, one for one."""
    x, y = [efficient.buyer_surplus, efficient.welfare], [efficient.profit, 0]
    return [guide(x, y, SLATE)] * (efficient.profit > 0)


def _marked(gains: WhoGains) -> dict[str, Trace]:
    def point(name: str, at: Point, colour: str) -> Trace:
        return dots(name, [at.buyer_surplus], [at.profit], colour, 11, "diamond")

    traces = {"efficient": point("Efficient, with no loss", gains.efficient, GREEN)}
    if gains.break_even.weight < 1:
        traces["efficient"] = point("Efficient", gains.efficient, RED)
        traces["even"] = point("Break even", gains.break_even, GREEN)
    for key, dot in gains.dots.items():
        entry, result = EVERY_FORMAT[key], dot.expected
        name = "Most profit" if key == "optimal" else entry.label
        symbol = "circle-open" if dot.strategy_proof is False else "circle"
        trace = dots(name, [result.buyer_surplus], [result.profit], entry.colour, 8, symbol)
        hint = f"{entry.explanation}{'; not strategy-proof' * (dot.strategy_proof is False)}"
        traces[key] = trace | {"hovertext": hint}
    return traces


def _shared_labels(points: Array, names: list[str], ranges: Array) -> tuple[Array, list[str]]:
    shares = points / np.diff(ranges, axis=1)[:, 0]
    groups: dict[int, list[str]] = {}
    for index, name in enumerate(names):
        near = (first for first in groups if math.dist(shares[first], shares[index]) < TOGETHER)
        groups.setdefault(next(near, index), []).append(name)
    return points[list(groups)], ["<br>".join(group) for group in groups.values()]


def _story(gains: WhoGains) -> str:
    found, even, efficient = gains.frontier, gains.break_even, gains.efficient
    about = "about " * (found.method in ESTIMATES)
    if found.note:
        story = found.note
    elif even.weight == 1:
        loss = (
            "no loss beyond the error"
            if about and efficient.profit < CLEAR * efficient.profit_error
            else "no loss"
        )
        story = f"Efficiency creates {about}{number(efficient.welfare)} and makes {loss}."
        story += " The dotted end hands its profit to the buyers." * (efficient.profit > 0)
    else:
        how = "by a lottery " * gains.by_lottery
        story = (
            f"Efficiency loses the seller {about}{number(-efficient.profit)}. Breaking even, "
            f"{how}at w {'≈' if about else '='} {short_of_one(even.weight, 2)}, keeps {about}"
            f"{percent(even.welfare / efficient.welfare)} of its welfare."
        )
    story += " The ring is the chosen w. Hollow dots are not strategy-proof."
    for entry in SHARING:
        if gains.dots[entry.key].strategy_proof is False:
            story += f" {entry.label} is not, so its dot assumes honest buyers."
    story += DOUBTS.get(found.status, " The curve is not proved best.")
    if not gains.factors and found.status in (OPTIMAL, FEASIBLE):
        story += " Lies were ruled out at w = 0; set w to search at another weight."
    if about:
        errors = [*found.profit_error, *found.welfare_error]
        error = max(*errors, *(dot.expected.standard_error for dot in gains.dots.values()))
        story += (
            f" Standard errors are at most {rounded_up(error, number(error))}."
            if math.isfinite(error)
            else " The tail is too heavy for a standard error."
        )
    return story
