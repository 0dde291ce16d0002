"""The obvious, slow way to do what the solver does. It shares no code with the solver."""

from itertools import combinations

import numpy as np
from scipy.integrate import quad


def value_of(economy):
    if callable(economy.value):
        return economy.value
    return lambda theta, k: economy.value[k - 1] * theta


def virtual_of(economy):
    """ψ from its definition, for a regular continuous distribution."""
    value, types = value_of(economy), economy.types

    def virtual(theta, k):
        rent = 1 - theta if types is None else types.sf(theta) / types.pdf(theta)
        slope = np.imag(value(theta + 1e-30j, k)) / 1e-30
        return value(theta, k) - rent * slope

    return virtual


def virtual_profits(economy, theta):
    """Every consumer set's virtual profit."""
    virtual, theta = virtual_of(economy), np.asarray(theta, dtype=float)
    profits = {(): 0.0}
    for k in range(1, economy.buyers + 1):
        scores = virtual(theta, k)
        for members in combinations(range(economy.buyers), k):
            profits[members] = scores[list(members)].sum() + economy.phi[k - 1] - economy.cost
    return profits


def bisected_payment(optimal, theta, buyer, low=0.0):
    """Lemma 1's payment, with each cutoff found by asking for one allocation after another."""
    value = value_of(optimal.economy)

    def audience(report):
        profile = np.array(theta, dtype=float)
        profile[buyer] = report
        outcome = optimal.outcome(profile)
        return int(outcome.audience) if outcome.served[buyer] else 0

    def worth(at, k):
        return value(at, k) if k else 0.0

    size, final = audience(low), audience(theta[buyer])
    paid = worth(low, size)
    while size != final:
        high = theta[buyer]
        while high - low > 1e-13 * max(1, high):
            middle = (low + high) / 2
            low, high = (middle, high) if audience(middle) == size else (low, middle)
        after = audience(high)
        paid += worth(high, after) - worth(high, size)
        size, low = after, high
    return paid


def payoffs(economy, theta, outcome):
    size = np.maximum(np.asarray(outcome.audience), 1)[..., None]
    if callable(economy.value):
        worth = economy.value(theta, size)
    else:
        worth = np.array(economy.value)[size - 1] * theta
    return outcome.served * worth - outcome.payments


def realised_profit(economy, outcome):
    income = np.append(0, np.array(economy.phi) - economy.cost)
    return outcome.payments.sum(axis=-1) + income[outcome.audience]


def inside(outline, points):
    """The even-odd rule."""
    start, end = outline[:, None], np.roll(outline, -1, axis=0)[:, None]
    x, y = points.T
    straddles = (start[..., 1] > y) != (end[..., 1] > y)
    height = np.where(straddles, end[..., 1] - start[..., 1], 1)
    crossing = start[..., 0] + (y - start[..., 1]) * (end[..., 0] - start[..., 0]) / height
    return (straddles & (x < crossing)).sum(axis=0) % 2 == 1


def hull_slopes(above, revenue):
    """The slope of the least concave curve over these points, in each cell; `above` rises."""
    hull = [0]
    for point in range(1, above.size):
        while len(hull) > 1:
            first, last = hull[-2:]
            to_last = (revenue[last] - revenue[first]) * (above[point] - above[first])
            if to_last > (revenue[point] - revenue[first]) * (above[last] - above[first]):
                break
            hull.pop()
        hull.append(point)
    return np.diff(np.interp(above, above[hull], revenue[hull])) / np.diff(above)


def weighted_objective(economy, weight, corners=(), cells=1500):
    """The most profit + weight · surplus from two buyers, on a grid that crowds into both tails."""
    types, value = economy.types, value_of(economy)
    steps = np.linspace(0, 1, cells + 1)[1:]
    shares = steps**3 / (steps**3 + (1 - steps) ** 3)
    theta = np.union1d(types.isf(shares), np.append(corners, types.support()[0]))[::-1]
    fine = np.linspace(theta[:-1], theta[1:], 33)
    above = types.sf(theta)
    # Of the types with the same share above them, the highest pays the most.
    kept = np.diff(above, prepend=0) > 1e-15
    scores = []
    for size in (1, 2):
        rents = -np.trapezoid(types.sf(fine), value(fine, size), axis=0)
        beyond = quad(types.sf, theta[0], types.support()[1])[0] * value(theta[0], size) / theta[0]
        revenue = value(theta, size) * above + weight * (beyond + np.append(0, rents.cumsum()))
        scores.append(hull_slopes(np.append(0, above[kept]), np.append(0, revenue[kept])))
    mass, income = np.diff(above[kept], prepend=0), np.array(economy.phi) - economy.cost
    alone = np.maximum.outer(scores[0], scores[0]) + income[0]
    shared = np.add.outer(scores[1], scores[1]) + income[1]
    return mass @ np.maximum(np.maximum(alone, shared), 0) @ mass


def cost_sharing(economy, theta, smallest=1):
    """The audience and each member's share, straight from the rule's wording."""
    value, ranked = value_of(economy), sorted(theta, reverse=True)
    for size in range(economy.buyers, smallest - 1, -1):
        share = (economy.cost - economy.phi[size - 1]) / size
        worthless = value(1.0, size) == 0 and share >= 0
        if value(ranked[size - 1], size) >= share - 1e-12 and not worthless:
            return size, share
    return 0, 0.0
