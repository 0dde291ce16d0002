"""One price for all of an economy's buyers: a posted price, or crowdfunding with a minimum.

`price_sums` says what a price earns, and `price_search` finds the best. This module applies them
to an `Economy`, adds a closed form for two uniform buyers, and works out the buyers' surplus.
"""

import math
from dataclasses import replace

import numpy as np

from mechanism.distributions.uniform import Uniform
from mechanism.expectations.price_search import LEAST_PROFIT, Offer, best_of, search
from mechanism.expectations.price_sums import Seller, Summed, binomial_chances, prospects
from mechanism.model.economy import Economy
from mechanism.model.results import EXACT, QUADRATURE, Expected, summarise
from mechanism.support.arguments import Array
from mechanism.support.effort import few_at_a_time
from mechanism.support.lazy import once

# This leaves out a chance of exp(−32²/2) = 1e-222, too little to add up to LEAST_PROFIT.
EVERY_AUDIENCE = Summed(deviations=32)
# The search leaves out a chance of about 1e-8. A profit below this share of the cost or side income
# is near enough to that for the search to be repeated with every audience.
LONG_SHOT = 1e-4


def _seller(economy: Economy) -> Seller:
    buyers = economy.buyers
    return Seller(buyers, buyers, economy.worth, lambda size: economy.net_income[size - 1])


def offer_profits(
    economy: Economy, cutoff: Array, share: Array, crowdfund: bool
) -> tuple[Array, Array]:
    """The profit and the best minimum for each pair of a cutoff and a share that accepts."""
    found = prospects(_seller(economy), cutoff, share, crowdfund, EVERY_AUDIENCE)
    return found.profit, found.minimum


def offer_at(
    economy: Economy, cutoffs: Array, crowdfund: bool, shares: Array | None = None
) -> Offer:
    """The best of these cutoffs. Unless `shares` says otherwise, an atom at the cutoff accepts."""
    shares = economy.distribution.survival(cutoffs) if shares is None else shares
    return best_of(_seller(economy), cutoffs, shares, crowdfund, EVERY_AUDIENCE)


def best_offer(economy: Economy, crowdfund: bool) -> Offer | None:
    """None where no price makes a profit."""
    seller, types, effort = _seller(economy), economy.distribution, economy.distribution.effort
    if economy.buyers == 2 and economy.factors and isinstance(types, Uniform):
        return _best_for_uniform_pair(economy, crowdfund)
    offer = search(seller, types, crowdfund, effort, Summed(effort.deviations), EVERY_AUDIENCE)
    long_shot = not offer or offer.profit < LONG_SHOT * np.abs(economy.net_income).max()
    if long_shot and not effort.error:
        return search(seller, types, crowdfund, effort, EVERY_AUDIENCE, EVERY_AUDIENCE)
    return offer


def _best_for_uniform_pair(economy: Economy, crowdfund: bool) -> Offer | None:
    """The closed form for two uniform buyers with v = g(k)·θ.

    The cutoff is linear in the share q that accepts, so for each minimum the profit is a cubic
    a·q + b·q² + c·q³. It is largest at q = 1 or at a root of its derivative.
    """
    high, width = economy.distribution.high, economy.distribution.high - economy.distribution.low
    (g1, g2), (income1, income2) = economy.multipliers.tolist(), economy.net_income.tolist()
    best = None
    for minimum in (1, 2) if crowdfund else (1,):
        # A lone buyer adds q·(1 − q)·(a − fall·q), if he is served.
        a, fall = (2 * (g1 * high + income1), 2 * g1 * width) if minimum == 1 else (0.0, 0.0)
        b, c = 2 * g2 * high + income2 - a - fall, fall - 2 * g2 * width
        shares = [1.0]
        # This form of the quadratic formula subtracts no nearly equal numbers.
        if b * b >= 3 * a * c and (far := -b - math.copysign(math.sqrt(b * b - 3 * a * c), b)):
            shares += [a / far, far / (3 * c) if c else 1.0]
        for q in shares:
            profit = q * (a + q * (b + q * c))
            if 0 < q <= 1 and profit > (best.profit if best else LEAST_PROFIT):
                cutoff, one, both = high - width * q, 2 * q * (1 - q) * (minimum == 1), q * q
                price = cutoff * (g1 * one + 2 * g2 * both) / (one + 2 * both)
                best = Offer(profit, cutoff, q, minimum, price, one + 2 * both, one + both)
    return best


def closed_method(economy: Economy) -> str:
    """The method to report for a sum over audience sizes with one cutoff for each.

    It is exact if the mean value above a cutoff is a finite sum or has a closed form.
    """
    types = economy.distribution
    closed = types.discrete or (isinstance(types, Uniform) and economy.factors)
    return EXACT if closed and not types.cut_short else QUADRATURE


@once
def offer_expectations(economy: Economy, offer: Offer | None) -> Expected:
    """All that is expected of an offer. A buyer keeps what he values above the cutoff type."""
    types, buyers, method = economy.distribution, economy.buyers, closed_method(economy)
    if offer is None:
        return summarise([0.0] * buyers, 0.0, 0.0, method)
    sizes = economy.sizes
    chances = binomial_chances(buyers, np.array([[offer.share]]), np.arange(buyers + 1))[0, 1:]
    chances[: offer.minimum - 1] = 0
    # The mean value of the types from the cutoff up, in each audience.
    if economy.factors:
        mean = economy.multipliers * types.mean_from(offer.cutoff)
    else:
        theta, chance = types.tail(offer.cutoff)
        mean = np.zeros(buyers)
        for rows in few_at_a_time(theta.size, buyers):
            mean += chance[rows] @ economy.worth(theta[rows, None], sizes)
    surplus = float((chances * sizes) @ (mean - economy.worth(offer.cutoff, sizes)))
    # That mean counts all of an atom at the cutoff, but those who stay out would have kept nothing.
    surplus *= float(types.survival(np.array(offer.cutoff))) / offer.share
    result = summarise(chances.tolist(), offer.profit + surplus, surplus, method)
    return replace(result, price=offer.price, minimum_backers=offer.minimum)
