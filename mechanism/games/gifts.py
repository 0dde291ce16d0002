"""Community gifts (Figure 5a, corrected): two buyers who prefer to share.

Low types ask for a discount on a list price and pay only if served, middle types choose a price,
and top types pay the full price and add a gift. The tiers begin at the landmarks x, y and z. In
each, a type expects to pay M: the low tier's net price is M/Q, and the others pay M outright.
"""

from dataclasses import dataclass

import numpy as np

from mechanism.games.contracts import Contracts
from mechanism.games.game import Claim, Game, Tier
from mechanism.games.prices import price_tier
from mechanism.games.schedule import Schedule
from mechanism.solving.solution import Solution
from mechanism.support.arguments import Array


@dataclass(frozen=True, repr=False, eq=False)
class CommunityGifts(Game):
    # The low tier's net price M/Q, if that tier has any types.
    _discounted: Schedule | None

    parts = ("price", "gift")

    def _action(self, theta: Array) -> list[Array]:
        owed = self._contracts.all_pay(theta)
        price, gift = owed.copy(), np.zeros(theta.shape)
        for tier in self.tiers:
            members = self._reached(theta, tier.start) & ~self._reached(theta, tier.stop)
            if tier.name == "gift":
                price[members] = tier.price[0]
                gift[members] = np.maximum(owed[members] - tier.price[0], 0)
            elif tier.name == "discount" and self._discounted:
                price[members] = tier.price[0]
                # Only a negative gift marks the tier, so even its top type's must not be 0.
                discount = self._discounted(theta[members]) - tier.price[0]
                gift[members] = np.minimum(discount, -1e-300)
        return [price, gift]

    def _claim(self, actions: Array) -> Claim:
        gift = actions[..., 1]
        total, asks = np.maximum(np.maximum(actions[..., 0], 0) + gift, 0), gift < 0
        theta = np.full(total.shape, -np.inf)
        theta[~asks] = self._contracts.all_pay.type_for(total[~asks])
        if self._discounted:
            theta[asks] = self._discounted.type_for(total[asks])
        return Claim(theta, upfront=total * ~asks, if_served=total * asks)


def community_gifts(optimal: Solution) -> Game:
    """Actions are (price, gift). A negative gift asks for a discount."""
    contracts = Contracts(optimal)
    contracts.require_pair("Community gifts", effect=1)
    anatomy, x = optimal.anatomy(), contracts.lowest_served
    z = np.inf if anatomy.z is None else anatomy.z
    y = x if anatomy.y is None else min(max(anatomy.y, x), z)
    tiers = []
    if discounted := contracts.schedule(contracts.price_if_served, x, y):
        list_price = discounted.highest
        if discounted.at_start[-1] >= list_price * (1 - 1e-12):
            # The last cell is level up to rounding, so the tier ends in tied types. They must still
            # ask for a discount, and any higher list price will do for that.
            list_price = 1.1 * list_price or contracts.scale
        discounts = discounted.lowest - list_price, discounted.highest - list_price
        tiers.append(Tier("discount", x, y, (list_price, list_price), discounts))
    tiers += price_tier("own price", contracts, y, z)
    full = contracts.payment_at(z - contracts.margin)
    for top in price_tier("gift", contracts, z, np.inf):
        gifts = top.price[0] - full, top.price[1] - full
        tiers.append(Tier("gift", z, np.inf, (full, full), gifts))
    return CommunityGifts(contracts, tuple(tiers), discounted)
