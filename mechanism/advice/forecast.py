"""What other prices would earn, and how few buyers would cover the cost."""

from dataclasses import dataclass

import numpy as np

from mechanism.advice.bootstrap import ENDS, RESAMPLES, prospects_like
from mechanism.advice.market import Market
from mechanism.advice.offers import spread_atoms
from mechanism.expectations.price_search import Offer
from mechanism.expectations.price_sums import Prospects
from mechanism.reading.demand import Demand
from mechanism.support.arguments import Array

CUTOFFS, DRAFT_CUTOFFS = 160, 40


@dataclass(frozen=True)
class PriceCurve:
    """Profit at each of some prices. `band` is its range over resamples; a draft has none."""

    prices: Array
    profit: Array
    band: tuple[Array, Array] | None
    # Above this price too few answers remain to tell the profit. Infinite if none were cut off.
    known_up_to: float


def price_curve(
    market: Market, demand: Demand, offer: Offer, prices: Array, draft: bool
) -> PriceCurve:
    """In the offer's format, with the largest audience that would pay each price."""
    types = demand.supported
    cutoffs = np.union1d(spread_atoms(types, DRAFT_CUTOFFS if draft else CUTOFFS), offer.cutoff)
    # Where a crowd lowers the value, a price may hold the audience to a part of the cutoff's atom.
    place = np.searchsorted(cutoffs, offer.cutoff)
    usual = types.survival(cutoffs)
    part = np.insert(np.ones(cutoffs.size), place + 1, offer.share / usual[place])
    cutoffs = np.insert(cutoffs, place + 1, offer.cutoff)

    def prospects(shares: Array) -> Prospects:
        return prospects_like(market, offer, cutoffs, (part * shares).clip(0, 1))

    def profit(found: Prospects) -> Array:
        pays = found.price >= prices[:, None] * (1 - 1e-9)
        own = pays.argmax(axis=1)
        discount = (1 - market.fee) * (found.price[own] - prices) * found.audience[own]
        return np.where(pays.any(axis=1), found.profit[own] - discount, 0)

    as_surveyed = prospects(types.survival(cutoffs))
    known_up_to = np.inf if types is demand.cautious else float(as_surveyed.price.max())
    middle = profit(as_surveyed)
    if draft:
        return PriceCurve(prices, middle, None, known_up_to)
    ends = np.quantile(demand.resampled(cutoffs, RESAMPLES), ENDS, axis=0)
    curves = np.array([middle, *(profit(prospects(end)) for end in ends)])
    return PriceCurve(prices, middle, (curves.min(axis=0), curves.max(axis=0)), known_up_to)


def break_even(market: Market, offer: Offer) -> int | None:
    """From how many buyers on the offer makes no loss, up to its plan. None if it never does."""

    def loses(size: Array) -> Array:
        # In a smaller audience the good may no longer be worth the price.
        paid = np.minimum(offer.price, market.worth(offer.cutoff, size))
        return (1 - market.fee) * paid * size + market.net_income(size) < -1e-9

    low, high = 1, min(max(round(2 * offer.audience), offer.minimum, 1), market.seats)
    sizes = np.unique(np.geomspace(low, high, 2000).round().astype(int))
    if (losing := loses(sizes)).all():
        return None
    # The start of the stretch without loss that lies nearest to the plan.
    near = np.flatnonzero(~losing)[np.abs(sizes[~losing] - offer.audience).argmin()]
    if not losing[:near].any():
        return 1
    last = np.flatnonzero(losing[:near])[-1]
    between = np.arange(sizes[last], sizes[last + 1] + 1)
    return int(between[~loses(between)][0])
