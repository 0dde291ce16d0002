"""The Benchmarks page."""

from dataclasses import replace
from functools import partial

import numpy as np

from layouts.exports.tikz import regions_tikz
from layouts.figures.base import Plot, steady
from layouts.figures.formats import sweep_plot
from layouts.figures.regimes import regime_map
from layouts.figures.regions import regions_plot
from layouts.pages import benchmarks as page
from mechanism.checks.trivial import cost_ceilings
from mechanism.plot_data.curves import plot_window
from mechanism.plot_data.pairs import ironed_squares, profits_side_by_side
from mechanism.solving.solution import Solution, reweighted
from mechanism.support.arguments import Array

from ..economies import Pair
from ..memory import remembered
from ..recipes import UNIFORM
from ..snippets import pair_snippet
from ..view import Values, View
from ..weights import frontier_of, name_the_objective, weighted
from .common import frame_of, is_exact, pair_view

# 240 steps land on the paper's borders at π = 1/4, 1/2 and 2/3.
MAP_PIS = np.arange(241) / 240


def view(values: Values) -> View:
    pair = Pair.of(values, values["draft"])
    (optimal, aim), result = weighted(pair, values["weight"]), pair_view(pair)
    types, usual = optimal.economy.distribution, frame_of(optimal, pair.scale).scale
    for name, (_, pi) in page.PANELS.items():
        solved = optimal if pi is None else reweighted(pair.solve(pi), aim.weight)
        result.plots[name] = partial(_panel, solved)
        result.files[f"{name}.tex"] = partial(_panel_file, solved)

    def regimes() -> Plot:
        alone, shared = pair.scale * MAP_PIS, pair.scale * (1 - MAP_PIS)
        ceilings = cost_ceilings(types, alone, shared, pair.phi, aim.weight)
        top, caption = steady(1.25 * usual, pair.cost), page.map_caption(optimal.anatomy())
        return regime_map(MAP_PIS, ceilings, top, (pair.pi, pair.cost), caption)

    result.plots["sweep"] = lambda: sweep_plot(
        *_sweep(replace(pair, pi=0)), pair.pi, 0.9 * pair.scale * types.mean
    )
    result.plots["regimes"] = regimes
    result.plots["frontier"] = frontier_of(pair, optimal)
    name_the_objective(result, aim, (*page.PANELS, "regimes"), ("sweep",))
    if aim.breaks_even:
        result.texts["objective"] += " That holds at your π; at the others the same w may lose."
    result.python = lambda: pair_snippet(pair, None, aim.weight, with_frontier=True)
    return result


def _panel(optimal: Solution) -> Plot:
    window = plot_window(optimal)
    caption = page.panel_caption(optimal.anatomy(), optimal.expected())
    return regions_plot(optimal.regions(), window, caption, ironed=ironed_squares(optimal))


def _panel_file(optimal: Solution) -> str:
    window = plot_window(optimal)
    return regions_tikz(optimal.regions(), window, optimal.anatomy(), is_exact(optimal), {})


@remembered
def _sweep(pair: Pair) -> tuple[Array, dict[str, Array], float]:
    """Each format's profit as π changes, and the largest error among them."""
    pis = np.linspace(0, 1, 49 if pair.types[0] == UNIFORM else 9 if pair.draft else 17)
    return pis, *profits_side_by_side([pair.solve(pi) for pi in pis.tolist()])
