"""The slides of the contributions game. The class stands beside the best."""

from typing import Any

import numpy as np

from mechanism.solving.palette import BLUE, GREY, RED

from ..figures.base import axis, bars, fitted_axis, labels, line, plot
from ..numbers import counted, percent
from .figures import LEGEND, WITH_A_LEGEND, Document, students
from .points import POINTS, points

Slide = dict[str, Any]


def pledges_slide(theory: Document, summary: Document) -> Slide:
    worth, pledged = np.array(summary["worth_if_made"]), np.array(summary["actions"])[:, 0]
    share = theory["needed"] / theory["buyers"]
    x = fitted_axis("what the good was worth to him", POINTS * worth, POINTS * theory["scale"] / 50)
    y = fitted_axis(
        "pledge", POINTS * np.append(pledged, 1.2 * share), POINTS * theory["scale"] / 50
    )
    reach = x["range"][1]
    traces = [
        line("all it is worth", [0, reach], [0, reach], GREY, "dot") | LEGEND,
        line("an equal share", [0, reach], [POINTS * share] * 2, BLUE, "dash") | LEGEND,
        *students(summary, POINTS * pledged, across=POINTS * worth),
    ]
    for trace in traces[:2]:
        trace["line"]["width"] = 1.2
    able = worth > share
    riders = int((able & (pledged < share - 1e-9)).sum())
    caption = (
        f"To {able.sum():,} of {counted(summary['players'], 'player')} the good was worth more "
        f"than an equal share of {points(share)}. Of those, {riders:,} pledged less."
    )
    figure = plot(traces, x, y, "", **WITH_A_LEGEND).figure
    return {"name": "actions", "heading": "who chipped in", "figures": [figure], "caption": caption}


def welfare_slide(theory: Document, summary: Document) -> Slide:
    groups, made = summary["full_groups"], sum(served[0] for served in summary["served"])
    about = "≈ " * theory["best_is_estimated"]
    amounts = [summary["welfare"], theory["second_best"], theory["first_best"]]
    heights = POINTS * np.array(amounts)
    words = [
        (place, max(heights[place], 0), about * bool(place) + points(amount), "top center")
        for place, amount in enumerate(amounts)
    ]
    names = ["this<br>class", "best with<br>no loss", "best if types<br>were known"]
    figure = plot(
        [
            bars("welfare", range(3), heights, RED, width=0.6)
            | {"marker": {"color": [RED, BLUE, GREY]}},
            labels(words),
        ],
        axis(
            "", -0.6, 2.6, tickvals=[0, 1, 2], ticktext=names, showgrid=False, ticks="", tickangle=0
        ),
        fitted_axis("welfare for each group", 1.15 * heights, POINTS * theory["scale"] / 50),
        "",
    ).figure
    caption = (
        f"The good was made in {made:,} of {counted(groups, 'group')} ({percent(made / groups)}), "
        f"and was worth its cost in {summary['worth_making']:,}. The other two bars, the second "
        "and the first best, are averages over all types, so a lucky class can beat them."
    )
    return {"name": "totals", "heading": "welfare", "figures": [figure], "caption": caption}
