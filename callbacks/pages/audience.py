"""The Audience page."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from layouts.figures import audience as figures
from layouts.figures.base import Plot, steady
from layouts.figures.interim import Frame
from layouts.pages import audience as page
from layouts.pages.allocation import headline_texts
from layouts.settings import keys_of
from layouts.settings.audience import BUYERS, INCOME, TIME_LIMIT, VALUE
from mechanism import certify, large_market
from mechanism.certificate import CONSTRAINTS, MOST_TYPES, Certificate
from mechanism.expectations.large_market import LargeMarket
from mechanism.games.simulation import draw_types
from mechanism.model.results import Expected, Interim
from mechanism.plot_data.solutions import (
    action_window,
    curves_side_by_side,
    posted_price_profit,
    worthless_audience,
)
from mechanism.solving.solution import Solution, mechanism_of, monopoly_of

from ..economies import TYPE_KEYS, AudienceInputs, full_draws
from ..hosting.turns import TooSlow
from ..memory import remembered
from ..snippets import market_snippet
from ..view import SettingError, Values, View
from ..weights import frontier_of, headline_result, name_the_objective, weighted
from .common import add_interim_plots, formats_beside, frame_of

STORY_DRAWS, DRAFT_STORY_DRAWS = 2048, 128
LARGEST_UNFACTORED_STORY = 20
TOO_SLOW = (
    f"This formula needs more than the limit of {TIME_LIMIT} seconds of computing. "
    "Make it simpler, or lower N."
)
STEEPENING_SIZES = (2, 10, 100, 1000)
SHARE_SIZES = (1, 2, 3, 5, 10, 20, 50, 100, 300, 1000)


def view(values: Values) -> View:
    market, buyers = AudienceInputs.of(values), values["n"]
    blamed = _blaming_the_formula(market)
    result = blamed(lambda: _view(values, market, buyers))()
    result.plots = {name: blamed(draw) for name, draw in result.plots.items()}
    return result


def _blaming_the_formula(market: AudienceInputs) -> Callable:
    """A typed value can fail at any θ that the solver tries, however late."""

    def guard(work: Callable) -> Callable:
        def guarded() -> object:
            try:
                return work()
            except ValueError as error:
                if isinstance(error, SettingError) or not market.typed_value:
                    raise
                raise SettingError(str(error), "v", "g") from None
            except TooSlow:
                if not market.typed_value:
                    raise
                raise SettingError(TOO_SLOW, "v", "g") from None

        return guarded

    return guard


def _view(values: Values, market: AudienceInputs, buyers: int) -> View:
    optimal, aim = weighted(market, values["weight"], buyers)
    economy, types = optimal.economy, optimal.economy.distribution
    controls = [*keys_of(BUYERS, *VALUE, *INCOME), "c", *TYPE_KEYS, "weight"]
    controls += ["pi", "s"] * (values["g"] == "pi") + ["phi1", "phi2"] * (
        values["income"] == "pair"
    )
    result = View(tuple(controls), images={"density": market.picture})
    result.is_draft = market.draft
    best_worth = float(economy.worth(types.window[1], economy.sizes).max())
    weight = steady(1, best_worth / types.window[1])
    frame = frame_of(optimal, weight, action_window(optimal))
    from_the_bottom = replace(frame, window=(types.low, frame.window[1]))
    result.spans["c"] = (0, 1.25 * steady(1, buyers / 3), 0.005 * steady(1, buyers / 3))
    add_interim_plots(result, optimal, frame)
    largest = 1000 if economy.factors else LARGEST_UNFACTORED_STORY
    # Nothing needs a crowd's 32 MB of profiles once the formats or the frontier have been drawn.
    forget_sample = mechanism_of(monopoly_of(optimal)).averaged.forget_large_sample

    def formats() -> Plot:
        plot = formats_beside(optimal, aim)
        forget_sample()
        return plot

    def growth() -> Growth:
        forget_sample()
        return _growth(market, largest)

    result.plots |= {
        "formats": formats,
        "frontier": frontier_of(market, optimal),
        "values": lambda: _values_plot(optimal),
        "income": lambda: figures.income_plot(np.array(economy.phi), economy.cost),
        "virtual": lambda: _virtual_plot(optimal, replace(frame_of(optimal, weight), marks=[])),
        "sizes": lambda: figures.sizes_plot(optimal.expected()),
        "crowd": lambda: _crowd_plot(optimal, values["draw"], from_the_bottom),
        "steepening": lambda: figures.steepening_plot(
            growth().curves, None if market.draft else _limit(market)
        ),
        "share": lambda: _share_plot(growth()),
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
            if market.draft
            else page.certificate_text(buyers, *_certificates(market, buyers, values["weight"]))
        )
    else:
        result.buttons["verify-button"] = ("Verify with a linear programme", {"verify": "1"})
    result.python = lambda: market_snippet(market, buyers, full_draws(economy), aim.weight)
    return result


@remembered
def _certificates(market: AudienceInputs, buyers: int, weight: float | None) -> list[Certificate]:
    economy = market.economy(buyers)
    types, most = economy.distribution, MOST_TYPES[buyers]
    points = most if types.discrete and types.nodes.size > most else None
    return [
        certify(economy, points, kind, weight=weight or 0, break_even=weight is None)
        for kind in CONSTRAINTS
    ]


def _share_plot(growth: "Growth") -> Plot:
    return figures.share_plot(list(growth.posted), list(growth.posted.values()), growth.optimal)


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


@dataclass(frozen=True)
class Growth:
    """The same market at other sizes: Q for a few, and both profits for each."""

    curves: dict[int, Interim]
    posted: dict[int, float]
    optimal: list[Expected]


@remembered
def _growth(market: AudienceInputs, largest: int) -> Growth:
    solutions = {}
    sizes = STEEPENING_SIZES if market.draft else SHARE_SIZES
    # The largest first, so that the others can use its ironing.
    for buyers in sorted({min(size, largest) for size in sizes}, reverse=True):
        # A typed formula may fail at other sizes than the chosen one; those are left out.
        with suppress(SettingError):
            solutions[buyers] = market.solve(
                buyers, DRAFT_STORY_DRAWS if market.draft else STORY_DRAWS
            )
    solutions = dict(sorted(solutions.items()))
    drawn = {n: optimal for n, optimal in solutions.items() if n in (*STEEPENING_SIZES, largest)}
    return Growth(
        curves_side_by_side(drawn),
        {buyers: posted_price_profit(optimal) for buyers, optimal in solutions.items()},
        [optimal.expected() for optimal in solutions.values()],
    )


@remembered
def _limit(market: AudienceInputs) -> LargeMarket | str:
    try:
        return large_market(market.worth, market.phi, cost=market.cost, types=market.distribution)
    except ValueError as error:
        return str(error)
