"""The dashboard's figures for `clubgood.plot`. On a page, assets/theme.js does the dressing."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from mechanism.formats.comparison import compare_with
from mechanism.plot_data.curves import action_window
from mechanism.plot_data.who_gains import who_gains
from mechanism.solving.palette import INK
from mechanism.solving.solution import Solution
from mechanism.welfare.break_even import Point

from ..objective import Objective
from .base import Plot, wrapped
from .formats import formats_plot
from .frontier import frontier_plot
from .solved import curves_of, frame_of, interim_plot, regions_of

TITLES = {
    "regions": "Who is served",
    "payment": "What a type pays",
    "chance": "How often he is served",
    "formats": "Against simpler ways to sell",
    "frontier": "Who gains",
}
OTHER_NAMES = {"M": "payment", "Q": "chance", "bars": "formats"}
# In pixels, and the caption's width in letters.
WIDTH, HEIGHT, CAPTION_LINE, CAPTION_WIDTH = 720, 440, 16, 105


def figure(optimal: Solution, name: str, others: Any) -> go.Figure:
    if not isinstance(optimal, Solution):
        raise ValueError("plot draws a solution: pass solve(economy) or second_best(economy).")
    if not isinstance(name, str) or (name := OTHER_NAMES.get(name, name)) not in TITLES:
        raise ValueError(f"name must be one of {', '.join([*TITLES, *OTHER_NAMES])}; not {name!r}.")
    if others is not None and name != "regions":
        raise ValueError(f"others belongs to the regions, not to {name!r}.")
    return _dressed(_drawn(optimal, name, others), TITLES[name])


def _drawn(optimal: Solution, name: str, others: Any) -> Plot:
    aim, economy = Objective(optimal.weight), optimal.economy
    if name == "formats":
        own = (f"Yours, {aim.name}", optimal.expected()) if aim else None
        return aim.unweighted(formats_plot(compare_with(optimal), own))
    if name == "frontier":
        return frontier_plot(who_gains(optimal), Point.of(optimal.weight, optimal.expected()))
    if name == "regions":
        # The solution's own method says what is wrong with `others`, if anything is.
        optimal.regions(others)
        fixed = () if others is None else tuple(np.ravel(others).astype(float).tolist())
        return aim.weighted(regions_of(optimal, fixed))
    window = None if economy.buyers == 2 else action_window(optimal)
    top = max(group.types.window[1] for group in economy.groups)
    frame = frame_of(optimal, float(economy.most_worth(np.array([top]))[0]) / top or 1.0, window)
    amount = "payment" if name == "payment" else "probability"
    return aim.weighted(interim_plot(amount, optimal, curves_of(optimal, frame), frame))


def _dressed(drawn: Plot, title: str) -> go.Figure:
    data, layout = drawn.figure["data"], drawn.figure["layout"]
    caption = wrapped(drawn.caption, CAPTION_WIDTH)
    heading = 64 + CAPTION_LINE * caption.count("<br>") + 24 * layout.get("showlegend", False)
    margin = {"l": 60, "r": 20, "b": 50} | layout.get("margin", {})
    margin |= {"t": heading + 24, "b": max(margin["b"], 50)}
    dressed = go.Figure([{"showlegend": False} | trace for trace in data], layout)
    dressed.update_layout(
        template="simple_white",
        font_color=INK,
        width=WIDTH,
        height=HEIGHT + heading,
        margin=margin,
        title={"text": title, "subtitle": {"text": caption}, "x": 0.02, "y": 1, "yanchor": "top"},
        title_pad_t=28,
        legend={"orientation": "h", "x": 0, "y": 1.04, "yanchor": "bottom", "yref": "paper"},
    )
    if drawn.regions is not None:
        across, up = (np.ptp(layout[axis]["range"]) for axis in ("xaxis", "yaxis"))
        dressed.update_xaxes(constrain="domain")
        dressed.update_yaxes(constrain="domain", scaleratio=across / up)
    return dressed
