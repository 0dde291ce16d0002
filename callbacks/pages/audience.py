"""The Audience page."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

import numpy as np

from layouts.figures import audience as figures
from layouts.figures.base import Plot, steady
from layouts.figures.formats import formats_plot
from layouts.figures.interim import Frame
from layouts.pages import audience as page
from layouts.pages.allocation import headline_texts
from layouts.settings import keys_of
from layouts.settings.audience import BUYERS, INCOME, VALUE
from mechanism import certify, large_market
from mechanism.certificate import CONSTRAINTS, MOST_TYPES
from mechanism.expectations.large_market import LargeMarket
from mechanism.formats.comparison import compare_with
from mechanism.games.simulation import draw_types
from mechanism.plot_data import (
    action_window,
    plotted_types,
    posted_price_profit,
    worthless_audience,
)
from mechanism.results import Expected, Interim
from mechanism.solution import Solution

from ..economies import TYPE_KEYS, Market, density_picture, distribution_from
from ..snippets import market_snippet
from ..view import SettingError, Values, View
from .common import add_interim_plots, frame_of

STORY_DRAWS = 2048
LARGEST_UNFACTORED_STORY = 20
STEEPENING_SIZES = (2, 10, 100, 1000)
SHARE_SIZES = (1, 2, 3, 5, 10, 20, 50, 100, 300, 1000)


def view(values: Values) -> View:
    market, buyers = Market.of(values), values["n"]
    blamed = _blaming_the_formula(market)
    result = blamed(lambda: _view(values, market, buyers))()
    result.plots = {name: blamed(draw) for name, draw in result.plots.items()}
    return result


def _blaming_the_formula(market: Market) -> Callable:
    """A typed value can fail at any θ that the solver tries, however late."""

    def guard(work: Callable) -> Callable:
        def guarded() -> object:
            try:
                return work()
            except ValueError as error:
                if isinstance(error, SettingError) or not market.typed_value:
                    raise
                raise SettingError(str(error), "v", "g") from None

        return guarded

    return guard


def _view(values: Values, market: Market, buyers: int) -> View:
    optimal = market.solve(buyers)
    economy, types = optimal.economy, optimal.economy.distribution
    controls = [*keys_of(BUYERS, *VALUE, *INCOME), "c", *TYPE_KEYS]
    controls += ["pi", "s"] * (values["g"] == "pi") + ["phi1", "phi2"] * (
        values["income"] == "pair"
    )
    result = View(tuple(controls), images={"density": density_picture(market.types)})
    best_worth = float(economy.worth(types.window[1], economy.sizes).max())
    weight = steady(1, best_worth / types.window[1])
    frame = frame_of(optimal, weight, action_window(optimal))
    from_the_bottom = replace(frame, window=(types.low, frame.window[1]))
    result.spans["c"] = (0, 1.25 * steady(1, buyers / 3), 0.005 * steady(1, buyers / 3))
    add_interim_plots(result, optimal, frame)
    largest = 1000 if economy.weights is not None else LARGEST_UNFACTORED_STORY
    result.plots |= {
        "formats": lambda: formats_plot(compare_with(optimal)),
        "values": lambda: _values_plot(optimal),
        "income": lambda: figures.income_plot(np.array(economy.phi), economy.cost),
        "virtual": lambda: _virtual_plot(optimal, replace(frame_of(optimal, weight), marks=[])),
        "sizes": lambda: figures.sizes_plot(optimal.expected()),
        "crowd": lambda: _crowd_plot(optimal, values["draw"], from_the_bottom),
        "steepening": lambda: figures.steepening_plot(_steepening(market, largest), _limit(market)),
        "share": lambda: figures.share_plot(*_shares(market, largest)),
    }
    result.texts = headline_texts(optimal.expected()) | page.status_texts(
        optimal.status, optimal.trivial
    )
    result.texts["remark"] = page.worthless_remark(worthless_audience(optimal), economy)
    result.panels["checks"] = page.checks_panel(optimal.assumptions())
    result.buttons["draw-button"] = ("Draw another audience", {"draw": str(values["draw"] + 1)})
    result.texts["certificate"] = ""
    if buyers not in MOST_TYPES:
        result.buttons["verify-button"] = ("Verify with 3 buyers", {"verify": "1", "n": "3"})
    elif values["verify"]:
        result.buttons["verify-button"] = ("Stop verifying", {"verify": "0"})
        result.texts["certificate"] = page.certificate_text(
            buyers, *(certify(economy, None, kind) for kind in CONSTRAINTS)
        )
    else:
        result.buttons["verify-button"] = ("Verify with a linear programme", {"verify": "1"})
    result.python = lambda: market_snippet(market, buyers, optimal.draws)
    return result


def _values_plot(optimal: Solution) -> Plot:
    economy = optimal.economy
    if economy.weights is not None:
        return figures.values_plot({"g": economy.weights})
    theta = economy.distribution.quantile(np.array([0.1, 0.5, 0.9])).round(2).tolist()
    names = ("low", "middle", "high")
    return figures.values_plot(
        {
            f"{name} θ = {t:g}": economy.worth(t, economy.sizes)
            for name, t in zip(names, theta, strict=True)
        }
    )


def _virtual_plot(optimal: Solution, frame: Frame) -> Plot:
    theta, economy = np.linspace(*frame.window, 121), optimal.economy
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


def _story_solutions(market: Market, sizes: tuple[int, ...], largest: int) -> dict[int, Solution]:
    """A typed formula may fail at other sizes than the chosen one; those are left out."""
    solutions = {}
    for buyers in sorted({min(size, largest) for size in sizes}):
        try:
            solutions[buyers] = market.solve(buyers, STORY_DRAWS)
        except SettingError:
            continue
    return solutions


@lru_cache(maxsize=16)
def _steepening(market: Market, largest: int) -> dict[int, Interim]:
    solutions = _story_solutions(market, STEEPENING_SIZES, largest)
    if not solutions:
        return {}
    windows = {buyers: action_window(optimal) for buyers, optimal in solutions.items()}
    whole = min(low for low, _ in windows.values()), max(high for _, high in windows.values())
    curves = {}
    for buyers, optimal in solutions.items():
        # Each curve is drawn over the common range, and finely where it changes.
        own = plotted_types(optimal, 81, windows[buyers])
        theta = np.union1d(own, plotted_types(optimal, 21, whole))
        curves[buyers] = replace(optimal.interim(theta), by_audience=np.empty(0))
    return curves


@lru_cache(maxsize=16)
def _shares(market: Market, largest: int) -> tuple[list[int], list[float], list[Expected]]:
    solutions = _story_solutions(market, SHARE_SIZES, largest)
    posted = [posted_price_profit(optimal.economy) for optimal in solutions.values()]
    return list(solutions), posted, [optimal.expected() for optimal in solutions.values()]


@lru_cache(maxsize=16)
def _limit(market: Market) -> LargeMarket | str:
    try:
        return large_market(
            market.worth, market.phi, cost=market.cost, types=distribution_from(market.types)
        )
    except ValueError as error:
        return str(error)
