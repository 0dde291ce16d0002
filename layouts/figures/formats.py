"""Selling formats side by side, and as π changes."""

from mechanism.arguments import Array
from mechanism.results import OPTIMAL, UPPER_BOUND, Expected

from ..numbers import estimate, number, percent, short
from .base import (
    FORMATS,
    GREY,
    SLATE,
    Plot,
    axis,
    bars,
    guide,
    labels,
    line,
    plot,
    steady,
    tint,
)

SIMPLER = ("posted_price", "crowdfunding", "myerson", "guth_hellwig", "cornelli")
EXPLAINED = {
    "posted_price": "one price for all",
    "crowdfunding": "one price, if enough join",
    "myerson": "at most one is served",
    "guth_hellwig": "all or nobody",
    "cornelli": "ignores network effects",
    "first_best": "if types were known",
}
BAR_NAMES = {
    "myerson": "Auction (Myerson)",
    "guth_hellwig": "All or none (G–H)",
    "cornelli": "No effects (Cornelli)",
    "first_best": "First best",
}


def mechanism_name(status: str) -> str:
    """Only a mechanism that is proved best is called optimal."""
    return {OPTIMAL: "Optimal", UPPER_BOUND: "Upper bound"}.get(status, "Ironed mechanism")


def formats_plot(results: dict[str, Expected]) -> Plot:
    """The axis is scaled to the first best's welfare, so it holds still."""
    names = [BAR_NAMES.get(key, FORMATS[key][0]) for key in results]
    names[0] = mechanism_name(results["optimal"].status)
    whole = results["first_best"].welfare if results["first_best"].welfare > 1e-12 else 1.0
    profit = [result.profit for result in results.values()]
    surplus = [result.buyer_surplus for result in results.values()]
    hints = [EXPLAINED.get(key, "the paper's mechanism") for key in results]
    style = {"orientation": "h", "showlegend": True, "hovertext": hints}
    words = []
    for name, result in zip(names, results.values(), strict=True):
        end = max(result.profit, 0) + result.buyer_surplus
        text = f"{'' if result.exact else '≈ '}<b>{number(round(result.profit, 4), 4)}</b>"
        text += (
            f" + {number(round(result.buyer_surplus, 3))}" if result.buyer_surplus > 1e-12 else ""
        )
        words.append((min(end, whole), name, f" {text}", "middle right"))
    ticks = {
        "tickvals": [whole * n / 4 for n in range(5)],
        "ticktext": ["0", "25%", "50%", "75%", "100%"],
    }
    return plot(
        [
            bars("seller's profit", profit, names, SLATE, **style),
            bars("buyers' surplus", surplus, names, tint(SLATE, 0.35), **style),
            labels(words),
        ],
        axis("share of the most that trade could create", 0, 1.3 * whole, **ticks),
        {
            "type": "category",
            "range": [len(names) - 0.5, -0.5],
            "showgrid": False,
            "ticks": "",
            "dtick": 1,
            "automargin": True,
        },
        _verdict(results),
        barmode="relative",
        meta=["expected amount", "format"],
        showlegend=True,
        legend={"traceorder": "normal"},
        margin={"l": 120, "t": 24},
    )


def _verdict(results: dict[str, Expected]) -> str:
    optimal, key = results["optimal"], max(SIMPLER, key=lambda key: round(results[key].profit, 9))
    rival, name = results[key], f"{FORMATS[key][0]} ({EXPLAINED[key]})"
    if optimal.provision_probability == 0:
        return "No format makes a profit here, so nothing is sold."
    if optimal.status == UPPER_BOUND:
        return f"No mechanism earns more than {estimate(optimal)}; {name} earns {estimate(rival)}."
    noise = 2 * (optimal.standard_error + rival.standard_error) + 1e-7 * abs(optimal.profit)
    subject = "The optimal mechanism" if optimal.status == OPTIMAL else "The ironed mechanism"
    if abs(optimal.profit - rival.profit) <= noise:
        within = "" if optimal.exact else ", within sampling error"
        return f"{name} already earns as much as {subject.lower()}{within}."
    if rival.profit <= 1e-12:
        return f"{subject} earns {estimate(optimal)}, where no simpler format earns anything."
    change = optimal.profit / rival.profit - 1
    return (
        f"{subject} earns "
        f"{'about ' * (not optimal.exact and abs(change) >= 0.0005)}{percent(abs(change))} "
        f"{'more' if change > 0 else 'less'} than the runner-up, {name}."
    )


def sweep_plot(pis: Array, profits: dict[str, Array], current: float, scale: float) -> Plot:
    top = steady(scale, float(profits["optimal"].max()))
    traces = [
        line(name, pis, profits[key].round(7), colour, dash, showlegend=True)
        for key, (name, colour, dash) in FORMATS.items()
    ]
    traces += [
        guide([current, current], [-0.1 * top, top], GREY),
        labels([(current, top, "now", "bottom right")]),
    ]
    gain = profits["optimal"] - profits["posted_price"]
    caption = (
        f"A posted price falls furthest behind at π = "
        f"{short(pis[gain.argmax()], 2)}, by {number(gain.max())}."
        if gain.max() > 1e-7
        else "A posted price earns the optimal profit at every π."
    )
    if profits["first_best"].max() > top:
        caption += f" The first best climbs off the plot, to {number(profits['first_best'].max())}."
    x = axis("π, from a public good (0) to an auction (1)", 0, 1)
    return plot(
        traces,
        x,
        axis("expected profit", -0.1 * top, top, zeroline=True),
        caption,
        showlegend=True,
        legend={"orientation": "v", "x": 1.01, "yanchor": "top"},
    )
