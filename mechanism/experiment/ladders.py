"""What each action buys, as tables that a phone can read without the solver.

An action buys the best contract that it pays for in full. A ladder lists contracts by one amount,
such as the price, or the bid of those who pay a tier's fee. An action may stand on several.
"""

from dataclasses import dataclass

import numpy as np

from mechanism.experiment.playable import Accepting, Predicted, Scheme
from mechanism.support.arguments import Array

RUNGS = 201
# Just inside a tier, clear of the rounding in its ends.
INSIDE = 1e-9


@dataclass(frozen=True)
class Ladder:
    # The amount is the action's parts, each times its weight.
    weights: tuple[int, ...]
    # For each rung: its amount, and the chances of being served at all and alone.
    amounts: Array
    served: Array
    alone: Array
    # What the rung is worth to one fixed type. It says which of two rungs is the better.
    rank: Array
    # The least price that the ladder asks for, and whether the second part must be negative.
    fee: float = 0.0
    discount: bool = False


def ladders(rules: Predicted) -> list[Ladder]:
    types = rules.economy.distribution

    def ladder(actions: Array, *weights: int, fee: float = 0.0, discount: bool = False) -> Ladder:
        amounts, first = np.unique(actions @ weights, return_index=True)
        chances = rules.chances(actions[first])
        rank = chances @ rules.economy.worth(types.mean, rules.economy.sizes)
        served, alone = chances.sum(axis=1).round(4), chances[:, 0].round(4)
        return Ladder(weights, amounts, served, alone, rank.round(7), fee, discount)

    if isinstance(rules, Accepting):
        return [ladder(np.array([[0.0], [1.0]]), 1)]
    tiers = rules.game.tiers if isinstance(rules, Scheme) else ()
    starts = [min(tier.start + INSIDE, types.high) for tier in tiers]
    theta = np.union1d(
        np.linspace(*types.window, RUNGS).round(6).clip(types.low, types.high), starts
    )
    usual = rules.action(theta)
    if len(rules.parts) == 1:
        return [ladder(usual, 1)]
    outright = np.column_stack([rules.solution.interim(theta).payment, np.zeros(theta.size)])
    if rules.parts[1] == "gift":
        asking = usual[usual[:, 1] < 0]
        discounts = [ladder(asking, 1, 1, discount=True)] if asking.size else []
        return [ladder(outright, 1, 1), *discounts]
    bidding = [
        ladder(usual[(tier.start <= theta) & (theta < tier.stop)], 0, 1, fee=tier.price[0])
        for tier in tiers
        if any(tier.extra)
    ]
    return [ladder(outright, 1, 0), *bidding]
