"""Where value grows with the audience, one price can support a high and a low take-up.

People join if the good is worth its price in the audience that they expect. An audience grows
while more join than were expected, and shrinks while fewer do. A critical mass is an expected
audience at which shrinking turns into growth.
"""

from dataclasses import dataclass

import numpy as np

from mechanism.advice.market import Market
from mechanism.advice.offers import FULL_SUM, SHORT_SUM
from mechanism.distributions.empirical import Empirical
from mechanism.expectations.price_search import Offer
from mechanism.expectations.price_sums import likely_audiences
from mechanism.support.arguments import Array

# An audience that settles at this share of the planned one has not missed it.
AS_PLANNED = 0.9
# Two critical masses are told as one if the lower is above this share of the higher.
ALIKE = 0.8
# Even steps from nobody to the planned audience, and the multiple of it at which the plot ends.
STEPS, DRAFT_STEPS, BEYOND_THE_PLAN = 400, 50, 1.4
# An allowance for rounding, well above the 13 digits to which a price is stated.
ROUNDING = 1e-9
# Below this many expected backers, a sum that leaves out a chance of 1e-14 cannot be trusted.
HOPELESS = 1e-12


@dataclass(frozen=True)
class Tipping:
    """If people expect fewer than `mass`, only `audience` join, for this profit.

    The best price leaves its last buyers indifferent, so many of them may leave as soon as fewer
    than planned are expected. Such a tipping is `at_the_plan`.
    """

    mass: int
    audience: float
    profit: float
    at_the_plan: bool

    @property
    def is_critical(self) -> bool:
        """If take-up grows by itself to an audience short of the plan, that needs no mass."""
        return not self.at_the_plan or self.audience < 0.5


@dataclass(frozen=True)
class TakeUp:
    """How many join for each number that is expected, and the tipping points, lowest first."""

    expected: Array
    joining: Array
    tippings: tuple[Tipping, ...]


def take_up(market: Market, types: Empirical, offer: Offer, draft: bool) -> TakeUp:
    expected = _expected_shares(market, offer, DRAFT_STEPS if draft else STEPS)
    joining = _joining(market, types, offer, expected)
    plan = int(np.searchsorted(expected, offer.share))
    # At the plan itself the last buyer is indifferent, and rounding must not decide.
    joining[plan] = max(joining[plan], offer.share)
    # The first entry stands for an audience of nobody, which cannot shrink.
    grows = np.append(True, joining[: plan + 1] >= expected[: plan + 1])
    starts = np.flatnonzero(grows[1:] & ~grows[:-1])
    # Each stretch of growth ends at an audience that stays.
    settled = joining[np.flatnonzero(grows[:-1] & ~grows[1:])]
    planned = max(round(market.buyers * offer.share), 1)
    masses = np.minimum(np.ceil(market.buyers * expected - ROUNDING), planned)
    tippings = tuple(
        Tipping(int(masses[start]), *_outcome(market, offer, share), bool(start == plan))
        for start, share in _worth_telling(starts, settled, expected, offer.share)
    )
    return TakeUp(market.buyers * expected, market.buyers * joining, tippings)


def _expected_shares(market: Market, offer: Offer, steps: int) -> Array:
    """Even steps up to the plan, a few beyond, and geometric ones from a hundredth of a person."""
    planned = np.linspace(0, offer.share, steps + 1)[1:]
    small = np.geomspace(min(0.01 / market.buyers, offer.share / 2), planned[0], steps // 5)
    beyond = np.linspace(offer.share, min(BEYOND_THE_PLAN * offer.share, 1), steps // 5)
    return np.unique([*small, *planned, *beyond])


def _worth_telling(
    starts: Array, settled: Array, expected: Array, plan: float
) -> list[tuple[int, float]]:
    """The first critical mass, and the last one before the plan too if that is much higher.

    Each is an index into `expected`, with the share at which take-up settles if it is missed.
    """
    short = np.flatnonzero(settled < AS_PLANNED * plan)
    if not short.size:
        return []
    last = int(short[-1])
    if not last or plan > expected[starts[last]] < expected[starts[0]] / ALIKE:
        return [(starts[last], settled[0])]
    return [(starts[0], settled[0]), (starts[last], settled[last])]


def _joining(market: Market, types: Empirical, offer: Offer, expected: Array) -> Array:
    """The share who would join, for each share that is expected to."""
    served, chance = likely_audiences(market.seller, expected, SHORT_SUM)
    # A buyer who is served is more likely to find himself in a large audience than in a small one.
    chance = chance * served * (served >= offer.minimum)
    # A backer pays only if the minimum is met, so he counts on that, however unlikely it is.
    hopeless = chance.sum(axis=1) < HOPELESS
    served[hopeless], chance[hopeless] = offer.minimum, 1
    chance /= chance.sum(axis=1, keepdims=True)
    served, price = np.maximum(served, 1), offer.price * (1 - ROUNDING)
    # Bisect for the lowest atom to whom the good is worth its price, in all rows at once.
    low, high = np.zeros(expected.size, int), np.full(expected.size, types.atoms.size)
    while (low < high).any():
        middle = np.minimum((low + high) // 2, types.atoms.size - 1)
        joins = np.vecdot(chance, market.worth(types.atoms[middle, None], served)) >= price
        low = np.where(joins, low, np.minimum(middle + 1, high))
        high = np.where(joins, middle, high)
    return types.survival(np.append(types.atoms, np.inf)[high])


def _outcome(market: Market, offer: Offer, share: float) -> tuple[float, float]:
    """The audience and the profit if only this share accepts the offer."""
    served, chance = likely_audiences(market.seller, np.array([share]), FULL_SUM)
    gain = (1 - market.fee) * offer.price * served + market.net_income(served.clip(1))
    gain *= served >= offer.minimum
    return float((chance * served).sum()), float((chance * gain).sum())
