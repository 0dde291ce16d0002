"""The Benchmarks page."""

from dataclasses import replace
from functools import cache, partial

import numpy as np

from layouts.figures.base import Plot, steady
from layouts.figures.regimes import regime_map
from layouts.figures.solved import frame_of, regions_of
from layouts.figures.sweep import Varied, sweep_plot
from layouts.objective import Objective
from layouts.pages import benchmarks as page
from layouts.settings import SETTINGS, keys_of
from layouts.settings.economy import BESIDE_FRONTIER, SWEEP
from mechanism.checks.trivial import cost_ceilings
from mechanism.plot_data.pairs import amounts_side_by_side
from mechanism.solving.solution import Solution
from mechanism.support.arguments import Array

from ..economies import Pair
from ..memory import remembered
from ..recipes import UNIFORM
from ..snippets import beside, pair_snippet, swept
from ..view import NOT_USED, Values, View
from ..weights import frontier_of, headline_result, name_the_objective, weighted
from .common import equal_pair_view

# 240 steps land on the paper's borders at π = 1/4, 1/2 and 2/3.
MAP_PIS = np.arange(241) / 240
EQUAL_ONLY = "This page needs equal buyers: it maps the paper's own model."
MENUS = keys_of(*SWEEP, BESIDE_FRONTIER)
AXIS_TITLES = {
    "pi": "π, from a public good (0) to an auction (1)",
    "c": "cost c",
    "phi1": "side income φ(1), with one buyer served",
    "phi2": "side income φ(2), with both served",
}


def view(values: Values) -> View:
    pair, result = equal_pair_view(values, EQUAL_ONLY, *MENUS)
    optimal, aim = weighted(pair, values["weight"])
    types, usual = optimal.economy.distribution, frame_of(optimal, pair.scale).scale
    panels = {
        name: pair if pi is None else pair.at("pi", pi) for name, (_, pi) in page.PANELS.items()
    }

    @cache
    def solved(panel: str) -> tuple[Solution, Objective]:
        """A seller who just breaks even has another weight in each panel."""
        return (
            (optimal, aim) if panels[panel] == pair else weighted(panels[panel], values["weight"])
        )

    def weight_in(panel: str) -> float:
        return solved(panel)[1].weight

    def panel(name: str) -> Plot:
        own, objective = solved(name)
        caption = page.panel_caption(own.anatomy(), headline_result(own, objective), objective)
        return objective.weighted(replace(regions_of(own, maths=False), caption=caption))

    result.plots = {name: partial(panel, name) for name in panels}

    def regimes() -> Plot:
        alone, shared = pair.scale * MAP_PIS, pair.scale * (1 - MAP_PIS)
        ceilings = cost_ceilings(types, alone, shared, pair.phi, aim.weight)
        top, caption = (
            steady(1.25 * usual, pair.cost),
            page.map_caption(optimal.anatomy(), values["maths"]),
        )
        return regime_map(MAP_PIS, ceilings, top, (pair.pi, pair.cost), caption)

    key, shown = values["vary"], SWEEP[1].options[values["show"]]
    varied = Varied(SETTINGS[key].symbol, AXIS_TITLES[key], values[key])
    amount = "provision_probability" if values["show"] == "provision" else values["show"]
    ends = _ends(key, values[key], usual)

    def sweep() -> Plot:
        steps, amounts, error = _sweep(pair.at(key, 0.0), key, ends, amount)
        scale = 0.9 * pair.scale * types.mean
        return sweep_plot(varied, steps, amount, amounts, values["against"], error, scale)

    def python() -> str:
        fixed = (name for name, (_, pi) in page.PANELS.items() if pi is not None)
        more = [line for name in fixed for line in beside(name, panels[name], weight_in(name))]
        more += swept(pair, key, ends, _step_count(pair), amount)
        return pair_snippet(pair, None, aim.weight, with_frontier=True, more=more)

    result.plots |= {
        "sweep": sweep,
        "regimes": regimes,
        "frontier": frontier_of(pair, optimal, values["beside"]),
    }
    result.texts["sweep-title"] = f"{shown} as {varied.symbol} changes"
    result.used_by = {name: dict.fromkeys(MENUS, NOT_USED) for name in result.plots}
    result.used_by["sweep"][key] = NOT_USED
    for name, own in panels.items():
        result.used_by[name] |= {"pi": own.pi, "weight": partial(weight_in, name)}
    name_the_objective(result, aim, ("regimes",), ("sweep",))
    if aim.breaks_even:
        result.texts["objective"] += " Each panel breaks even at a weight of its own."
    result.python = python
    return result


def _ends(key: str, current: float, usual: float) -> tuple[float, float]:
    """The range of a sweep. It holds still, unless the current value would lie outside."""
    top = steady(1.25 * usual, abs(current))
    if key in ("phi1", "phi2"):
        return -top if current < -top / 2 else -top / 2, top
    return 0.0, top if key == "c" else 1.0


def _step_count(pair: Pair) -> int:
    return 49 if pair.types[0] == UNIFORM else 9 if pair.draft else 17


@remembered
def _sweep(
    pair: Pair, key: str, ends: tuple[float, float], amount: str
) -> tuple[Array, dict[str, Array], float]:
    """Each format's amount as one setting changes, and the largest error among them."""
    steps = np.linspace(*ends, _step_count(pair))
    solutions = [pair.at(key, step).solve() for step in steps.tolist()]
    return steps, *amounts_side_by_side(solutions, amount)
