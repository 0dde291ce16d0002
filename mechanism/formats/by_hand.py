"""Ways to sell whose terms a person chooses, to two buyers with types uniform on [0, 1].

Each takes the most profitable mechanism in that economy, as a format of the catalogue does.
"""

from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from mechanism.allocation.cutoffs import cutoff_steps, rivals_from
from mechanism.expectations.price_search import Offer
from mechanism.formats.one_price import OnePrice
from mechanism.model.economy import Economy
from mechanism.solving.direct import DirectMechanism


def price_for_cutoff(economy: Economy, cutoff: float, minimum: int) -> float:
    """What the good is worth to the cutoff type, given that it is made.

    The other buyer stays out with the chance `cutoff`, which matters unless both must accept.
    """
    alone, shared = economy.multipliers.tolist()
    return cutoff * (shared if minimum == 2 else cutoff * alone + (1 - cutoff) * shared)


def at_price(optimum: DirectMechanism, price: float, minimum: int = 1) -> OnePrice:
    """The good is made if at least `minimum` accept.

    Being alone must be worth at least half of sharing. Otherwise a price has several equilibria.
    """
    economy = optimum.economy
    if price >= price_for_cutoff(economy, 1, minimum):
        return OnePrice(optimum, None)
    cutoff = brentq(lambda own: price_for_cutoff(economy, own, minimum) - price, 0, 1, xtol=1e-15)
    share = 1 - cutoff
    chances = np.array([2 * share * cutoff * (minimum == 1), share**2])
    audience = float(chances @ economy.sizes)
    profit = price * audience + float(chances @ economy.net_income)
    offer = Offer(profit, cutoff, share, minimum, price, audience, float(chances.sum()))
    return OnePrice(optimum, offer)


def with_edges(optimum: DirectMechanism, alone: float, total: float) -> DirectMechanism:
    """The rule that takes the best of 0, g(1)·(θᵢ − alone) and g(2)·(θ₁ + θ₂ − total).

    A virtual type is 2θ − 1, so this is Proposition 1's rule for a seller with another income.
    """
    economy = optimum.economy
    income = economy.multipliers * (economy.sizes - 2 * np.array([alone, total]))
    return optimum.with_rule(replace(optimum.rule, income=income))


def best_edges(economy: Economy) -> tuple[float, float]:
    """The `alone` and `total` at which `with_edges` has the seller's true income."""
    alone, total = ((economy.sizes - economy.net_income / economy.multipliers) / 2).tolist()
    return alone, total


def lowest_served(mechanism: DirectMechanism, rival: float) -> float:
    """The type from which a buyer is served beside this rival. It is infinite if he never is."""
    rule = mechanism.rule
    facing = rivals_from(rule, rule.psi.key(np.array([[rival]])))
    steps = cutoff_steps(rule, facing, np.array([True]), rule.psi.key(np.ones(1)))
    return float(steps.cutoff.min(initial=np.inf))
