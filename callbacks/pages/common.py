"""What several pages need from a solution."""

from functools import cache

import numpy as np

from layouts.figures.base import Plot
from layouts.figures.formats import formats_plot
from layouts.figures.interim import Frame, Pinned
from layouts.figures.solved import curves_of, interim_plot
from layouts.numbers import short
from layouts.objective import Objective
from mechanism.formats.comparison import compare_with
from mechanism.model.results import Interim
from mechanism.plot_data.curves import plot_window
from mechanism.solving.solution import Solution

from ..economies import PAIR_KEYS, SECOND_KEYS, Pair
from ..recipes import second_recipe
from ..view import Values, View
from ..weights import headline_result


def pair_view(pair: Pair, *controls: str) -> View:
    """A view with the two-buyer rail."""
    alone, shared = short(pair.scale * pair.pi), short(pair.scale * (1 - pair.pi))
    return View(
        (*PAIR_KEYS, *controls),
        texts={
            "pi-meaning": f"Worth {alone}·θ alone, {shared}·θ shared.",
            "second-title": "Buyer 2 is different",
        },
        images={"density": pair.picture},
        is_draft=pair.draft,
    )


def equal_pair_view(values: Values, refusal: str, *controls: str) -> tuple[Pair, View]:
    """For a page that needs equal buyers. `refusal` says why, if buyer 2 is different."""
    pair = Pair.of(values | {"dist2": ""}, values["draft"])
    view = pair_view(pair, *controls)
    view.controls = tuple(key for key in view.controls if key not in SECOND_KEYS)
    stand_in = "So your second distribution is not used here, and both buyers draw from the first."
    view.texts["remark"] = f"{refusal} {stand_in}" if second_recipe(values) else ""
    return pair, view


def add_interim_plots(
    view: View, optimal: Solution, frame: Frame, pinned: tuple[str, Solution] | None = None
) -> None:
    @cache
    def curves() -> tuple[list[Interim], Frame, Pinned | None]:
        earlier = Pinned(pinned[0], curves_of(pinned[1])) if pinned else None
        return curves_of(optimal, frame), frame, earlier

    view.plots |= {
        "payment": lambda: interim_plot("payment", optimal, *curves()),
        "chance": lambda: interim_plot("probability", optimal, *curves()),
    }


def chosen_type(
    view: View, values: Values, key: str, optimal: Solution, usual: float = 0.0, buyer: int = 0
) -> float:
    """A typed type, held to the distribution's range with a message if it lies outside.

    An empty box stands for the type with the share `usual` of buyers below it.
    """
    types = optimal.economy.types_of(buyer)
    low, high = plot_window(optimal, buyer)
    view.spans[key] = (low, round(high, 2), 0.005)
    if (theta := values[key]) is None:
        theta = view.chosen[key] = round(float(types.quantile(np.array(usual))), 2)
    if theta > (top := float(types.nodes[-1])) + types.rounding:
        view.errors[key] = (
            f"{short(theta)} is above the highest type, {short(top)}, which is used instead."
        )
    view.used[key] = min(max(theta, types.low), top)
    return view.used[key]


def formats_beside(optimal: Solution, aim: Objective) -> Plot:
    own = (f"Yours, {aim.name}", headline_result(optimal, aim)) if aim else None
    return formats_plot(compare_with(optimal), own)
