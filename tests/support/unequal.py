"""Slow, obvious methods for unequal buyers and for any N. They share no code with the solver."""

from itertools import product

import numpy as np
from scipy.optimize import brentq, linprog


def every_profile(types):
    """For lists of atoms: profiles of shape (profiles, N), and their chances."""
    theta = np.array(list(product(*(each.atoms for each in types))))
    return theta, np.prod(list(product(*(each.chances for each in types))), axis=1)


def mean_multiplier(economy, shares, buyer, minimum):
    """The mean g of a buyer who accepts and is served, if the others accept by these shares."""
    others = np.delete(shares, buyer)
    accepted = np.array(list(product([0, 1], repeat=others.size)))
    chances = np.where(accepted, others, 1 - others).prod(axis=1)
    sizes = accepted.sum(axis=1) + 1
    chances = chances * (sizes >= minimum)
    return chances @ np.array(economy.value)[sizes - 1] / max(chances.sum(), 1e-300)


def best_price_for_a_pair(economy, minima, points=300):
    """The most profit on a grid of each buyer's cutoffs, with every reply that the other has."""
    (g1, g2), (income1, income2) = economy.value, np.array(economy.phi) - economy.cost
    best = 0.0
    for minimum, (own, other) in product(minima, (economy.types, economy.types[::-1])):

        def multiplier(share, minimum=minimum):
            return g2 + 0 * share if minimum == 2 else g1 * (1 - share) + g2 * share

        replies = np.union1d(other.ppf(np.linspace(0, 1 - 1e-9, points)), other.support()[0])
        for cutoff in own.ppf(np.linspace(0, 1 - 1e-9, points)):
            share = own.sf(cutoff)

            def spare(reply, cutoff=cutoff, share=share, other=other, multiplier=multiplier):
                return reply * multiplier(share) - cutoff * multiplier(other.sf(reply))

            spares = spare(replies)
            crossings = np.flatnonzero(spares[:-1] * spares[1:] < 0)
            found = [other.sf(brentq(spare, *replies[at : at + 2])) for at in crossings]
            for reply in found + [1.0] * int(spares[0] >= 0) + [0.0] * int(spares[-1] <= 0):
                price, one = cutoff * multiplier(reply), share + reply - 2 * share * reply
                both = share * reply * (2 * price + income2)
                best = max(best, both + one * (price + income1) * (minimum == 1))
    return best


def extreme_score(multipliers, income, ranges, tied, sign):
    """The least (sign 1) or greatest (−1) score of buyer 0 at which these sets are all best."""
    sets = np.array(list(product([0, 1], repeat=len(ranges))))
    slopes = sets * np.append(0, multipliers)[sets.sum(axis=1), None]
    constants = np.append(0, income)[sets.sum(axis=1)]
    lead = np.vstack([slopes - slopes[winner] for winner in tied])
    spare = np.concatenate([constants[winner] - constants for winner in tied])
    found = linprog(sign * np.eye(len(ranges))[0], lead, spare, bounds=ranges)
    return found.x[0] if found.success else None


def landmarks_by_programmes(multipliers, income, ranges):
    """Buyer 0's lowest score served, and the highest at which his contract changes.

    There is one programme over all the buyers' scores for each set, and for each pair of sets.
    """
    sets = np.array(list(product([0, 1], repeat=len(ranges))))
    worth = sets[:, 0] * np.append(0, multipliers)[sets.sum(axis=1)]
    served = np.flatnonzero(sets[:, 0])
    lowest = [extreme_score(multipliers, income, ranges, [one], 1) for one in served]
    changes = [
        extreme_score(multipliers, income, ranges, [before, after], -1)
        for after in served
        for before in np.flatnonzero(worth < worth[after])
    ]
    lowest, changes = (
        [score for score in found if score is not None] for found in (lowest, changes)
    )
    return (min(lowest), max([min(lowest), *changes])) if lowest else (None, None)
