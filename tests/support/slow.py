"""The obvious, slow way to do what the solver does. It shares no code with the solver."""

from itertools import combinations

import numpy as np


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
