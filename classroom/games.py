"""Opening a game: what players may choose, the types that are dealt, and what theory expects."""

import math
from dataclasses import asdict

import numpy as np

from mechanism.experiment.contributions import Contributions
from mechanism.experiment.groups import (
    deal_types,
)
from mechanism.experiment.ladders import ladders
from mechanism.experiment.playable import Playable, Predicted, Scheme
from mechanism.formats.catalogue import OPTIMUM
from mechanism.plot_data.curves import plotted_types
from mechanism.support.arguments import Array

from .actions import Control, amount, choice
from .limits import MOST_SEATS
from .rounds import Document, Opening


def _rounded_up(number: float) -> float:
    """To two digits."""
    places = 1 - math.floor(math.log10(number))
    return round(math.ceil(round(number * 10**places, 9)) / 10**places, places)


def _controls(rules: Playable, theta: Array, worth: Array) -> list[Control]:
    types = rules.economy.distribution
    if rules.parts == ("buy",):
        return [choice("buy", {1: "Yes", 0: "No"})]
    if rules.parts == ("report",):
        highest = min(types.high, _rounded_up(max(types.practical_top, theta.max())))
        return [amount("report", types.low, highest, (types.low, _rounded_up(types.window[1])))]
    if isinstance(rules, Contributions):
        useful = _rounded_up(rules.needed or rules.scale)
        return [amount("pledge", 0, _rounded_up(max(1, 2 * useful, 2 * worth.max())), (0, useful))]
    usual = np.abs(rules.action(theta))
    best_worth = float(rules.economy.worth(types.window[1], rules.economy.sizes).max())
    useful = _rounded_up(max(min(best_worth, 2 * usual.max()), rules.scale / 10))
    # Room to overpay, but not for one prank to swamp the class's figures.
    most = _rounded_up(max(1, 2 * best_worth, 2 * worth.max(), 2 * useful, 2 * usual.max()))
    return [
        amount(name, -most, most, (-useful / 2, useful / 2))
        if name == "gift"
        else amount(name, 0, most, (0, useful))
        for name in rules.parts
    ]


def _benchmarks(rules: Contributions) -> Document:
    """In place of a prediction."""
    first, second, estimated = rules.best_welfare()
    return {
        "parts": rules.parts,
        "scale": rules.scale,
        "window": rules.economy.distribution.window,
        "needed": rules.needed,
        "buyers": rules.economy.buyers,
        "first_best": first,
        "second_best": second,
        "best_is_estimated": estimated,
    }


def _theory(rules: Predicted, theta: Array) -> Document:
    economy, expected = rules.economy, rules.expected()
    low, high = economy.distribution.window
    grid = np.linspace(low, max(high, theta.max()), 401)
    if isinstance(rules, Scheme):
        grid = np.union1d(grid, plotted_types(rules.solution))
    regions = rules.regions() if economy.buyers == 2 else {}
    return {
        "parts": rules.parts,
        "is_equilibrium": rules.is_equilibrium,
        "status": expected.status,
        "method": expected.method,
        "follows_the_optimum": isinstance(rules, Scheme) or rules.key == OPTIMUM.key,
        # Whether the payoff forgone is sampled, or found by a search among reports.
        "estimated": not (expected.exact and rules.is_equilibrium),
        "profit": expected.profit,
        "welfare": expected.welfare,
        "profit_error": expected.standard_error,
        "welfare_error": expected.errors.get("welfare", 0.0),
        "audiences": expected.audience_distribution,
        "scale": rules.scale,
        "window": (low, high),
        "curve": {"type": grid, "actions": rules.action(grid).T.tolist()},
        "ladders": [asdict(ladder) for ladder in ladders(rules)],
        "regions": [(served, outline.round(6).tolist()) for served, outline in regions.items()],
    }


def game_opening(
    rules: Playable, format: str, words: Document, settings: str, seed: int
) -> Opening:
    economy = rules.economy
    theta = deal_types(economy, MOST_SEATS, np.random.default_rng(seed))
    worth = economy.worth(theta[:, None], economy.sizes)
    brief = words | {"kind": "game", "controls": _controls(rules, theta, worth)}
    brief["is_equilibrium"] = rules.is_equilibrium
    deal = list(zip(theta.tolist(), worth.tolist(), strict=True))
    if isinstance(rules, Contributions):
        return Opening(
            format, brief | {"needed": rules.needed}, _benchmarks(rules), seed, deal, settings
        )
    assert isinstance(rules, Predicted)
    return Opening(format, brief, _theory(rules, theta), seed, deal, settings)
