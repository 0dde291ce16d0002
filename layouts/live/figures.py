"""A class's play beside theory, in points."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mechanism.solving.palette import BLUE, GREY, INK, RED, SETS
from mechanism.support.arguments import Array

from ..figures.base import (
    Trace,
    area,
    axis,
    bars,
    dots,
    fitted_axis,
    labels,
    line,
    plot,
    stepwise,
    tint,
    wrapped,
)
from ..figures.regions import regions_plot
from .points import POINTS, points

Figure = dict[str, Any]
Document = dict[str, Any]

LEGEND = {"showlegend": True}
WITH_A_LEGEND: dict[str, Any] = LEGEND | {"margin": {"t": 26}}


def _dot_size(count: int) -> int:
    return 7 if count <= 60 else 5 if count <= 250 else 4


def _type_axis(theory: Document, summary: Document) -> Trace:
    low, high = theory["window"]
    return axis("type", POINTS * low, POINTS * max(high, *summary["types"]), showgrid=False)


def students(
    summary: Document, heights: Array, named: bool = True, across: Array | None = None
) -> list[Trace]:
    """Each at his type, unless `across` has other places. Simulated students are hollow."""
    theta = POINTS * np.array(summary["types"]) if across is None else across
    simulated = np.array(summary["is_simulated"])
    kinds = ("students", ~simulated, "circle"), ("simulated", simulated, "circle-open")
    traces = []
    for name, some, symbol in kinds:
        marks = dots(
            name, theta[some], heights[some], tint(RED, 0.8), _dot_size(theta.size), symbol
        )
        marks["marker"]["line"] = {"width": 2 * (name == "simulated")}
        traces += [marks | {"showlegend": named}] * bool(some.any())
    return traces


def action_ceiling(theory: Document, summary: Document) -> float:
    """One wild report must not flatten everybody else's."""
    highest = max(theory["window"][1], *summary["types"])
    return 2 * highest if theory["parts"] == ["report"] else np.inf


def actions_figure(theory: Document, summary: Document, part: int) -> Figure:
    name, x = theory["parts"][part], _type_axis(theory, summary)
    title = "tip" if summary["format"] in ("all_pay", "tips") else name
    unit, ceiling = 1 if name == "buy" else POINTS, action_ceiling(theory, summary)
    played = unit * np.minimum(np.array(summary["actions"])[:, part], ceiling)
    grid = POINTS * np.array(theory["curve"]["type"])
    shown = np.searchsorted(grid, x["range"][1]) + 1
    grid, usual = grid[:shown], unit * np.array(theory["curve"]["actions"][part][:shown])
    y = fitted_axis(title, np.append(played, usual), unit * theory["scale"] / 50)
    if name == "buy":
        y = axis("", -0.15, 1.15, tickvals=[0, 1], ticktext=["no", "yes"])
    reach = y["range"][1] - y["range"][0]
    label = "equilibrium" if theory["is_equilibrium"] else "honest"
    curve, *jumps = stepwise(label, grid, usual, reach, gap=0.08 * reach)
    curve["line"]["width"] = 1.4
    # Two figures share one legend between them.
    is_last = part == len(theory["parts"]) - 1
    traces = [curve | {"showlegend": not part}, *jumps, *students(summary, played, is_last)]
    return plot(traces, x, y, "", **WITH_A_LEGEND).figure


def forgone_figure(theory: Document, summary: Document) -> Figure:
    forgone = POINTS * np.array(summary["forgone"])
    y = fitted_axis("expected points forgone", forgone, POINTS * theory["scale"] / 50)
    traces = students(summary, forgone)
    return plot(traces, _type_axis(theory, summary), y, "", **WITH_A_LEGEND).figure


def pairs_figure(theory: Document, summary: Document) -> Figure:
    """Each pair at its true types, in the colour of those who were really served."""
    regions = {tuple(served): POINTS * np.array(shape) for served, shape in theory["regions"]}
    low, high = (POINTS * end for end in theory["window"])
    figure = regions_plot(regions, (low, high), "").figure
    theta = np.minimum(POINTS * np.array(summary["types"])[summary["members"]], high)
    served, agree = np.array(summary["served"]), np.array(summary["as_in_theory"])
    for members, (name, colour) in SETS.items():
        these = (served == [0 in members, 1 in members]).all(axis=1)
        for some, symbol, larger in ((these & agree, "circle", 0), (these & ~agree, "x", 2)):
            if some.any():
                size = _dot_size(len(theta)) + larger
                marks = dots(
                    f"served: {name}", theta[some, 0], theta[some, 1], colour, size, symbol
                )
                marks["marker"]["line"] = {"color": INK, "width": 1}
                figure["data"].append(marks)
    for number, name in enumerate(("xaxis", "yaxis"), 1):
        figure["layout"][name]["title"] = {"text": f"buyer {number}'s type"}
    return figure


def audiences_figure(theory: Document, summary: Document) -> Figure:
    chances = np.array(theory["audiences"])
    seen = np.bincount(np.sum(summary["served"], axis=1), minlength=chances.size)
    sizes, shares = np.arange(chances.size), seen / seen.sum()
    traces = [
        bars("theory", sizes, chances, GREY) | LEGEND,
        bars("this class", sizes, shares, RED) | LEGEND,
    ]
    x = axis("served in a group", -0.6, chances.size - 0.4, dtick=1, showgrid=False)
    y = fitted_axis("share of groups", [chances, shares], 0.1, tickformat=".0%")
    y["range"] = [0, min(y["range"][1], 1)]
    return plot(traces, x, y, "", **LEGEND, margin={"t": 26, "l": 58}).figure


@dataclass(frozen=True)
class Gap:
    """A class's average, theory's, and the range in which chance alone would put the first."""

    label: str
    found: float
    expected: float
    low: float
    high: float

    @classmethod
    def of(cls, label: str, summary: Document, quantity: str) -> "Gap":
        theory = summary["theory"]
        return cls(label, summary[quantity], theory[quantity], *theory[f"{quantity}_range"])

    @property
    def verdict(self) -> str:
        slack = 1e-9 * max(abs(self.low), abs(self.high), 1e-3)
        if self.found < self.low - slack:
            return "below"
        return "above" if self.found > self.high + slack else "within"


def gaps_figure(gaps: Sequence[Gap], title: str, least: float) -> Figure:
    rows = -np.arange(len(gaps))
    amounts = POINTS * np.array([[gap.found, gap.expected, gap.low, gap.high] for gap in gaps])
    found, expected, low, high = amounts.T
    x = fitted_axis(title, 1.08 * amounts, POINTS * least)

    def each(*corners: Array) -> list[float | None]:
        return [at for shape in np.transpose(corners).tolist() for at in (*shape, None)]

    thick = 0.06 + 0.025 * len(gaps)
    up, down = rows + thick, rows - thick
    words = [
        (x["range"][0], y, f" {gap.label}", "top right") for gap, y in zip(gaps, up, strict=True)
    ]
    words += [
        (POINTS * gap.found, y, points(gap.found), "bottom center")
        for gap, y in zip(gaps, down, strict=True)
    ]
    traces = [
        area(
            "95% range", each(low, high, high, low, low), each(down, down, up, up, down), BLUE, 0.25
        ),
        line("theory", each(expected, expected), each(down, up)),
        dots("class", found, rows, RED, 10),
    ]
    y = axis("", rows[-1] - 0.45, 0.65, visible=False)
    traces = [trace | LEGEND for trace in traces] + [labels(words)]
    return plot(traces, x, y, "", **LEGEND, margin={"t": 26, "l": 14}).figure


def demand_figure(amounts: Sequence[float], reach: float) -> Figure:
    prices = np.unique([0, *amounts])
    shares = 1 - np.searchsorted(np.sort(amounts), prices) / len(amounts)
    curve = line("demand", np.append(prices, prices[-1]), np.append(shares, 0), BLUE)
    curve["line"]["shape"] = "vh"
    x = fitted_axis("price", [reach], 1e-3 if reach else 1)
    y = axis("share who would pay it", 0, 1.05, tickformat=".0%")
    return plot([curve], x, y, "", margin={"l": 58}).figure


def votes_figure(choices: Sequence[str], votes: Sequence[int]) -> Figure:
    """For saving, since the projector shows a vote as text."""
    names = [wrapped(choice, 24) for choice in choices]
    x = axis("", -0.6, len(names) - 0.4, tickvals=list(range(len(names))), ticktext=names)
    trace = bars("votes", range(len(names)), votes, BLUE)
    return plot([trace], x | {"automargin": True}, fitted_axis("votes", votes, 1), "").figure
