"""The Audience page."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from layouts.figures import audience as figures
from layouts.figures.base import Plot, steady
from layouts.figures.interim import Frame
from layouts.pages import audience as page
from layouts.pages.allocation import headline_texts
from layouts.settings import keys_of
from layouts.settings.audience import BUYERS, INCOME, TIME_LIMIT, VALUE
from mechanism import Economy, certify, large_market
from mechanism.certificate import CONSTRAINTS, MOST_TYPES, Certificate
from mechanism.expectations.large_market import LargeMarket
from mechanism.games.simulation import draw_types
from mechanism.plot_data.audiences import Growth, growth, worthless_audience
from mechanism.plot_data.curves import action_window
from mechanism.solving.solution import Solution

from ..economies import TYPE_KEYS, AudienceInputs
from ..hosting.turns import TooSlow
from ..memory import remembered
from ..snippets import market_snippet
from ..view import SettingError, Values, View
from ..weights import frontier_of, headline_result, name_the_objective, weighted
from .common import add_interim_plots, formats_beside, frame_of

TOO_SLOW = (
    f"This formula needs more than the limit of {TIME_LIMIT} seconds of computing. "
    "Make it simpler, or lower N."
)


def view(values: Values) -> View:
    inputs, buyers = AudienceInputs.of(values), values["n"]
    blamed = _blaming_the_formula(inputs)
    result = blamed(lambda: _view(values, inputs, buyers))()
    result.plots = {name: blamed(draw) for name, draw in result.plots.items()}
    return result


def _blaming_the_formula(inputs: AudienceInputs) -> Callable:
    """A typed value can fail at any θ that the solver tries, however late."""

    def guard(work: Callable) -> Callable:
        def guarded() -> object:
            try:
                return work()
            except ValueError as error:
                if isinstance(error, SettingError) or not inputs.typed_value:
                    raise
                raise SettingError(str(error), "v", "g") from None
            except TooSlow:
                if not inputs.typed_value:
                    raise
                raise SettingError(TOO_SLOW, "v", "g") from None

        return guarded

    return guard


def _view(values: Values, inputs: AudienceInputs, buyers: int) -> View:
    optimal, aim = weighted(inputs, values["weight"], buyers)
    economy, types = optimal.economy, optimal.economy.distribution
    controls = [*keys_of(BUYERS, *VALUE, *INCOME), "c", *TYPE_KEYS, "weight"]
    controls += ["pi", "s"] * (values["g"] == "pi") + ["phi1", "phi2"] * (
        values["income"] == "pair"
    )
    result = View(tuple(controls), images={"density": inputs.picture})
    result.is_draft = inputs.draft
    best_worth = float(economy.worth(types.window[1], economy.sizes).max())
    multiplier = steady(1, best_worth / types.window[1])
    frame = frame_of(optimal, multiplier, action_window(optimal))
    from_the_bottom = replace(frame, window=(types.low, frame.window[1]))
    result.spans["c"] = (0, 1.25 * steady(1, buyers / 3), 0.005 * steady(1, buyers / 3))
    add_interim_plots(result, optimal, frame)

    def other_sizes() -> Growth:
        return _growth(inputs, economy.factors)

    result.plots |= {
        "formats": lambda: formats_beside(optimal, aim),
        "frontier": frontier_of(inputs, optimal),
        "values": lambda: _values_plot(optimal),
        "income": lambda: figures.income_plot(np.array(economy.phi), economy.cost),
        "virtual": lambda: _virtual_plot(optimal, replace(frame_of(optimal, multiplier), marks=[])),
        "sizes": lambda: figures.sizes_plot(optimal.expected()),
        "crowd": lambda: _crowd_plot(optimal, values["draw"], from_the_bottom),
        "steepening": lambda: figures.steepening_plot(
            other_sizes().curves, None if inputs.draft else _limit(inputs)
        ),
        "share": lambda: _share_plot(other_sizes()),
    }
    result.texts = headline_texts(headline_result(optimal, aim), aim)
    result.texts |= page.status_texts(optimal.status, optimal.trivial, aim)
    result.texts["remark"] = aim.said(page.worthless_remark(worthless_audience(optimal), economy))
    following = ("chance", "payment", "virtual", "sizes", "crowd")
    name_the_objective(result, aim, following, ("formats", "steepening", "share"))
    result.panels["checks"] = page.checks_panel(optimal.assumptions())
    result.buttons["draw-button"] = ("Draw another audience", {"draw": str(values["draw"] + 1)})
    result.texts["certificate"] = ""
    if buyers not in MOST_TYPES:
        result.buttons["verify-button"] = ("Verify with 3 buyers", {"verify": "1", "n": "3"})
    elif values["verify"]:
        result.buttons["verify-button"] = ("Stop verifying", {"verify": "0"})
        result.texts["certificate"] = (
            "The linear programme is solved once the sliders rest."
            if inputs.draft
            else page.certificate_text(buyers, *_certificates(inputs, buyers, values["weight"]))
        )
    else:
        result.buttons["verify-button"] = ("Verify with a linear programme", {"verify": "1"})
    result.python = lambda: market_snippet(inputs, buyers, optimal.draws, aim.weight)
    return result


@remembered
def _certificates(inputs: AudienceInputs, buyers: int, weight: float | None) -> list[Certificate]:
    economy = inputs.economy(buyers)
    types, most = economy.distribution, MOST_TYPES[buyers]
    points = most if types.discrete and types.nodes.size > most else None
    return [
        certify(economy, points, kind, weight=weight or 0, break_even=weight is None)
        for kind in CONSTRAINTS
    ]


def _share_plot(found: Growth) -> Plot:
    return figures.share_plot(list(found.posted), list(found.posted.values()), found.optimal)


def _values_plot(optimal: Solution) -> Plot:
    economy = optimal.economy
    if economy.factors:
        return figures.values_plot({"g": economy.multipliers})
    theta = economy.distribution.quantile(np.array([0.1, 0.5, 0.9])).round(2).tolist()
    names = ("low", "middle", "high")
    return figures.values_plot(
        {
            f"{name} θ = {t:g}": economy.worth(t, economy.sizes)
            for name, t in zip(names, theta, strict=True)
        }
    )


def _virtual_plot(optimal: Solution, frame: Frame) -> Plot:
    economy = optimal.economy
    theta = np.linspace(frame.window[0], min(frame.window[1], economy.distribution.high), 121)
    usual = int(np.argmax(optimal.expected().audience_distribution[1:])) + 1
    by_size = {
        size: (optimal.virtual_value(theta, size, ironed=False), optimal.virtual_value(theta, size))
        for size in (1, max(usual, min(economy.buyers, 2)))
    }
    return figures.virtual_plot(theta, by_size, frame)


def _crowd_plot(optimal: Solution, seed: int, frame: Frame) -> Plot:
    theta = draw_types(optimal.economy, optimal.economy.buyers, seed)
    outcome = optimal.outcome(theta, seed)
    return figures.crowd_plot(
        theta, outcome, optimal.economy.worth_if_served(theta, outcome.audience), frame
    )


@remembered
def _growth(inputs: AudienceInputs, factors: bool) -> Growth:
    def economy_of(buyers: int) -> Economy | None:
        # A typed formula may fail at other sizes than the chosen one; those are left out.
        with suppress(SettingError):
            return inputs.economy(buyers)
        return None

    return growth(economy_of, factors, inputs.draft)


@remembered
def _limit(inputs: AudienceInputs) -> LargeMarket | str:
    try:
        return large_market(inputs.worth, inputs.phi, cost=inputs.cost, types=inputs.distribution)
    except ValueError as error:
        return str(error)
