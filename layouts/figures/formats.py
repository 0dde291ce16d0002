"""Selling formats side by side, and as one setting changes."""

import math
from dataclasses import dataclass

import numpy as np

from mechanism.formats.catalogue import FORMATS, SIMPLER
from mechanism.model.results import OPTIMAL, SAMPLED, UNCHECKED, UPPER_BOUND, Expected
from mechanism.solving.palette import GREY, INK, RED
from mechanism.support.arguments import Array

from ..numbers import estimate, number, percent, rounded_up, short
from .base import (
    SLATE,
    Plot,
    Trace,
    axis,
    bars,
    fitted_axis,
    guide,
    labels,
    line,
    plot,
    steady,
    tint,
)

# A difference is claimed only beyond this many standard errors.
CLEAR = 3
# An error below this share of the longest bar would not show.
VISIBLE_ERROR = 0.004
SWEPT = {
    "profit": "expected profit",
    "welfare": "expected welfare",
    "provision_probability": "chance of provision",
    "audience": "mean audience",
}


def mechanism_name(status: str) -> str:
    """Only a mechanism that is proved best is called optimal."""
    names = {OPTIMAL: "Optimal", UPPER_BOUND: "Upper bound", UNCHECKED: "Unchecked"}
    return names.get(status, "Ironed mechanism")


def formats_plot(compared: dict[str, Expected], own: tuple[str, Expected] | None = None) -> Plot:
    """`own` is the name and result of a mechanism for another objective than profit."""
    names = [FORMATS[key].plain_label or FORMATS[key].label for key in compared]
    names[0] = mechanism_name(compared["optimal"].status)
    results, hints = compared, [FORMATS[key].explanation for key in compared]
    if own:
        names[:1] = names[0].replace("Optimal", "Most profit"), own[0]
        hints.insert(1, "your objective")
        results = {"optimal": compared["optimal"], "own": own[1]} | compared
    profit = [result.profit for result in results.values()]
    surplus = [result.buyer_surplus for result in results.values()]
    style = {"orientation": "h", "showlegend": True, "hovertext": hints}
    words = [
        (max(result.welfare, result.profit, 0), name, f" {_amounts(result)}", "middle right")
        for name, result in zip(names, results.values(), strict=True)
    ]
    traces = [
        bars("seller's profit", profit, names, SLATE, **style),
        bars("buyers' surplus", surplus, names, tint(SLATE, 0.35), **style),
        labels(words),
    ]
    errors, note = [2 * result.standard_error for result in results.values()], ""
    if VISIBLE_ERROR * results["first_best"].welfare < max(errors) < math.inf:
        traces[0]["error_x"] = {"array": errors, "color": INK, "width": 2, "thickness": 1}
        note = " Whiskers: two standard errors."
    if losses := _losses(results):
        traces[0]["marker"] = {"color": [RED if key in losses else SLATE for key in results]}
    return plot(
        traces,
        _money_axis(results["first_best"].welfare, max(end for end, *_ in words), losses),
        {
            "type": "category",
            "range": [len(names) - 0.5, -0.5],
            "showgrid": False,
            "ticks": "",
            "dtick": 1,
            "automargin": True,
        },
        _verdict(compared) + _loss_story(compared) + note,
        barmode="stack",
        meta=["expected amount", "format"],
        showlegend=True,
        legend={"traceorder": "normal"},
        margin={"l": 124, "t": 24},
    )


def _amounts(result: Expected) -> str:
    """Profit and surplus. An estimate keeps no digit beyond the first that its error touches."""

    def told(amount: float, error: float, most: int) -> str:
        if result.exact or not 0 < error < math.inf:
            return number(round(amount, most), most)
        places = min(-math.floor(math.log10(error)), most)
        return f"{round(amount, places) + 0.0:,.{max(places, 0)}f}".replace("-", "−")

    text = f"{'' if result.exact else '≈ '}<b>{told(result.profit, result.standard_error, 4)}</b>"
    if result.buyer_surplus > 1e-12:
        text += f" + {told(result.buyer_surplus, result.errors.get('buyer_surplus', 0), 3)}"
    return text


def _losses(results: dict[str, Expected]) -> dict[str, float]:
    """The formats that lose more than their error, and more than a label can show."""
    return {
        key: -result.profit
        for key, result in results.items()
        if -result.profit > max(2 * result.standard_error, 5e-5)
    }


def _money_axis(whole: float, longest: float, losses: dict[str, float]) -> Trace:
    """In shares of the first best's welfare, so that it holds still, if the bars are that size."""
    loss = max(losses.values(), default=0)
    if whole < 5e-5 or max(loss, longest / 1.5) > whole:
        reach = longest if max(loss, longest) >= 5e-5 else 1.0
        return axis("expected amount", -1.05 * loss, 1.3 * reach + loss / 2, zeroline=True)
    left = -steady(whole / 8, loss) if loss else 0
    quarters = range(int(4 * left / whole), 5)
    return axis(
        "share of the most that trade could create",
        left,
        1.3 * max(whole, longest) - 0.3 * left,
        tickvals=[whole * quarter / 4 for quarter in quarters],
        ticktext=[percent(quarter / 4) if quarter else "0" for quarter in quarters],
        zeroline=bool(loss),
    )


def _loss_story(results: dict[str, Expected]) -> str:
    return "".join(
        f" {FORMATS[key].label} loses {'about ' * (not results[key].exact)}{number(loss)}."
        for key, loss in _losses(results).items()
    )


def _verdict(results: dict[str, Expected]) -> str:
    runner_up = max(SIMPLER, key=lambda entry: round(results[entry.key].profit, 9))
    optimal, rival = results["optimal"], results[runner_up.key]
    name = f"{runner_up.label} ({runner_up.explanation})"
    if optimal.status == UPPER_BOUND:
        return f"No mechanism earns more than {estimate(optimal)}; {name} earns {estimate(rival)}."
    if max(optimal.profit, rival.profit) <= 1e-12:
        if 0 < optimal.provision_probability <= 1e-9:
            return "Sales are so rare here that no format makes a profit to speak of."
        sold = optimal.provision_probability > 0
        return f"No format makes a profit here{'' if sold else ', so nothing is sold'}."
    error = optimal.standard_error + rival.standard_error
    gap = optimal.profit - rival.profit
    subject = f"The {mechanism_name(optimal.status).lower().removesuffix(' mechanism')} mechanism"
    if abs(gap) <= CLEAR * error + 1e-7 * abs(optimal.profit) + 1e-9:
        within = f", within {'sampling ' * (optimal.method == SAMPLED)}error" * bool(error)
        return f"{name} already earns as much as {subject.lower()}{within}."
    if rival.profit <= 1e-12:
        return f"{subject} earns {estimate(optimal)}, where no simpler format earns anything."
    change = gap / rival.profit
    size = f"{change + 1:,.0f} times as much as" if 10 < change < 1e6 else "far more than"
    if change <= 10:
        about = "about " * (bool(error) and abs(change) >= 0.0005)
        size = f"{about}{percent(abs(change))} {'more' if change > 0 else 'less'} than"
    return f"{subject} earns {size} the runner-up, {name}."


@dataclass(frozen=True)
class Varied:
    """The setting along a sweep's axis: its symbol, the axis's title and its present value."""

    symbol: str
    title: str
    current: float


def sweep_plot(
    varied: Varied, steps: Array, amount: str, amounts: dict[str, Array], error: float, scale: float
) -> Plot:
    """`amount` is a key of `SWEPT`, and `scale` a usual amount of money."""
    lowest = min(float(each.min()) for each in amounts.values())
    # The first best's profit is far above the rest, and would squeeze them together.
    highest = 1.1 * amounts["optimal"].max() if amount == "profit" else np.max([*amounts.values()])
    least = {"provision_probability": 1, "audience": 2}.get(amount, scale / 50)
    y = fitted_axis(SWEPT[amount], [lowest, highest], least, zeroline=True)
    if amount == "provision_probability":
        y = axis(SWEPT[amount], -0.02, 1.04, tickformat=".0%")
    bottom, top = y["range"]
    traces = [
        line(entry.label, steps, amounts[key].round(7), entry.colour, entry.dash, showlegend=True)
        for key, entry in FORMATS.items()
    ]
    traces += [
        guide([varied.current] * 2, [bottom, top], GREY),
        labels([(varied.current, top, "now", "bottom right")]),
    ]
    if amount == "profit":
        caption = _gap_story(varied, steps, amounts, error, top)
    else:
        caption = _trend_story(varied, steps, amount, amounts["optimal"], error)
    if error:
        within = rounded_up(error, "0.000")
        caption += f" A draft at {steps.size} values of {varied.symbol}, each within ±{within}."
    return plot(
        traces,
        axis(varied.title, float(steps[0]), float(steps[-1])),
        y,
        caption,
        showlegend=True,
        legend={"orientation": "v", "x": 1.01, "yanchor": "top"},
    )


def _gap_story(
    varied: Varied, steps: Array, profits: dict[str, Array], error: float, top: float
) -> str:
    gain = profits["optimal"] - profits["posted_price"]
    story = (
        f"A posted price falls furthest behind at {varied.symbol} = "
        f"{short(steps[gain.argmax()], 2)}, by {number(gain.max())}."
        if gain.max() > 1e-7 + 2 * error
        else f"A posted price earns the optimal profit at every {varied.symbol}."
    )
    if profits["first_best"].max() > top:
        story += f" The first best climbs off the plot, to {number(profits['first_best'].max())}."
    return story


def _trend_story(varied: Varied, steps: Array, amount: str, optimal: Array, error: float) -> str:
    told = percent if amount == "provision_probability" else number
    first, last = (told(round(end, 6)) for end in optimal[[0, -1]])
    noise, change = 1e-6 + 2 * error, np.diff(optimal)
    rises, falls = (change > noise).any(), (change < -noise).any()
    trend = f"stays at {first}"
    if rises and falls:
        trend = f"goes both up and down, from {first} to {last}"
    elif first != last:
        trend = f"{'rises' if optimal[-1] > optimal[0] else 'falls'} from {first} to {last}"
    story = (
        f"As {varied.symbol} rises from {short(steps[0], 2)} to {short(steps[-1], 2)}, "
        f"the optimal mechanism's {SWEPT[amount]} {trend}."
    )
    if amount == "provision_probability" and varied.symbol != "π":
        cause = "a lower cost" if varied.symbol == "c" else "more side income"
        story += f" By the paper's Lemma 6, {cause} never makes the good less likely."
    return story
