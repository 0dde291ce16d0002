"""Two buyers: for each type of buyer 1, the types of buyer 2 that lead to each consumer set.

Fixing θ₁ takes a vertical slice through the square of types. Along it the best set changes where
buyer 2's virtual value reaches a known level, so inverting that curve finds the boundaries, and F
turns them into Q^k, buyer 1's chance of being served in an audience of k.

Throughout, `theta` holds T types of buyer 1, and `interpolated` reads virtual values off their
table, which is faster and good to about eight digits.
"""

from dataclasses import dataclass

import numpy as np

from mechanism.allocation.rule import Rule
from mechanism.allocation.virtual_values import Interval
from mechanism.support.arguments import Array
from mechanism.support.lazy import once

# A flat that holds less probability than this counts as a single type. The formula for a lottery
# divides by that probability, and would have fewer than seven correct digits.
LEAST_TIED_CHANCE = 1e-9


@dataclass(frozen=True)
class Slices:
    """Each array has one entry for each type of buyer 1."""

    # Buyer 1 covers the cost on his own.
    viable_alone: Array
    # From this θ₂ upward, sharing beats both serving nobody and serving buyer 1 alone.
    share_from: Array
    # Within these ranges of θ₂, sharing beats serving buyer 2 alone.
    beats_rival_alone: list[Interval]


def slices(rule: Rule, theta: Array, interpolated: bool) -> Slices:
    psi = rule.psi
    alone_income, joint_income = rule.nudged_income.tolist()
    key = psi.key(theta, interpolated)
    # The objective of each audience size, leaving out buyer 2's virtual value.
    alone = psi.at(key, 1, interpolated) + alone_income
    joint = psi.at(key, 2, interpolated) + joint_income
    share_from = psi.first(2, np.maximum(alone, 0) - joint)
    return Slices(alone >= 0, share_from, psi.gain_from_sharing(alone_income - joint))


def pair_chances(rule: Rule, theta: Array, interpolated: bool) -> Array:
    """Q¹ and Q², of shape (2, T).

    Buyer 1 is alone if he covers the cost, and buyer 2 is both too low to share and below him. A
    rival who is tied with him wins half of the time.
    """
    cut, below = slices(rule, theta, interpolated), rule.psi.types.below
    tied_from, tied_to = rule.psi.curve(1).tied_with(theta)
    too_low = below(cut.share_from)
    beaten = np.minimum(too_low, below(tied_from))
    if tied_to is not tied_from:
        beaten = (beaten + np.minimum(too_low, below(tied_to))) / 2
    chances = np.zeros((2, theta.size))
    chances[0] = beaten * cut.viable_alone
    for start, stop in cut.beats_rival_alone:
        lowest = np.maximum(too_low, below(np.asarray(start)))
        chances[1] += np.maximum(below(np.asarray(stop)) - lowest, 0)
    return chances


def auction_chances(rule: Rule, theta: Array, interpolated: bool) -> Array:
    """Q¹, of shape (1, T), for any N where at most one buyer is ever served.

    A type who covers the cost wins with chance F(θ)^(N−1). On a flat that runs from F = low to
    F = high, a fair lottery gives him the mean of that, (high^N − low^N) / (N·(high − low)).
    """
    psi, buyers = rule.psi, rule.economy.buyers
    tied_from, tied_to = psi.curve(1).tied_with(theta)
    low = 1 - psi.types.survival(tied_from)
    high, spread = low.copy(), tied_to > tied_from
    high[spread] = 1 - psi.types.survival(tied_to[spread])
    tied = high - low > LEAST_TIED_CHANCE
    wins = low ** (buyers - 1)
    wins[tied] = (high[tied] ** buyers - low[tied] ** buyers) / (buyers * (high - low)[tied])
    viable = psi.at(psi.key(theta, interpolated), 1, interpolated) + rule.nudged_income[0] >= 0
    return (viable * wins)[None]


@once
def likely_kinks(rule: Rule) -> Array:
    """Types at which Q^k may jump or bend, sorted. Adaptive grids start with nodes at them.

    They are the lowest type who covers the cost alone and the ends of the ironed intervals. With
    two buyers, add the boundaries that a buyer faces when his rival has one of those types, or one
    at an end of the range. The list need not be complete, since the grids refine themselves.
    """
    psi, types = rule.psi, rule.psi.types
    kinks = [psi.first(1, -rule.nudged_income[:1]), psi.curve(1).ironed[:, :2].ravel()]
    if rule.economy.buyers == 2:
        alone_income, joint_income = rule.nudged_income
        kinks.append(psi.curve(2).ironed[:, :2].ravel())
        marked = np.minimum(np.concatenate([*kinks, types.window]), types.nodes[-1])
        rival = psi.key(marked, interpolated=True)
        alone = psi.at(rival, 1, interpolated=True) + alone_income
        joint = psi.at(rival, 2, interpolated=True) + joint_income
        kinks += [psi.first(2, -joint), psi.first(2, alone - joint)]
        for interval in psi.gain_from_sharing(alone_income - joint):
            kinks += [np.ravel(end) for end in interval]
    found = np.concatenate(kinks)
    return np.unique(found[(types.low < found) & (found < types.nodes[-1])])
