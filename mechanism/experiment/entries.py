"""For each player of a finished round: the least that would still have got him in."""

import math
from dataclasses import dataclass

import numpy as np

from mechanism.experiment.playable import Playable
from mechanism.support.arguments import Array
from mechanism.support.effort import checkpoint

# A hundredth of the last digit that a phone shows.
PRECISION = 1e-6


@dataclass(frozen=True)
class Entries:
    """Of shape (groups, N). Where no action would have got him in, `audience` is 0."""

    # The lowest type whose action would have done, and the audience that it would have got.
    theta: Array
    audience: Array


def entries(rules: Playable, actions: Array, seed: int) -> Entries:
    """Replays each group with one member acting as lower and lower types, by bisection.

    The same seed and shape give the same lottery among tied buyers as the round had.
    """
    types, groups = rules.economy.distribution, len(actions)
    reported = actions.max() if rules.parts == ("report",) else types.low
    top = min(max(types.practical_top, reported), types.high)

    def audience_as(member: int, theta: Array) -> Array:
        replayed = actions.copy()
        replayed[:, member] = rules.action(theta)
        outcome = rules.play(replayed, seed)
        return outcome.audience * outcome.served[:, member]

    found = Entries(np.empty(actions.shape[:2]), np.empty(actions.shape[:2], int))
    for member in range(rules.economy.buyers):
        low = np.full(groups, types.low)
        high = np.where(audience_as(member, low), low, top)
        for _ in range(math.ceil(math.log2((top - types.low) / PRECISION))):
            checkpoint()
            served = audience_as(member, middle := (low + high) / 2) > 0
            low, high = np.where(served, low, middle), np.where(served, middle, high)
        found.theta[:, member], found.audience[:, member] = high, audience_as(member, high)
    return found
