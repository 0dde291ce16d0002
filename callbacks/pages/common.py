"""What several pages need from a solution."""

from collections.abc import Callable
from functools import cache

import numpy as np

from layouts.exports.tikz import curves_tikz
from layouts.figures.base import Plot
from layouts.figures.formats import formats_plot
from layouts.figures.interim import Frame, Pinned, chance_plot, payment_plot
from layouts.figures.regions import landmarks
from layouts.numbers import short
from layouts.objective import Objective
from mechanism.formats.comparison import compare_with
from mechanism.model.results import EXACT, Interim
from mechanism.plot_data.curves import interim_curves, ironed_intervals, plot_window
from mechanism.solving.solution import Solution
from mechanism.two_buyers.window import Window

from ..economies import PAIR_KEYS, Pair
from ..view import Values, View
from ..weights import headline_result


def frame_of(optimal: Solution, multiplier: float, window: Window | None = None) -> Frame:
    """`multiplier` is the largest that g usually gets."""
    types = optimal.economy.distribution
    window = window or plot_window(optimal)
    marks = landmarks(optimal.anatomy(), window) if optimal.economy.buyers == 2 else []
    usual = types.high if np.isfinite(types.high) else window[1] / 2
    return Frame(window, multiplier * usual, ironed_intervals(optimal), marks, highest=types.high)


def is_exact(optimal: Solution) -> bool:
    return optimal.expected().method == EXACT


def pair_view(pair: Pair, *controls: str) -> View:
    """A view with the two-buyer rail."""
    alone, shared = short(pair.scale * pair.pi), short(pair.scale * (1 - pair.pi))
    return View(
        (*PAIR_KEYS, *controls),
        texts={"pi-meaning": f"Worth {alone}·θ alone, {shared}·θ shared."},
        images={"density": pair.picture},
        is_draft=pair.draft,
    )


def add_interim_plots(
    view: View, optimal: Solution, frame: Frame, pinned: tuple[str, Solution] | None = None
) -> None:
    @cache
    def curves() -> tuple[Interim, Frame, Pinned | None]:
        own = interim_curves(optimal, window=frame.window, also=frame.chosen)
        return own, frame, Pinned(pinned[0], interim_curves(pinned[1])) if pinned else None

    def tikz(name: str, symbol: str) -> Callable[[], str]:
        anatomy = optimal.anatomy() if optimal.economy.buyers == 2 else None
        return lambda: curves_tikz(view.plots[name](), symbol, anatomy, is_exact(optimal))

    view.plots |= {
        "payment": lambda: payment_plot(*curves()),
        "chance": lambda: chance_plot(*curves()),
    }
    view.files |= {"payment.tex": tikz("payment", "M"), "chance.tex": tikz("chance", "Q")}


def chosen_type(
    view: View, values: Values, key: str, optimal: Solution, usual: float = 0.0
) -> float:
    """A typed type, held to the distribution's range with a message if it lies outside."""
    types = optimal.economy.distribution
    low, high = plot_window(optimal)
    view.spans[key] = (low, round(high, 2), 0.005)
    if (theta := values[key]) is None:
        theta = view.chosen[key] = round(float(types.quantile(np.array(usual))), 2)
    if theta > (top := float(types.nodes[-1])) + types.rounding:
        view.errors[key] = (
            f"{short(theta)} is above the highest type, {short(top)}, which is used instead."
        )
    return min(max(theta, types.low), top)


def formats_beside(optimal: Solution, aim: Objective) -> Plot:
    own = (f"Yours, {aim.name}", headline_result(optimal, aim)) if aim else None
    return formats_plot(compare_with(optimal), own)
