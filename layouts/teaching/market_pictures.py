"""Pictures that compare two markets of any size."""

from collections.abc import Callable
from typing import Any

import numpy as np

from mechanism.plot_data.curves import interim_curves
from mechanism.solving.palette import BLUE, GREY, RED

from ..figures.base import Plot, axis, bars, fitted_axis, guide, labels, line, plot, wrapped
from ..numbers import estimate, number, percent
from .answers import Measure, Situation, audience, chance_of, posted_share, profit
from .marks import Picture, curve, mark, stages


def _about(at: Situation) -> str:
    return "" if at.optimal.expected().exact else "about "


def _two_bars(
    title: str, measure: Measure, shown: Callable[[Situation], str], sentence: str, **ticks: Any
) -> Picture:
    """`sentence` takes the situation's name and its amount."""

    def picture(before: Situation, after: Situation | None) -> Plot:
        drawn = [at for at, _ in stages(before, after)]
        heights = [measure(at) for at in drawn]
        words = [(x, heights[x], f"<b>{shown(at)}</b>", "top center") for x, at in enumerate(drawn)]
        words += [(1, heights[0] / 2, "?", "middle center")] * (not after)
        names = [wrapped(before.name, 14), wrapped(after.name, 14) if after else ""]
        return plot(
            [
                bars(title, range(len(drawn)), heights, GREY, width=0.6)
                | {"marker": {"color": [GREY, BLUE]}},
                labels(words),
            ],
            axis(
                "",
                -0.6,
                1.6,
                tickvals=[0, 1],
                ticktext=names,
                showgrid=False,
                ticks="",
                tickangle=0,
                automargin=True,
            ),
            fitted_axis(title, [0, 1.1 * max(heights)], 0.01, **ticks),
            " ".join(sentence.format(at.name, shown(at)) for at in drawn),
            margin={"l": 58, "b": 26},
        )

    return picture


profits = _two_bars(
    "expected profit", profit, lambda at: number(profit(at)), "With {}, she expects {}."
)
posted_shares = _two_bars(
    "posted price ÷ optimum",
    posted_share,
    lambda at: _about(at) + percent(posted_share(at)),
    "With {}, it earns {}.",
    tickformat=".0%",
    tickvals=[0, 0.25, 0.5, 0.75, 1],
)
audiences = _two_bars(
    "mean audience",
    audience,
    lambda at: estimate(at.optimal.expected(), "audience", 1),
    "Under “{}” it is {}.",
)


def chance_of_type(own: float) -> Picture:
    def picture(before: Situation, after: Situation | None) -> Plot:
        lines, marks, caption = [], [], []
        for at, later in stages(before, after):
            curves, chance = interim_curves(at.optimal), chance_of(own)(at)
            lines += curve(at, later, curves.theta, curves.probability, 1)
            place = "top right" if later else "bottom right"
            marks += mark(own, chance, percent(chance), place, later)
            caption.append(f"With {at.name}, the chance is {_about(at)}{percent(chance)}.")
        return plot(
            lines + marks,
            axis("type θ", 0, 1, tickvals=[0, own, 1]),
            axis("chance of being served", -0.02, 1.16, tickformat=".0%", dtick=0.5),
            " ".join(caption),
            showlegend=True,
            margin={"l": 58},
        )

    return picture


def virtual_values(before: Situation, after: Situation | None) -> Plot:
    theta, traces = np.linspace(0.1, 1, 181), []
    for at, later in stages(before, after):
        raw = at.optimal.virtual_value(theta, 1, ironed=False).clip(-9)
        traces += curve(at, later, theta, raw, 1)
    caption = "The virtual value rises with the type."
    falling = np.flatnonzero(np.diff(raw) < -1e-9)
    if falling.size:
        dip = slice(falling[0], falling[-1] + 2)
        (start, end), middle = theta[dip][[0, -1]], falling[falling.size // 2]
        traces += [
            line("falling", theta[dip], raw[dip], RED),
            labels([(theta[middle], raw[middle], "<b>falls</b>  ", "bottom left")]),
        ]
        caption = f"The virtual value falls between types {start:.2f} and {end:.2f}."
    traces.append(guide([0, 1], [0, 0]))
    y = fitted_axis("virtual value", np.append(raw[theta > 0.3], -1), 0.1)
    return plot(traces, axis("type θ", theta[0], 1), y, caption, showlegend=True)
