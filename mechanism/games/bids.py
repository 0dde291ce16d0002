"""Exclusivity bids (Figure 5b, corrected): two buyers who prefer to be alone.

Low types choose a price. Higher types pay their tier's fee and bid for exclusivity; a bid is
paid only by a buyer who ends up alone. So a type who bids (M − fee)/Q¹ expects to pay M. The bid
reveals his type only if it rises within the tier, which decides the fees and the number of tiers.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from mechanism.games.contracts import Contracts
from mechanism.games.game import Claim, Game, Tier
from mechanism.games.prices import price_tier
from mechanism.games.schedule import Schedule
from mechanism.solving.solution import Solution
from mechanism.support.arguments import Array

# Chosen limits on one call of `_tiers`: the tiers that it finds, and the fits that it tries.
MOST_TIERS, MOST_ATTEMPTS = 12, 36
# A bid counts as falling once it drops by this many times the tolerance of its fit. The factor is
# chosen generously, since a bid that is seldom paid is fitted less closely.
CLEAR_FALL = 30
# Bids that rise over less than this share of the range of types are not worth a tier.
NARROWEST_TIER = 0.01


@dataclass(frozen=True, repr=False, eq=False)
class ExclusivityBids(Game):
    # Each tier that bids, with its bids, in order of type.
    _bidding: tuple[tuple[Tier, Schedule], ...]

    parts = ("price", "bid")

    def _action(self, theta: Array) -> list[Array]:
        price, bid = self._contracts.all_pay(theta), np.zeros(theta.shape)
        for tier, bids in self._bidding:
            members = self._reached(theta, tier.start) & ~self._reached(theta, tier.stop)
            price[members], bid[members] = tier.price[0], bids(theta[members])
        return [price, bid]

    def _claim(self, actions: Array) -> Claim:
        price, bid = np.maximum(actions[..., 0], 0), np.maximum(actions[..., 1], 0)
        theta = self._contracts.all_pay.type_for(price)
        for tier, bids in self._bidding:
            members = price >= tier.price[0]
            theta[members] = np.maximum(theta[members], bids.type_for(bid[members]))
        return Claim(theta, upfront=price, if_alone=bid)


def exclusivity_bids(optimal: Solution) -> Game:
    """Actions are (price, bid). At the auction end this is first price with an entry fee."""
    contracts = Contracts(optimal)
    contracts.require_pair("Exclusivity bids", effect=-1)
    anatomy = optimal.anatomy()
    y = np.inf if anatomy.y is None else anatomy.y
    z = np.inf if anatomy.z is None else max(anatomy.z, y)
    if (0, 1) in optimal.regions() or anatomy.z is not None:
        # The paper's fee is M just below y, the highest price of the tier below.
        bidding = _tiers("subscriber", contracts, y, z, contracts.payment_at(y - contracts.margin))
        bidding += _tiers("premium", contracts, z, np.inf)
    else:
        bidding = _tiers("bidder", contracts, y, np.inf)
    tiers, start = [], contracts.lowest_served
    for tier, _ in bidding:
        tiers += [*price_tier("own price", contracts, start, tier.start), tier]
        start = tier.stop
    tiers += price_tier("own price", contracts, start, np.inf)
    return ExclusivityBids(contracts, tuple(tiers), tuple(bidding))


def _tiers(
    name: str, contracts: Contracts, start: float, stop: float, fee: float | None = None
) -> list[tuple[Tier, Schedule]]:
    """Cover the types in [start, stop) with tiers, in each of which the bid rises with the type.

    The first tier tries `fee`, if one is given. Otherwise a tier's fee is its first member's whole
    payment M. That starts the bid at zero, so it can only rise at first. Where it would fall later,
    the tier is cut short and a dearer one begins. Types left over choose a price.
    """
    types, end = contracts.optimal.economy.distribution, stop
    found: list[tuple[Tier, Schedule]] = []
    for _ in range(MOST_ATTEMPTS):
        if start > contracts.top or len(found) == MOST_TIERS:
            break
        paid = contracts.payment_at(start + contracts.margin) if fee is None else fee
        bids = contracts.schedule(partial(_bid, contracts, paid), start, end)
        if bids is None:
            break
        peak = bids.peak_before_fall(CLEAR_FALL * contracts.tolerance)
        if peak is None and (pooled := contracts.pooled_types(bids)):
            peak = min(pooled)
        if peak is None:
            found.append((Tier(name, start, end, (paid, paid), (bids.lowest, bids.highest)), bids))
            start, end, fee = end, stop, None
        elif fee is not None:
            fee = None
        elif types.discrete:
            end = float(types.nodes[np.searchsorted(types.nodes, peak, "right")])
        elif peak - start <= NARROWEST_TIER * contracts.span:
            # Leave an eighth of these types to choose a price, and try again above them.
            start += (min(end, types.window[1]) - start) / 8
        elif _jumps_after(bids, peak):
            end = peak + contracts.margin
        else:
            # Near a smooth peak bids are too level to tell types apart, so stop a tenth short.
            end = start + 0.9 * (peak - start)
    return found


def _bid(contracts: Contracts, fee: float, theta: Array) -> tuple[Array, Array]:
    """Each type's bid (M − fee)/Q¹, and the chance Q¹ that he pays it."""
    alone = contracts.optimal.interim(theta).by_audience[:, 0]
    # The floor keeps rounding from being magnified where a type is almost never alone. The
    # payment is then short by at most a millionth of the bid, which is the games' accuracy.
    return np.maximum(contracts.payment(theta) - fee, 0) / np.maximum(alone, 1e-6), alone


def _jumps_after(bids: Schedule, theta: float) -> bool:
    """Whether a gap, which is how a fit records a jump, follows the cell that holds this type."""
    cell = int(np.searchsorted(bids.end, theta))
    return cell + 1 < bids.end.size and bids.start[cell + 1] > bids.end[cell]
