"""What a type expects to pay (M) and how likely he is to be served (Q); and the payoff of lying."""

from dataclasses import dataclass
from itertools import chain

import numpy as np

from mechanism.model.results import ESTIMATES, Interim
from mechanism.solving.palette import BLUE, GREEN, GREY, ORANGE, PINK, RED, SETS, SKY
from mechanism.support.arguments import Array

from ..numbers import number, percent, short
from .base import (
    Plot,
    Trace,
    area,
    axis,
    dots,
    fitted_axis,
    ironed_bands,
    labels,
    plot,
    stepwise,
    wrapped,
)

SYMBOLS = {"payment": "M", "probability": "Q"}
# For the groups of unequal buyers. The first two are those of buyers 1 and 2 in the regions.
GROUP_COLOURS = BLUE, ORANGE, GREEN, PINK, RED, SKY


@dataclass(frozen=True)
class Frame:
    """What the plots against θ have in common."""

    window: tuple[float, float]
    # The usual size of a payment.
    scale: float
    ironed: Array
    marks: list[tuple[float, str]]
    # The buyers' types at the dot in the regions.
    chosen: tuple[float, ...] = ()
    # The highest type in the window, which reaches a little beyond the last atom.
    highest: float = np.inf
    # The lowest type ever served, where the page knows it.
    lowest_served: float | None = None

    def axis(self, title: str = "own type θ") -> Trace:
        return axis(title, *self.window)

    def words(self, height: float) -> list[tuple[float, float, str, str]]:
        marks = [(theta, height, f"<i>{name}</i>", "top center") for theta, name in self.marks]
        shown = self.ironed[self.ironed[:, 1] > self.window[0], 0].clip(self.window[0])
        return marks + [(start, height, "ironed", "bottom right") for start in shown[:1].tolist()]


@dataclass(frozen=True)
class Pinned:
    name: str
    # One for each group.
    curves: list[Interim]

    def highest(self, amount: str) -> float:
        return max(getattr(curves, amount).max() for curves in self.curves)

    def traces(self, amount: str, frame: Frame, top: float) -> list[Trace]:
        """Its label stands at the upper left, where a rising curve leaves room."""
        words = wrapped(f"╌ pinned: {self.name}".replace(" = ", "\xa0=\xa0"), 20)
        tag = labels([(frame.window[0], top, " " + words.replace("<br>", "<br> "), "bottom right")])
        name = f"pinned {SYMBOLS[amount]}"
        each = (
            stepwise(name, own.theta, getattr(own, amount), top, GREY, "dash")
            for own in self.curves
        )
        return [*chain(*each), tag]


def _chosen(
    curves: Interim, amounts: Array, frame: Frame, buyers: tuple[int, ...] = (0, 1)
) -> list[Trace]:
    """Each buyer in his region's colour. The curves have a point at his very type."""
    traces, (low, high) = [], frame.window
    for buyer, own in enumerate(frame.chosen):
        if buyer in buyers and low <= own <= high:
            name, colour = SETS[buyer,]
            higher = (own, -buyer) >= (max(frame.chosen), -frame.chosen.index(max(frame.chosen)))
            height = float(np.interp(own, curves.theta, amounts))
            tag = labels(
                [(own, height, f"θ{'₁₂'[buyer]}", "bottom right" if higher else "top left")]
            )
            traces.append(
                dots(name, [own], [height], colour, 9)
                | tag
                | {"mode": "markers+text", "meta": "probe"}
            )
    return traces


def _band(curves: Interim, middle: Array, error: Array, colour: str = BLUE) -> list[Trace]:
    if curves.method not in ESTIMATES:
        return []
    x = np.append(curves.theta, curves.theta[::-1])
    y = np.append(middle + 2 * error, (middle - 2 * error)[::-1])
    return [area("edge of the error band", x.round(6), y.round(6), colour, 0.35)]


def _sampling_note(curves: Interim, errors: Array) -> str:
    if curves.method not in ESTIMATES:
        return ""
    return f" Estimated; the band of two standard errors is within ±{2 * errors.max() + 5e-4:.3f}."


def _top_type(curves: Interim, frame: Frame) -> str:
    return f"Type θ = {short(min(curves.theta[-1], frame.highest), 2)}"


def payment_plot(curves: Interim, frame: Frame, pinned: Pinned | None = None) -> Plot:
    highest = max(curves.payment.max(), pinned.highest("payment") if pinned else 0)
    y = fitted_axis("expected payment M", [highest if highest > 1e-9 else frame.scale], 0)
    top = y["range"][1]
    traces = ironed_bands(frame.ironed, 0, top) + _band(
        curves, curves.payment, curves.payment_error
    )
    words = frame.words(top)
    if pinned:
        traces += pinned.traces("payment", frame, top)
    traces += stepwise("M", curves.theta, curves.payment, top)
    traces += _chosen(curves, curves.payment, frame)
    paying = np.flatnonzero(curves.payment > 1e-9 * top)
    if not paying.size:
        caption = "No type shown pays anything."
    else:
        caption = f"{_top_type(curves, frame)} expects to pay {number(curves.payment[-1])}"
        if (lowest := frame.lowest_served) is not None:
            caption += f"; types below {short(lowest, 3)} pay nothing" * (lowest > frame.window[0])
        elif paying[0] > 1:
            caption += f"; types below {short(curves.theta[paying[0] - 1], 3)} pay next to nothing"
        caption += "."
    return plot(
        [*traces, labels(words)],
        frame.axis(),
        y,
        caption + _sampling_note(curves, curves.payment_error),
    )


def chance_plot(curves: Interim, frame: Frame, pinned: Pinned | None = None) -> Plot:
    theta, total = curves.theta, curves.probability
    traces = ironed_bands(frame.ironed, 0, 1.04) + _band(curves, total, curves.probability_error)
    words = frame.words(1.04)
    if pinned:
        traces += pinned.traces("probability", frame, 1.04)
    traces += stepwise("total", theta, total, 1)
    caption = f"{_top_type(curves, frame)} is served {percent(total[-1])} of the time"
    margin = {}
    if curves.by_audience.shape[1] == 2:
        alone, joint = curves.by_audience.T
        traces += stepwise("alone", theta, alone, 1, BLUE) + stepwise(
            "joint", theta, joint, 1, GREEN, "dash"
        )
        ends = sorted([(joint[-1], "joint"), (alone[-1], "alone"), (total[-1] + 1e-9, "total")])
        heights = _spread_out([float(height) for height, _ in ends], 0.09)
        words += [
            (frame.window[1], h, f" {name}", "middle right")
            for h, (_, name) in zip(heights, ends, strict=True)
        ]
        caption += f": {percent(alone[-1])} alone, {percent(joint[-1])} jointly"
        margin = {"margin": {"r": 48}}
    traces += _chosen(curves, total, frame)
    if total.max() < 1e-9:
        caption = "No type shown is ever served"
    y = axis("chance of being served Q", -0.02, 1.04)
    return plot(
        [*traces, labels(words)],
        frame.axis(),
        y,
        f"{caption}.{_sampling_note(curves, curves.probability_error)}",
        **margin,
    )


def groups_plot(
    amount: str,
    groups: dict[str, Interim],
    quoted: list[float],
    frame: Frame,
    pinned: Pinned | None = None,
) -> Plot:
    """M or Q of unequal buyers, with a curve for each group, under its name.

    The sentence reads each curve at the group's `quoted` type, where it has a point.
    """
    y, told = axis("chance of being served Q", -0.02, 1.04), []
    if amount == "payment":
        highest = max(curves.payment.max() for curves in groups.values())
        highest = max(highest, pinned.highest(amount) if pinned else 0)
        y = fitted_axis("expected payment M", [highest if highest > 1e-9 else frame.scale], 0)
    top = y["range"][1]
    traces = ironed_bands(frame.ironed, 0, top) + (
        pinned.traces(amount, frame, top) if pinned else []
    )
    shared = len(set(quoted)) == 1
    for group, (name, curves) in enumerate(groups.items()):
        amounts, colour = getattr(curves, amount), GROUP_COLOURS[group]
        curve, *jumps = stepwise(
            name, curves.theta, amounts, top, colour, "dash" if group % 2 else "solid"
        )
        traces += _band(curves, amounts, getattr(curves, f"{amount}_error"), colour)
        dot = [
            each | {"name": f"{name}'s type"} for each in _chosen(curves, amounts, frame, (group,))
        ]
        traces += [curve | {"showlegend": True}, *jumps, *dot]
        there = float(np.interp(quoted[group], curves.theta, amounts))
        whose = name if shared else f"{name} at θ = {short(quoted[group], 2)}"
        told.append(f"{number(there) if amount == 'payment' else percent(there)} for {whose}")
    where = f"At θ = {short(quoted[0], 2)}, " * shared
    errors = np.concatenate([getattr(curves, f"{amount}_error") for curves in groups.values()])
    caption = f"{where}{SYMBOLS[amount]} is {' and '.join(told)}.{_sampling_note(curves, errors)}"
    return plot([*traces, labels(frame.words(top))], frame.axis(), y, caption, showlegend=True)


def _spread_out(heights: list[float], gap: float) -> list[float]:
    """Rising heights, pushed apart so that their labels do not overlap."""
    for index in range(1, len(heights)):
        heights[index] = max(heights[index], heights[index - 1] + gap)
    ceilings = [1.02 - gap * above for above in reversed(range(len(heights)))]
    return [round(min(pair), 4) for pair in zip(heights, ceilings, strict=True)]


def lie_plot(
    reports: Array, payoffs: Array, truth: float, report: float, honest: float, frame: Frame
) -> Plot:
    """His payoff is `payoffs[i]` from the report `reports[i]` up."""
    high = max(frame.window[1], truth, report)
    x = np.append(np.repeat(reports, 2)[1:], high)
    y = fitted_axis("buyer 1's payoff", 1.25 * payoffs, frame.scale / 20, zeroline=True)
    reach, step = (
        float(np.ptp(y["range"])),
        np.searchsorted(reports, report + 1e-12 * high, "right"),
    )
    got = honest if report == truth else float(payoffs[step - 1])
    traces = stepwise("payoff", x, np.repeat(payoffs, 2), reach, BLUE)
    traces.append(dots("the truth", [truth], [honest], GREY, 18, "circle-open"))
    traces.append(labels([(truth, honest + reach / 20, "the truth", "top center")]))
    traces.append(dots("his report", [report], [got], RED, 11) | {"meta": "handle"})
    caption = f"His true type is {short(truth, 3)}, and honesty leaves him {number(honest)}."
    if report != truth:
        same = abs(got - honest) <= 1e-9 * reach
        caption += f" Reporting {short(report, 3)} leaves {'the same' if same else number(got)}."
    caption += f" The most that any lie gains is {number(max(float(payoffs.max()) - honest, 0))}."
    return plot(traces, axis("what buyer 1 reports", frame.window[0], high), y, caption)
