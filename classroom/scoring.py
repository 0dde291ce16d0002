"""Closing a game: each player's result, and the class's figures."""

from collections.abc import Sequence

import numpy as np
from sqlalchemy import Row

from mechanism.experiment.contributions import Contributions
from mechanism.experiment.entries import entries
from mechanism.experiment.groups import (
    Groups,
    careless_actions,
    play_groups,
    sampling_range,
)
from mechanism.experiment.playable import Accepting, Playable
from mechanism.support.arguments import Array

from .names import bot_name
from .rounds import Document, Results

# Losses that differ by less than this share of a typical value share a rank.
CLOSE_ENOUGH = 1e-4
BEST_LISTED = 6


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
    groups = play_groups(rules, theta, actions, round.seed)
    forgone, estimated, judged = _judged(rules, round, groups, len(players))
    reasons = _reasons(rules, groups, round.seed)
    losses = np.round(forgone / (CLOSE_ENOUGH * rules.scale))
    ranks = np.searchsorted(np.sort(losses), losses) + 1
    seats = [player.seat for player in players]
    seats += range(-1, len(players) - groups.members.size - 1, -1)
    names = [player.name for player in players] + [*map(bot_name, seats[len(players) :])]

    by_seat, bot_types = {}, {}
    for at, place in np.ndenumerate(groups.members):
        result = _result(groups, at, names) | {
            name: each[at].tolist() for name, each in reasons.items()
        }
        if place < len(players):
            result |= {"forgone": forgone[place], "rank": ranks[place]}
            result |= {"estimated": estimated} | {
                name: each[place] for name, each in judged.items()
            }
        else:
            bot_types[seats[place]] = float(groups.theta[at])
        if isinstance(rules, Contributions):
            # A bot's way of pledging is no prediction.
            result |= {"theory_action": None, "theory_payoff": None}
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
        "estimated": estimated,
        **judged,
        "is_simulated": [player.simulated for player in players],
        "flawless": int((losses == 0).sum()),
        "best": [(ranks[place], names[place], forgone[place]) for place in order[:BEST_LISTED]],
    }
    return Results(summary | _class_figures(rules, round, groups, full), by_seat, bot_types)


def _judged(
    rules: Playable, round: Row, groups: Groups, players: int
) -> tuple[Array, bool, dict[str, Array]]:
    """What each player forgoes, whether that is an estimate, and any more that is told of him."""
    # Bots stand in for the class only if it cannot fill one group.
    places = groups.members.ravel().argsort()[: max(players, rules.economy.buyers)]
    theta, actions = groups.theta.ravel()[places], np.concatenate(groups.actions)[places]
    if not isinstance(rules, Contributions):
        return rules.forgone(theta, actions)[:players], round.theory["estimated"], {}
    best, forgone = rules.best_replies(theta, actions)
    told = {"best_reply": best[:players], "worth_if_made": rules.worth(theta[:players])}
    return forgone[:players], rules.is_sampled(theta.size), told


def _reasons(rules: Playable, groups: Groups, seed: int) -> dict[str, Array]:
    """For each member, the numbers that say why he was served or not."""
    if isinstance(rules, Accepting | Contributions):
        offered = groups.actions[..., 0].sum(axis=1, keepdims=True)
        return {"offered": np.broadcast_to(offered, groups.theta.shape)}
    found = entries(rules, groups.actions, seed)
    return {
        "entry_type": found.theta.round(5),
        "entry_action": rules.action(found.theta),
        "entry_audience": found.audience,
        "entry_worth": rules.economy.worth(found.theta, np.maximum(found.audience, 1)),
    }


def _result(groups: Groups, at: tuple[int, ...], names: list[str]) -> Document:
    """It names who was served, and none of the others' types, actions or payments."""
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
    found = {"profit": groups.profit[:full].mean(), "welfare": groups.welfare[:full].mean()}
    found |= {"members": groups.members[:full].tolist(), "served": groups.served[:full].tolist()}
    if isinstance(rules, Contributions):
        return found | {
            "worth_making": int((rules.worth(groups.theta[:full]).sum(axis=1) > rules.needed).sum())
        }
    expected = {name: round.theory[name] for name in ("profit", "welfare")}
    ends = sampling_range(rules, full, round.seed, np.array([*expected.values()])).tolist()
    return found | {
        "theory": expected | {"profit_range": ends[0], "welfare_range": ends[1]},
        "as_in_theory": (groups.served == groups.usually_served)[:full].all(axis=1).tolist(),
    }
