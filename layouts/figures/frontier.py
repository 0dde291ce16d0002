"""Who gains: the seller's profit against the buyers' surplus."""

import math

import numpy as np
from numpy.typing import ArrayLike

from mechanism.formats.catalogue import EVERY_FORMAT, FIRST_BEST, OPTIMUM
from mechanism.model.results import ESTIMATES, FEASIBLE, OPTIMAL, UNCHECKED, UPPER_BOUND
from mechanism.plot_data.who_gains import WhoGains
from mechanism.solving.palette import GREEN, GREY, RED
from mechanism.support.arguments import Array
from mechanism.welfare.break_even import Point

from ..numbers import number, percent, rounded_up, short_of_one
from .base import SLATE, Plot, Trace, dots, fitted_axis, guide, line, plot, wrapped
from .formats import CLEAR
from .placing import sides_for

# Dots nearer than this share of the plot have one label.
TOGETHER = 0.025
# Amounts below this are within the error of quadrature, so the plot does not zoom in on them.
NEGLIGIBLE = 1e-8
# These ask for no report. Their dots are an equilibrium, also where they are not strategy-proof.
ONE_PRICE = "posted_price", "crowdfunding"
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


def frontier_plot(gains: WhoGains, current: Point, named: str = "posted_price") -> Plot:
    """Three points of the curve have names, and so has the one format that is `named`."""
    curve, (labelled, others) = frontier_line(gains), _marked(gains, named)
    fitted = [*labelled, *others, curve]
    across, up = (np.concatenate([trace[axis] for trace in fitted]) for axis in "xy")
    size = float(np.abs([across, up]).max())
    size = size if size > NEGLIGIBLE else 1.0
    x = fitted_axis(
        "buyers' surplus", np.append(1.25 * across, gains.efficient.welfare), size / 100
    )
    margin = 0.1 * max(np.ptp(up), up.max())
    y = fitted_axis("seller's profit", [up.min() - margin, up.max() + margin], size / 100)
    x["range"][0], y["zeroline"] = min(x["range"][0], -0.04 * x["range"][1]), True
    _name(labelled, others, curve, np.array([x["range"], y["range"]]))
    ring = dots("your weight", [current.buyer_surplus], [current.profit], SLATE, 20, "circle-open")
    drawn = [curve, *_handing_back(gains.efficient), *others, *labelled]
    return plot([*drawn, ring | {"meta": "handle"}], x, y, _story(gains, named))


def _name(labelled: list[Trace], others: list[Trace], curve: Trace, ranges: Array) -> None:
    """Gives each dot its words. Dots that all but coincide share them."""

    def shares(points: ArrayLike) -> Array:
        return (np.array(points) - ranges[:, 0]) / np.diff(ranges, axis=1)[:, 0]

    points, unnamed = (shares([dot["x"] + dot["y"] for dot in each]) for each in (labelled, others))
    groups: dict[int, list[str]] = {}
    for index, dot in enumerate(labelled):
        near = (first for first in groups if math.dist(points[first], points[index]) < TOGETHER)
        groups.setdefault(next(near, index), []).append(wrapped(dot["name"], 16))
    names = ["<br>≈ ".join(group) for group in groups.values()]
    weights = np.linspace(0, 1, 60)
    along = np.transpose([np.interp(weights, curve["customdata"], curve[axis]) for axis in "xy"])
    sides = sides_for(points[list(groups)], names, unnamed, shares(along))
    for index, name, side in zip(groups, names, sides, strict=True):
        labelled[index] |= {"mode": "markers+text", "text": [name], "textposition": side}


def _handing_back(efficient: Point) -> list[Trace]:
    """An efficient seller with a profit could give it to the buyers, one for one."""
    x, y = [efficient.buyer_surplus, efficient.welfare], [efficient.profit, 0]
    return [guide(x, y, SLATE)] * (efficient.profit > 0)


def _marked(gains: WhoGains, named: str) -> tuple[list[Trace], list[Trace]]:
    """The dots that get a name, and those of the other formats."""

    def point(name: str, at: Point, colour: str) -> Trace:
        return dots(name, [at.buyer_surplus], [at.profit], colour, 11, "diamond")

    ends = [point("Efficient, with no loss", gains.efficient, GREEN)]
    if gains.break_even.weight < 1:
        ends = [
            point("Break even", gains.break_even, GREEN),
            point("Efficient", gains.efficient, RED),
        ]
    formats = {}
    for key, dot in gains.dots.items():
        entry, result = EVERY_FORMAT[key], dot.expected
        name = "Most profit" if entry is OPTIMUM else entry.label
        faint = key not in (named, OPTIMUM.key)
        style = (GREY, 5) if faint else (entry.colour, 11)
        trace = dots(name, [result.buyer_surplus], [result.profit], *style)
        formats[key] = trace | {"hovertext": entry.explanation}
    labelled = [formats.pop(OPTIMUM.key), *ends, formats.pop(named)]
    # The first best is no way to sell, and lies so far above the rest that it would squeeze them.
    return labelled, [dot for key, dot in formats.items() if key != FIRST_BEST.key]


def _story(gains: WhoGains, named: str) -> str:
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
    story += " The ring is the chosen w, and grey dots are other ways to sell."
    if gains.dots[named].strategy_proof is False and named not in ONE_PRICE:
        story += f" {EVERY_FORMAT[named].label} would reward lies; its dot assumes honest buyers."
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
