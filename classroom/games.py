"""A game round: the types that are dealt, what theory expects, and each player's result."""

import math
from collections.abc import Sequence

import numpy as np
from sqlalchemy import Row

from mechanism.experiment.groups import (
    Groups,
    careless_actions,
    deal_types,
    play_groups,
    sampling_range,
)
from mechanism.experiment.playable import Playable, Scheme
from mechanism.formats.catalogue import OPTIMUM
from mechanism.plot_data.curves import plotted_types
from mechanism.support.arguments import Array

from .actions import Control, amount, choice
from .limits import MOST_SEATS
from .names import bot_name
from .rounds import Document, Opening, Results

# Losses that differ by less than this share of a typical value share a rank.
CLOSE_ENOUGH = 1e-4
BEST_LISTED = 6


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


def _theory(rules: Playable, theta: Array) -> Document:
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
        "regions": [(served, outline.round(6).tolist()) for served, outline in regions.items()],
    }


def game_opening(rules: Playable, format: str, words: Document, seed: int) -> Opening:
    economy = rules.economy
    theta = deal_types(economy, MOST_SEATS, np.random.default_rng(seed))
    worth = economy.worth(theta[:, None], economy.sizes)
    brief = words | {"kind": "game", "controls": _controls(rules, theta, worth)}
    brief["is_equilibrium"] = rules.is_equilibrium
    deal = list(zip(theta.tolist(), worth.tolist(), strict=True))
    return Opening(format, brief, _theory(rules, theta), seed, deal)


def game_results(rules: Playable, round: Row, players: Sequence[Row]) -> Results:
    """Bots, and the group that they fill, stay out of the class's figures."""
    summary: Document = {"groups": 0, "full_groups": 0, "bots": 0, "profit": None, "welfare": None}
    if not players:
        return Results(summary, {})
    theta = np.array([player.type for player in players])
    actions = careless_actions(rules, theta, np.random.default_rng([round.seed, 3]))
    for place, player in enumerate(players):
        if not player.simulated:
            actions[place] = player.action
    groups, forgone = play_groups(rules, theta, actions, round.seed), rules.forgone(theta, actions)
    losses = np.round(forgone / (CLOSE_ENOUGH * rules.scale))
    ranks = np.searchsorted(np.sort(losses), losses) + 1
    seats = [player.seat for player in players]
    seats += range(-1, len(players) - groups.members.size - 1, -1)
    names = [player.name for player in players] + [*map(bot_name, seats[len(players) :])]

    by_seat, bot_types = {}, {}
    for at, place in np.ndenumerate(groups.members):
        result = _result(groups, at, names)
        if place < len(players):
            result |= {"forgone": forgone[place], "rank": ranks[place]}
            result["estimated"] = round.theory["estimated"]
        else:
            bot_types[seats[place]] = float(groups.theta[at])
        by_seat[seats[place]] = groups.actions[at].tolist(), result

    full = len(players) // rules.economy.buyers
    # Among equals the order is that of the matching, which favours no seat.
    order = sorted(groups.members.ravel()[: len(players)].tolist(), key=ranks.__getitem__)
    summary |= {
        "groups": len(groups.members),
        "full_groups": full,
        "bots": len(bot_types),
        "types": theta,
        "actions": actions.tolist(),
        "forgone": forgone,
        "is_simulated": [player.simulated for player in players],
        "flawless": int((losses == 0).sum()),
        "best": [(ranks[place], names[place], forgone[place]) for place in order[:BEST_LISTED]],
    }
    return Results(summary | _class_figures(rules, round, groups, full), by_seat, bot_types)


def _result(groups: Groups, at: tuple[int, ...], names: list[str]) -> Document:
    """Of the others it holds only who was served: a payment could give their action away."""
    members, served = groups.members[at[0]], groups.served[at[0]].tolist()
    return {
        "group": at[0] + 1,
        "members": [
            {"name": names[place], "served": got}
            for place, got in zip(members, served, strict=True)
        ],
        "audience": sum(served),
        "served": served[at[1]],
        "payment": groups.payments[at] + 0.0,
        "payoff": groups.payoffs[at] + 0.0,
        "theory_action": groups.usual_actions[at].tolist(),
        "theory_payoff": groups.usual_payoffs[at] + 0.0,
    }


def _class_figures(rules: Playable, round: Row, groups: Groups, full: int) -> Document:
    if not full:
        return {}
    expected = {name: round.theory[name] for name in ("profit", "welfare")}
    ends = sampling_range(rules, full, round.seed, np.array([*expected.values()])).tolist()
    return {
        "profit": groups.profit[:full].mean(),
        "welfare": groups.welfare[:full].mean(),
        "theory": expected | {"profit_range": ends[0], "welfare_range": ends[1]},
        "members": groups.members[:full].tolist(),
        "served": groups.served[:full].tolist(),
        "as_in_theory": (groups.served == groups.usually_served)[:full].all(axis=1).tolist(),
    }
