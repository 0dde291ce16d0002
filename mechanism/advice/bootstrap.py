"""How the advice would move with another sample of the same people."""

from dataclasses import dataclass

import numpy as np

from mechanism.advice.market import Market
from mechanism.advice.offers import SEARCH_TERMS, Offer, Prospects, spread_atoms
from mechanism.reading.demand import Demand
from mechanism.support.arguments import Array

RESAMPLES = 200
MOST_PRICES = 48
COVERAGE = 0.9
_AT_ONCE = 512


@dataclass(frozen=True)
class Bootstrap:
    """Central ranges over resamples. `optimism` is how much a fitted price flatters its profit."""

    price: tuple[float, float]
    profit: tuple[float, float]
    optimism: float


def bootstrap(market: Market, demand: Demand, offer: Offer) -> Bootstrap:
    cutoffs = _contenders(market, demand, offer)
    usual, shares = demand.supported.survival(cutoffs), demand.resampled(cutoffs, RESAMPLES)
    if offer.share < demand.supported.survival(np.array(offer.cutoff)) * (1 - 1e-9):
        # In a crowd the price holds the audience to its best size.
        shares = np.minimum(shares, offer.share)
        usual = np.minimum(usual, offer.share)
    cases, case = np.unique(cutoffs + 1j * np.clip(shares, 0, 1), return_inverse=True)
    profit, price = (
        part[case].reshape(shares.shape) for part in _results(market, offer, cases.real, cases.imag)
    )
    best = profit.argmax(axis=1)
    fitted = np.maximum(profit.max(axis=1), 0)
    earned = _results(market, offer, cutoffs, usual)[0][best] * (fitted > 0)
    prices = price[np.arange(RESAMPLES), best][fitted > 0]
    ends = [(1 - COVERAGE) / 2, (1 + COVERAGE) / 2]
    return Bootstrap(
        tuple(np.quantile(np.append(prices, offer.price), ends, method="nearest").tolist()),
        tuple(np.quantile(fitted, ends).tolist()),
        max(float((fitted - earned).mean()), 0.0),
    )


def _results(market: Market, offer: Offer, cutoff: Array, share: Array) -> tuple[Array, Array]:
    """Each case's profit and price."""
    parts = (slice(start, start + _AT_ONCE) for start in range(0, cutoff.size, _AT_ONCE))
    sums = [
        Prospects.of(market, cutoff[i], share[i], SEARCH_TERMS).sums(offer.format) for i in parts
    ]
    takings, income, audience = np.hstack(sums)
    return takings + income, takings / np.maximum(audience, 1e-200)


def _contenders(market: Market, demand: Demand, offer: Offer) -> Array:
    """The cutoffs that some resample might choose, thinned to a manageable number."""
    types = demand.supported
    if types.atoms.size <= MOST_PRICES:
        return types.atoms
    grid = spread_atoms(types, 256)
    share = types.survival(grid)
    margin = 3 * np.sqrt(share * (1 - share).clip(0) / demand.size)
    usual, if_popular = (
        _results(market, offer, grid, each)[0] for each in (share, np.minimum(share + margin, 1))
    )
    hopeful = grid[np.maximum(usual, if_popular) >= usual.max()]
    thinned = hopeful[np.linspace(0, hopeful.size - 1, MOST_PRICES).astype(int)]
    return np.union1d(thinned, offer.cutoff)
