"""The Benchmarks page."""

from dataclasses import replace
from functools import partial

import numpy as np

from layouts.figures.base import Plot, steady
from layouts.figures.formats import Varied, sweep_plot
from layouts.figures.regimes import regime_map
from layouts.figures.solved import frame_of, regions_of
from layouts.pages import benchmarks as page
from layouts.settings import SETTINGS, keys_of
from layouts.settings.economy import SWEEP
from mechanism.checks.trivial import cost_ceilings
from mechanism.plot_data.pairs import amounts_side_by_side
from mechanism.solving.solution import Solution, reweighted
from mechanism.support.arguments import Array

from ..economies import Pair
from ..memory import remembered
from ..recipes import UNIFORM
from ..snippets import pair_snippet
from ..view import Values, View
from ..weights import frontier_of, name_the_objective, weighted
from .common import equal_pair_view

# 240 steps land on the paper's borders at π = 1/4, 1/2 and 2/3.
MAP_PIS = np.arange(241) / 240
EQUAL_ONLY = "This page needs equal buyers: its regimes are those of the paper's symmetric model."
AXIS_TITLES = {
    "pi": "π, from a public good (0) to an auction (1)",
    "c": "cost c",
    "phi1": "side income φ(1), with one buyer served",
    "phi2": "side income φ(2), with both served",
}


def view(values: Values) -> View:
    pair, result = equal_pair_view(values, EQUAL_ONLY, *keys_of(*SWEEP))
    optimal, aim = weighted(pair, values["weight"])
    types, usual = optimal.economy.distribution, frame_of(optimal, pair.scale).scale
    for name, (_, pi) in page.PANELS.items():
        solved = optimal if pi is None else reweighted(pair.at("pi", pi).solve(), aim.weight)
        result.plots[name] = partial(_panel, solved)

    def regimes() -> Plot:
        alone, shared = pair.scale * MAP_PIS, pair.scale * (1 - MAP_PIS)
        ceilings = cost_ceilings(types, alone, shared, pair.phi, aim.weight)
        top, caption = steady(1.25 * usual, pair.cost), page.map_caption(optimal.anatomy())
        return regime_map(MAP_PIS, ceilings, top, (pair.pi, pair.cost), caption)

    key, shown = values["vary"], SWEEP[1].options[values["show"]]
    varied = Varied(SETTINGS[key].symbol, AXIS_TITLES[key], values[key])

    def sweep() -> Plot:
        amount = "provision_probability" if values["show"] == "provision" else values["show"]
        top = steady(1.25 * usual, abs(values[key]))
        ends = {"pi": (0.0, 1.0), "c": (0.0, top)}.get(
            key, (-top if values[key] < -top / 2 else -top / 2, top)
        )
        steps, amounts, error = _sweep(pair.at(key, 0.0), key, ends, amount)
        return sweep_plot(varied, steps, amount, amounts, error, 0.9 * pair.scale * types.mean)

    result.plots["sweep"] = sweep
    result.texts["sweep-title"] = f"{shown} as {varied.symbol} changes"
    result.plots["regimes"] = regimes
    result.plots["frontier"] = frontier_of(pair, optimal)
    name_the_objective(result, aim, (*page.PANELS, "regimes"), ("sweep",))
    if aim.breaks_even:
        result.texts["objective"] += " That holds at your π; at the others the same w may lose."
    result.python = lambda: pair_snippet(pair, None, aim.weight, with_frontier=True)
    return result


def _panel(optimal: Solution) -> Plot:
    caption = page.panel_caption(optimal.anatomy(), optimal.expected())
    return replace(regions_of(optimal, plain=True), caption=caption)


@remembered
def _sweep(
    pair: Pair, key: str, ends: tuple[float, float], amount: str
) -> tuple[Array, dict[str, Array], float]:
    """Each format's amount as one setting changes, and the largest error among them."""
    steps = np.linspace(*ends, 49 if pair.types[0] == UNIFORM else 9 if pair.draft else 17)
    solutions = [pair.at(key, step).solve() for step in steps.tolist()]
    return steps, *amounts_side_by_side(solutions, amount)
