"""Where value grows with the audience, one price can support a high and a low take-up.

People join if the good is worth its price in the audience that they expect. An audience grows
while more join than were expected, and shrinks while fewer do.
"""

from dataclasses import dataclass

import numpy as np

from mechanism.advice.market import Market
from mechanism.advice.offers import DRAFT_TERMS, Offer
from mechanism.distributions.empirical import Empirical
from mechanism.support.arguments import Array

# An audience that settles at this share of the planned one has not missed it.
AS_PLANNED = 0.9


@dataclass(frozen=True)
class Tipping:
    """If people expect fewer than `mass`, only `audience` join, for this profit."""

    mass: int
    audience: float
    profit: float


@dataclass(frozen=True)
class TakeUp:
    """How many join for each number that is expected, and the tipping points, lowest first."""

    expected: Array
    joining: Array
    tippings: tuple[Tipping, ...]


def take_up(market: Market, types: Empirical, offer: Offer, draft: bool) -> TakeUp:
    steps, lowest = 50 if draft else 400, min(0.01 / market.buyers, offer.share / 2)
    planned = np.linspace(0, offer.share, steps + 1)[1:]
    beyond = np.linspace(offer.share, min(1.4 * offer.share, 1), steps // 5)
    expected = np.unique([*np.geomspace(lowest, planned[0], steps // 5), *planned, *beyond])
    joining = _joining(market, types, offer, expected)
    plan = int(np.searchsorted(expected, offer.share))
    # At the plan itself the last buyer is indifferent, and rounding must not decide.
    joining[plan] = max(joining[plan], offer.share)
    holds = np.append(True, joining[: plan + 1] >= expected[: plan + 1])
    starts = np.flatnonzero(holds[1:] & ~holds[:-1])
    # Each stretch of growth ends at an audience that stays.
    settled = joining[np.flatnonzero(holds[:-1] & ~holds[1:])]
    tippings = [
        Tipping(
            int(np.ceil(market.buyers * expected[start] - 1e-9)), *_outcome(market, offer, share)
        )
        for start, share in _worth_telling(starts, settled, expected, offer.share)
    ]
    return TakeUp(market.buyers * expected, market.buyers * joining, tuple(tippings))


def _worth_telling(
    starts: Array, settled: Array, expected: Array, plan: float
) -> list[tuple[int, float]]:
    """The first hurdle, and the last one before the plan too if that is much higher."""
    short = np.flatnonzero(settled < AS_PLANNED * plan)
    if not short.size:
        return []
    last = int(short[-1])
    if expected[starts[0]] > 0.8 * expected[starts[last]]:
        return [(starts[last], settled[0])]
    return [(starts[0], settled[0]), (starts[last], settled[last])]


def _joining(market: Market, types: Empirical, offer: Offer, expected: Array) -> Array:
    served, chance = market.audiences(expected, 33)
    weight = chance * served * (served >= offer.minimum)
    # A backer counts on the threshold being met, however unlikely that is.
    hopeless = weight.sum(axis=1) < 1e-12
    served[hopeless], weight[hopeless] = offer.minimum, 1
    weight /= weight.sum(axis=1, keepdims=True)
    served = np.maximum(served, 1)
    if market.factors:
        worth = (weight * market.worth(1.0, served)).sum(axis=1)
        return types.survival(offer.price * (1 - 1e-9) / np.maximum(worth, 1e-100))
    low, high = np.zeros(expected.size, int), np.full(expected.size, types.atoms.size)
    while (low < high).any():
        middle = np.minimum((low + high) // 2, types.atoms.size - 1)
        worth = (weight * market.worth(types.atoms[middle, None], served)).sum(axis=1)
        joins = worth >= offer.price * (1 - 1e-9)
        low, high = (
            np.where(joins, low, np.minimum(middle + 1, high)),
            np.where(joins, middle, high),
        )
    return types.survival(np.append(types.atoms, np.inf)[high])


def _outcome(market: Market, offer: Offer, share: float) -> tuple[float, float]:
    """The audience and the profit if only this share accepts the offer."""
    served, chance = market.audiences(np.array([share]), DRAFT_TERMS)
    gain = (offer.price * served + market.net_income(served)) * (served >= offer.minimum)
    return float((chance * served).sum()), float((chance * gain).sum())
