"""Two buyers: for each type of buyer 1, the types of buyer 2 that lead to each consumer set."""

from dataclasses import dataclass

import numpy as np

from mechanism.allocation.rule import Rule
from mechanism.allocation.virtual_values import Interval
from mechanism.support.arguments import Array
from mechanism.support.lazy import once


@dataclass(frozen=True)
class Slices:
    # Buyer 1 covers the cost on his own.
    viable_alone: Array
    # From this θ₂ upward, sharing beats both serving nobody and serving buyer 1 alone.
    share_from: Array
    # Within these ranges of θ₂, sharing beats serving buyer 2 alone.
    tolerated: list[Interval]


def slices(rule: Rule, theta: Array, interpolated: bool) -> Slices:
    psi = rule.psi
    alone_bonus, joint_bonus = rule.nudged_income.tolist()
    key = psi.key(theta, interpolated)
    alone = psi.at(key, 1, interpolated) + alone_bonus
    joint = psi.at(key, 2, interpolated) + joint_bonus
    share_from = psi.first(2, np.maximum(alone, 0) - joint)
    return Slices(alone >= 0, share_from, psi.gain_from_sharing(alone_bonus - joint))


def pair_chances(rule: Rule, theta: Array, interpolated: bool) -> Array:
    """Q¹ and Q², one row each."""
    cut, below = slices(rule, theta, interpolated), rule.psi.types.below
    tied_from, tied_to = rule.psi.curve(1).tied_with(theta)
    sharing = below(cut.share_from)
    beaten = np.minimum(sharing, below(tied_from))
    if tied_to is not tied_from:
        beaten = (beaten + np.minimum(sharing, below(tied_to))) / 2
    chances = np.zeros((2, theta.size))
    chances[0] = beaten * cut.viable_alone
    for start, stop in cut.tolerated:
        lowest = np.maximum(sharing, below(np.asarray(start)))
        chances[1] += np.maximum(below(np.asarray(stop)) - lowest, 0)
    return chances


def auction_chances(rule: Rule, theta: Array, interpolated: bool) -> Array:
    """Q¹ where at most one buyer is ever served, for any N, as a single row."""
    psi, buyers = rule.psi, rule.economy.buyers
    tied_from, tied_to = psi.curve(1).tied_with(theta)
    low = 1 - psi.types.survival(tied_from)
    high, spread = low.copy(), tied_to > tied_from
    high[spread] = 1 - psi.types.survival(tied_to[spread])
    tied = high - low > 1e-9
    wins = low ** (buyers - 1)
    wins[tied] = (high[tied] ** buyers - low[tied] ** buyers) / (buyers * (high - low)[tied])
    viable = psi.at(psi.key(theta, interpolated), 1, interpolated) + rule.nudged_income[0] >= 0
    return (viable * wins)[None]


@once
def likely_kinks(rule: Rule) -> Array:
    """Types at which the chances may jump or bend: a head start for adaptive grids."""
    psi, types = rule.psi, rule.psi.types
    kinks = [psi.first(1, -rule.nudged_income[:1]), psi.curve(1).ironed[:, :2].ravel()]
    if rule.economy.buyers == 2:
        alone_bonus, joint_bonus = rule.nudged_income
        kinks.append(psi.curve(2).ironed[:, :2].ravel())
        marked = np.minimum(np.concatenate([*kinks, types.window]), types.nodes[-1])
        rival = psi.key(marked, interpolated=True)
        alone = psi.at(rival, 1, interpolated=True) + alone_bonus
        joint = psi.at(rival, 2, interpolated=True) + joint_bonus
        kinks += [psi.first(2, -joint), psi.first(2, alone - joint)]
        for interval in psi.gain_from_sharing(alone_bonus - joint):
            kinks += [np.ravel(end) for end in interval]
    found = np.concatenate(kinks)
    return np.unique(found[(types.low < found) & (found < types.nodes[-1])])
