"""A buyer's chances Q^k in closed form: beside one rival, or where there is only one seat.

Fixing his type takes a slice through the square of types. Along it the best set changes where the
rival's virtual value reaches a known level, so inverting that curve finds the boundaries, and F
turns them into Q^k, his chance of being served in an audience of k.

Throughout, `theta` holds T types of a buyer in `group`, and `interpolated` reads virtual values off
their table, which is faster and good to about eight digits.
"""

import numpy as np
from scipy.special import roots_legendre

from mechanism.allocation.rule import Rule
from mechanism.allocation.virtual_values import OwnVirtualValues
from mechanism.support.arguments import Array
from mechanism.support.lazy import once

# A flat that holds less probability than this counts as a single type. The formula for a lottery
# divides by that probability, and would have fewer than seven correct digits.
LEAST_TIED_CHANCE = 1e-9


def _rival(rule: Rule, group: int) -> OwnVirtualValues:
    """Of two buyers, the one who is not in this group, unless both are."""
    return rule.psi.of(len(rule.economy.groups) - 1 - group)


def _tied_with(
    own: OwnVirtualValues, rival: OwnVirtualValues, theta: Array, key: Array
) -> tuple[Array, Array]:
    """The stretch of the rival's types that tie with each of these for one seat."""
    if rival is own:
        return own.curve(1).tied_with(theta)
    start = rival.curve(1).first(key)
    return start, rival.curve(1).first(key, strict=True) if rival.has_flats else start


def pair_chances(rule: Rule, group: int, theta: Array, interpolated: bool) -> Array:
    """Q¹ and Q², of shape (2, T).

    He is alone if he covers the cost, and his rival is both too low to share and below him. A
    rival who is tied with him wins half of the time. They share if that beats serving nobody and
    serving either of them alone.
    """
    psi, rival = rule.psi.of(group), _rival(rule, group)
    below, key = rival.types.below, psi.key(theta, interpolated)
    alone_income, joint_income = rule.nudged_income.tolist()
    # The objective of each audience size, leaving out the rival's virtual value.
    alone = psi.at(key, 1, interpolated) + alone_income
    joint = psi.at(key, 2, interpolated) + joint_income
    too_low = below(rival.first(2, np.maximum(alone, 0) - joint))
    tied_from, tied_to = _tied_with(psi, rival, theta, key)
    beaten = np.minimum(too_low, below(tied_from))
    if tied_to is not tied_from:
        beaten = (beaten + np.minimum(too_low, below(tied_to))) / 2
    chances = np.zeros((2, theta.size))
    chances[0] = beaten * (alone >= 0)
    for start, stop in rival.gain_from_sharing(alone_income - joint):
        lowest = np.maximum(too_low, below(np.asarray(start)))
        chances[1] += np.maximum(below(np.asarray(stop)) - lowest, 0)
    return chances


def auction_chances(rule: Rule, group: int, theta: Array, interpolated: bool) -> Array:
    """Q¹, of shape (1, T), for any N where at most one buyer is ever served.

    A type who covers the cost wins if he beats every rival. A rival lies below him with some
    chance `low`, and below or tied with chance `high`. With a lottery ticket u between 0 and 1, he
    therefore beats that rival with chance low + u·(high − low).
    """
    psi = rule.psi.of(group)
    key, rivals = psi.key(theta, interpolated), []
    for index, (types, members) in enumerate(rule.economy.groups):
        if count := members.size - (index == group):
            tied_from, tied_to = _tied_with(psi, rule.psi.of(index), theta, key)
            low = 1 - types.survival(tied_from)
            high, spread = low.copy(), tied_to > tied_from
            high[spread] = 1 - types.survival(tied_to[spread])
            rivals.append((low, high, [count]))
    viable = psi.at(key, 1, interpolated) + rule.nudged_income[0] >= 0
    if not rivals:
        return viable[None].astype(float)
    return (viable * _beats_all(*map(np.array, zip(*rivals, strict=True))))[None]


def _beats_all(low: Array, high: Array, counts: Array) -> Array:
    """The mean over tickets u of Π (low + u·(high − low))^count. Each row is a group of rivals."""
    tied = high - low > LEAST_TIED_CHANCE
    width, power = np.where(tied, high - low, 1), counts + 1
    each = np.where(tied, (high**power - low**power) / (power * width), low**counts)
    wins = each.prod(axis=0)
    # Where several groups are tied, the mean of the product is not the product of the means. It is
    # a polynomial in u, which Gauss's rule integrates exactly.
    if (several := tied.sum(axis=0) > 1).any():
        tickets, weights = roots_legendre(int(counts.sum()) // 2 + 1)
        cases, case = np.unique(np.vstack([low, high])[:, several], axis=1, return_inverse=True)
        start, stop = np.split(cases[..., None], 2)
        beaten = (start + (tickets + 1) / 2 * (stop - start)) ** counts[..., None]
        wins[several] = (beaten.prod(axis=0) @ weights / 2)[case]
    return wins


@once
def likely_kinks(rule: Rule, group: int) -> Array:
    """Types at which Q^k may jump or bend, sorted. Adaptive grids start with nodes at them.

    They are the lowest type who covers the cost alone, the ends of the ironed intervals, and the
    types who just match another group's marked types. With two buyers, add the boundaries that he
    faces when his rival has a marked type. The list need not be complete, since the grids refine
    themselves.
    """
    psi, types = rule.psi.of(group), rule.economy.groups[group].types
    kinks = [_own_kinks(rule, psi)]
    for other in map(rule.psi.of, range(len(rule.economy.groups))):
        if other is not psi:
            kinks.append(psi.curve(1).first(_marked_keys(rule, other, unequal=True)))
    if rule.economy.buyers == 2:
        alone_income, joint_income = rule.nudged_income
        rival = _rival(rule, group)
        keys = _marked_keys(rule, rival, unequal=rival is not psi)
        alone = rival.at(keys, 1, interpolated=True) + alone_income
        joint = rival.at(keys, 2, interpolated=True) + joint_income
        kinks += [psi.first(2, -joint), psi.first(2, alone - joint)]
        for interval in psi.gain_from_sharing(alone_income - joint):
            kinks += [np.ravel(end) for end in interval]
    found = np.concatenate(kinks)
    return np.unique(found[(types.low < found) & (found < types.nodes[-1])])


def _own_kinks(rule: Rule, psi: OwnVirtualValues) -> Array:
    sizes = (1, 2) if rule.economy.buyers == 2 else (1,)
    ironed = [psi.curve(size).ironed[:, :2].ravel() for size in sizes]
    return np.concatenate([psi.first(1, -rule.nudged_income[:1]), *ironed])


def _marked_keys(rule: Rule, psi: OwnVirtualValues, unequal: bool) -> Array:
    """Those of a rival's kinks and ends. Each atom of his makes a jump in another group's Q^k."""
    atoms = psi.curve(1).flats[:, 0] if unequal else np.zeros(0)
    marked = np.concatenate([_own_kinks(rule, psi), psi.types.window, atoms])
    return psi.key(np.minimum(marked, psi.types.nodes[-1]), interpolated=True)
