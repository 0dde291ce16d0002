"""One price for all of an economy's buyers: a posted price, or crowdfunding with a minimum.

`price_sums` says what a price earns, and `price_search` finds the best. This module applies them
to an `Economy`, adds a closed form for two uniform buyers, and works out the buyers' surplus.
"""

import math
from dataclasses import replace

import numpy as np

from mechanism.distributions.distribution import Distribution
from mechanism.distributions.uniform import Uniform
from mechanism.expectations.price_search import LEAST_PROFIT, Offer, best_of, search
from mechanism.expectations.price_sums import (
    Seller,
    Summed,
    prospects,
    rivals_accepting,
)
from mechanism.expectations.unequal_price import UnequalOffer, best_unequal_offer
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

AnyOffer = Offer | UnequalOffer


def offer_profits(
    economy: Economy, cutoff: Array, share: Array, crowdfund: bool
) -> tuple[Array, Array]:
    """The profit and the best minimum for each pair of a cutoff and a share that accepts."""
    found = prospects(Seller.of(economy, economy.buyers), cutoff, share, crowdfund, EVERY_AUDIENCE)
    return found.profit, found.minimum


def offer_at(economy: Economy, cutoffs: Array, crowdfund: bool) -> Offer:
    """The best of these cutoffs. An atom at the cutoff accepts."""
    seller, shares = Seller.of(economy, economy.buyers), economy.distribution.survival(cutoffs)
    return best_of(seller, cutoffs, shares, crowdfund, EVERY_AUDIENCE)


def best_offer(economy: Economy, crowdfund: bool) -> AnyOffer | None:
    """None where no price makes a profit."""
    if economy.unequal:
        return best_unequal_offer(economy, crowdfund)
    seller, types, effort = (
        Seller.of(economy, economy.buyers),
        economy.distribution,
        economy.distribution.effort,
    )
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
    closed = all(
        (types.discrete and not types.cut_short) or (isinstance(types, Uniform) and economy.factors)
        for types, _ in economy.groups
    )
    return EXACT if closed else QUADRATURE


@once
def audiences_on_accepting(economy: Economy, offer: AnyOffer) -> list[Array]:
    """For a member of each group who accepts, the chance of being served in an audience of 1..N."""
    rivals = rivals_accepting([group.size for group in economy.groups], offer.shares)
    return [chances * (economy.sizes >= offer.minimum) for chances in rivals]


@once
def offer_expectations(economy: Economy, offer: AnyOffer | None) -> Expected:
    """All that is expected of an offer."""
    method, sizes = closed_method(economy), economy.sizes
    if offer is None:
        return summarise([0.0] * economy.buyers, 0.0, 0.0, method)
    seats, surplus = np.zeros(economy.buyers), 0.0
    each = economy.groups, offer.cutoffs, offer.shares, audiences_on_accepting(economy, offer)
    for (types, members), cutoff, share, chances in zip(*each, strict=True):
        if share:
            at_cutoff = economy.worth(cutoff, sizes)
            # All of an atom at the cutoff counts here, since it keeps no rent anyway.
            reach = float(types.survival(np.array(cutoff)))
            rent = reach * (_mean_worth(economy, types, cutoff) - at_cutoff)
            # With equal buyers the cutoff type just breaks even. In another group he may gain.
            margin = share * (at_cutoff - offer.price) if economy.unequal else 0.0
            seats += members.size * share * chances
            surplus += members.size * float(chances @ (rent + margin))
    result = summarise((seats / sizes).tolist(), offer.profit + surplus, surplus, method)
    return replace(result, price=offer.price, minimum_backers=offer.minimum)


def _mean_worth(economy: Economy, types: Distribution, cutoff: float) -> Array:
    """The mean value of the types from the cutoff up, in each audience."""
    if economy.factors:
        return economy.multipliers * types.mean_from(cutoff)
    theta, chance = types.tail(cutoff)
    mean = np.zeros(economy.buyers)
    for rows in few_at_a_time(theta.size, economy.buyers):
        mean += chance[rows] @ economy.worth(theta[rows, None], economy.sizes)
    return mean
