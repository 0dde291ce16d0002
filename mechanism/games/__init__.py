"""Games that creators could post, whose equilibria give the optimal mechanism (Section 3.2)."""

from mechanism.games.bids import exclusivity_bids
from mechanism.games.gifts import community_gifts
from mechanism.games.prices import all_pay, pay_if_served

__all__ = ["all_pay", "community_gifts", "exclusivity_bids", "pay_if_served"]
