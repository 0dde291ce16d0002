"""How the advice would move with another sample of the same people.

This is Efron's bootstrap: the answers are drawn again with replacement, and each resample chooses
its own best price in the advised format.
"""

from dataclasses import dataclass

import numpy as np

from mechanism.advice.market import Market
from mechanism.advice.offers import CAMPAIGN, SHORT_SUM, format_of, spread_atoms
from mechanism.expectations.price_search import Offer
from mechanism.expectations.price_sums import Prospects, prospects
from mechanism.reading.demand import Demand
from mechanism.support.arguments import Array

RESAMPLES = 200
COVERAGE = 0.9
ENDS = (1 - COVERAGE) / 2, (1 + COVERAGE) / 2
# To bound the work, a resample chooses among this many cutoffs, out of this many that are screened.
MOST_PRICES, SCREENED_PRICES = 48, 256
# A resample seldom raises a share by more than this many standard errors.
LUCKY_ERRORS = 3


@dataclass(frozen=True)
class Bootstrap:
    """Central ranges over resamples.

    `optimism` is how much more a resample's best price promises, on average, than it earns among
    the original answers.
    """

    price: tuple[float, float]
    profit: tuple[float, float]
    optimism: float


def bootstrap(market: Market, demand: Demand, offer: Offer) -> Bootstrap:
    cutoffs = _contenders(market, demand, offer)
    # `usual` is (cutoffs,) and `shares` is (resamples, cutoffs).
    usual, shares = demand.supported.survival(cutoffs), demand.resampled(cutoffs, RESAMPLES)
    if offer.share < demand.supported.survival(np.array(offer.cutoff)):
        # Only a part of the cutoff's atom accepts: the price holds the audience to its best size.
        shares = np.minimum(shares, offer.share)
        usual = np.minimum(usual, offer.share)
    found = prospects_like(market, offer, np.tile(cutoffs, RESAMPLES), shares.clip(0, 1).ravel())
    profit, price = found.profit.reshape(shares.shape), found.price.reshape(shares.shape)
    best = profit.argmax(axis=1)
    promised = np.maximum(profit.max(axis=1), 0)
    earned = prospects_like(market, offer, cutoffs, usual).profit[best] * (promised > 0)
    prices = price[np.arange(RESAMPLES), best][promised > 0]
    return Bootstrap(
        tuple(np.quantile(np.append(prices, offer.price), ENDS, method="nearest").tolist()),
        tuple(np.quantile(promised, ENDS).tolist()),
        max(float((promised - earned).mean()), 0.0),
    )


def prospects_like(market: Market, offer: Offer, cutoff: Array, share: Array) -> Prospects:
    """In the offer's format, with the prices that buyers pay."""
    found = prospects(market.seller, cutoff, share, format_of(offer) == CAMPAIGN, SHORT_SUM)
    return found._replace(price=found.price / (1 - market.fee))


def _contenders(market: Market, demand: Demand, offer: Offer) -> Array:
    """The cutoffs that a lucky resample could lift to the top, thinned to about MOST_PRICES."""
    types = demand.supported
    if types.atoms.size <= MOST_PRICES:
        return types.atoms
    grid = spread_atoms(types, SCREENED_PRICES)
    share = types.survival(grid)
    margin = LUCKY_ERRORS * np.sqrt(share * (1 - share).clip(0) / demand.size)
    usual = prospects_like(market, offer, grid, share).profit
    lucky = prospects_like(market, offer, grid, np.minimum(share + margin, 1)).profit
    hopeful = grid[np.maximum(usual, lucky) >= usual.max()]
    thinned = hopeful[np.linspace(0, hopeful.size - 1, MOST_PRICES).astype(int)]
    return np.union1d(thinned, offer.cutoff)
