"""The optimal mechanism beside another format, as one setting changes."""

from dataclasses import dataclass

import numpy as np

from mechanism.formats.catalogue import FIRST_BEST, FORMATS, OPTIMUM, SellingFormat
from mechanism.solving.palette import GREY
from mechanism.support.arguments import Array

from ..numbers import number, percent, rounded_up, short
from .base import Plot, area, axis, fitted_axis, guide, labels, line, plot

SWEPT = {
    "profit": "expected profit",
    "welfare": "expected welfare",
    "provision_probability": "chance of being made",
    "audience": "mean audience",
}


@dataclass(frozen=True)
class Varied:
    """The setting along a sweep's axis: its symbol, the axis's title and its present value."""

    symbol: str
    title: str
    current: float


def sweep_plot(
    varied: Varied,
    steps: Array,
    amount: str,
    amounts: dict[str, Array],
    against: str,
    error: float,
    scale: float,
) -> Plot:
    """`amount` is a key of `SWEPT`, `against` one of a format, and `scale` a usual sum of money."""
    rival, optimal, other = FORMATS[against], amounts[OPTIMUM.key], amounts[against]
    least = {"provision_probability": 1, "audience": 2}.get(amount, scale / 50)
    y = fitted_axis(SWEPT[amount], 1.05 * np.append(optimal, other), least, zeroline=True)
    if amount == "provision_probability":
        y = axis(SWEPT[amount], -0.02, 1.04, tickformat=".0%")
    (bottom, top), late = y["range"], varied.current > steps.mean()
    gap = area(
        "", np.append(steps, steps[::-1]), np.append(optimal, other[::-1]), rival.colour, 0.15
    )
    traces = [
        gap,
        *(
            line(entry.label, steps, own.round(7), entry.colour, entry.dash, showlegend=True)
            for entry, own in ((OPTIMUM, optimal), (rival, other))
        ),
        guide([varied.current] * 2, [bottom, top], GREY),
        labels([(varied.current, top, "now", "bottom left" if late else "bottom right")]),
    ]
    if amount == "profit":
        caption = _gap_story(varied, steps, np.abs(optimal - other), rival, error)
    else:
        caption = _trend_story(varied, steps, amount, optimal, error)
    if error:
        within = rounded_up(error, "0.000")
        caption += f" A draft at {steps.size} values of {varied.symbol}, each within ±{within}."
    return plot(
        traces,
        axis(varied.title, float(steps[0]), float(steps[-1])),
        y,
        caption,
        showlegend=True,
        legend={"traceorder": "normal"},
    )


def _gap_story(varied: Varied, steps: Array, gap: Array, rival: SellingFormat, error: float) -> str:
    def at(index: int) -> str:
        return f"{varied.symbol} = {short(steps[index], 2)}"

    level = np.flatnonzero(gap <= 1e-7 + 2 * error)
    if level.size == steps.size:
        return f"{rival.label} earns the optimal profit at every {varied.symbol}."
    way = "is furthest ahead" if rival is FIRST_BEST else "falls furthest behind"
    story = f"{rival.label} {way} at {at(int(gap.argmax()))}, by {number(gap.max())}."
    if level.size > 1 and np.ptp(level) == level.size - 1:
        story += f" It earns as much from {at(level[0])} to {short(steps[level[-1]], 2)}."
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
