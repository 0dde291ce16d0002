"""The best posted price and the best campaign for a survey's market.

The search is the solver's own, `expectations.price_search`. A market may have ten million buyers,
so its sums skip sizes while they only rank candidates.
"""

from dataclasses import replace

import numpy as np

from mechanism.advice.market import Market
from mechanism.distributions.empirical import Empirical
from mechanism.expectations.price_search import Offer, search
from mechanism.expectations.price_sums import Summed
from mechanism.support.arguments import Array
from mechanism.support.effort import DRAFT, FULL

POSTED, CAMPAIGN = "posted_price", "crowdfunding"
# Eight standard deviations leave out a chance of about 1e-14. For ten million buyers they span
# 25,000 sizes, of which the short sum takes four to a standard deviation.
SHORT_SUM, FULL_SUM = Summed(8, most_terms=65), Summed(8)
# The effort, the sum that ranks candidates and the sum for the finalists. Skipping sizes blurs a
# jump in φ, such as a sponsor's threshold: at 257 terms that costs some 0.02% of the profit.
DRAFT_SEARCH = DRAFT, SHORT_SUM, Summed(8, most_terms=513)
FULL_SEARCH = FULL, Summed(8, most_terms=257), FULL_SUM


def best_offers(market: Market, types: Empirical, draft: bool) -> dict[str, Offer | None]:
    """By format. None for a format that cannot make a profit."""
    effort, rough, fine = DRAFT_SEARCH if draft else FULL_SEARCH
    return {
        key: _tidied(search(market.seller, types, key == CAMPAIGN, effort, rough, fine), market)
        for key in (POSTED, CAMPAIGN)
    }


def format_of(offer: Offer) -> str:
    """A campaign that goes ahead with one backer is a posted price."""
    return CAMPAIGN if offer.minimum > 1 else POSTED


def _tidied(offer: Offer | None, market: Market) -> Offer | None:
    """With the price that buyers pay, less its last digits, so that 5 is advised as just 5."""
    if offer is None:
        return None
    price = offer.price / (1 - market.fee)
    return replace(offer, price=float(f"{price:.13g}"), profit=float(f"{offer.profit:.13g}"))


def spread_atoms(types: Empirical, count: int) -> Array:
    """About this many atoms, among them the monopoly price.

    Three quarters are at even shares. The rest thin out geometrically over the keenest tenth.
    """
    if types.atoms.size <= count:
        return types.atoms
    rare = np.geomspace(0.5 / types.total, 0.1, count // 4)
    shares = np.append(np.linspace(0, 1, 3 * count // 4), 1 - rare)
    return np.union1d(types.quantile(shares), types.best_price)


def rounded_down(types: Empirical, count: int) -> Empirical:
    """The same people, with their values rounded down to about this many atoms."""
    if types.atoms.size <= count:
        return types
    atoms = spread_atoms(types, count)
    return Empirical(atoms, np.add.reduceat(types.counts, np.searchsorted(types.atoms, atoms)))
