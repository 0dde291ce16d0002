"""The search for the one price that earns the most from unequal buyers.

The equilibria of all prices form curves through the groups' cutoffs. Each group in turn leads a
grid of attempts to find them, from several first guesses, and the search then zooms in on the most
profitable. What it returns is always an equilibrium, but it can miss a better one.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from mechanism.distributions.distribution import Distribution
from mechanism.expectations.price_equilibria import WHICHEVER_PAYS, DemandCurve, Market
from mechanism.expectations.price_search import FAR_BEHIND, LEAST_PROFIT, ROUNDING
from mechanism.expectations.price_sums import Seller, Summed, lowered_minimum
from mechanism.model.economy import Economy
from mechanism.support.arguments import Array
from mechanism.support.lazy import once

# Up to this many buyers, one of them matters enough to the others for every minimum number of
# backers to be tried, and for equilibria to lie far from equal cutoffs.
FEW_BUYERS = 8
# Newton's method costs the cube of the number of groups. Beyond this many, best replies must do.
FEW_GROUPS = 6
# Best replies before Newton's method takes over, and where it never does.
FIRST_REPLIES, ONLY_REPLIES = 3, 40
# Where a zoom looks, in steps of the grid at first. Each round narrows that to one of these steps.
ZOOM = np.linspace(-1, 1, 13)


@dataclass(frozen=True)
class UnequalOffer:
    """Like `Offer`, with a cutoff and a share for each group. An infinite cutoff means none."""

    profit: float
    cutoffs: tuple[float, ...]
    shares: tuple[float, ...]
    minimum: int
    price: float


def best_unequal_offer(economy: Economy, crowdfund: bool) -> UnequalOffer | None:
    """None where no price is found to make a profit."""
    offers = [_searched_offer(economy, crowdfund)]
    if crowdfund and economy.buyers > FEW_BUYERS:
        # Among many, each attempt takes the minimum that pays at once, and so can miss the
        # equilibrium that a campaign with no minimum has.
        offers.append(_searched_offer(economy, False))
    return max(filter(None, offers), key=lambda offer: offer.profit, default=None)


@once
def _searched_offer(economy: Economy, crowdfund: bool) -> UnequalOffer | None:
    market = Market(economy, Summed(economy.effort.deviations))
    search = _Search(market)
    few = search.few
    minima = [1] if not crowdfund else range(1, economy.buyers + 1) if few else [WHICHEVER_PAYS]
    places, minimum, profit = search.first_attempts(list(minima))
    if not (leaders := search.peaks(places, minimum, profit)):
        return None
    places, minimum, profit = search.zoomed(
        places[leaders], minimum[leaders], profit[leaders], open_minimum=crowdfund and not few
    )
    return _offer(market, places[profit.argmax()], int(minimum[profit.argmax()]))


class _Search:
    def __init__(self, market: Market) -> None:
        groups, self.market, self.effort = market.economy.groups, market, market.economy.effort
        self.few = market.economy.buyers <= FEW_BUYERS
        self.newton = len(groups) <= FEW_GROUPS
        by_mean = sorted(range(len(groups)), key=lambda group: groups[group].types.mean)
        leads = by_mean if self.newton else [by_mean[0], by_mean[len(groups) // 2], by_mean[-1]]
        self.grids = {lead: self._grid(groups[lead].types, market.curves[lead]) for lead in leads}

    def _grid(self, types: Distribution, curve: DemandCurve) -> Array:
        """Places at even and at rare shares, and where profit may have a corner."""
        count = self.effort.prices // 8 + 6
        shares = np.append(np.linspace(0, 1, count), np.geomspace(1e-6, 0.05, count // 3))
        corners = types.nodes if types.discrete else types.virtual_type.ironed[:, :2].ravel()
        corners = corners[:: corners.size // self.effort.prices + 1]
        # These lie in the gaps between atoms or bins too, and beyond a long tail's rare shares.
        even = np.linspace(0, curve.place_of_cutoff(np.array(types.window[1])), count // 3)
        ends = curve.places[[0, -1]]
        places = [curve.place_of_share(shares), curve.place_of_cutoff(corners), even, ends]
        return np.unique(np.concatenate(places))

    def _steps_along(self, lead: int, places: Array) -> Array:
        """Places, counted in steps of the lead's grid."""
        return np.interp(places[:, lead], self.grids[lead], np.arange(self.grids[lead].size))

    def first_attempts(self, minima: list[int]) -> tuple[Array, ...]:
        """From equal cutoffs and, among few buyers, from the others accepting by fixed shares."""
        curves = self.market.curves
        shares = np.linspace(0, 1, 5 if self.market.economy.buyers == 2 else 2)[
            : None if self.few and self.newton else 0
        ]
        found = []
        for guesses, replies in (([None], FIRST_REPLIES), (shares, 0)):
            attempts = []
            for (lead, grid), minimum, share in product(self.grids.items(), minima, guesses):
                cutoffs = np.interp(grid, curves[lead].places, curves[lead].cutoffs)
                places = np.column_stack(
                    [
                        curve.place_of_cutoff(cutoffs)
                        if share is None
                        else curve.place_of_share(np.full(grid.size, share))
                        for curve in curves
                    ]
                )
                places[:, lead] = grid
                attempts.append((places, np.full(grid.size, lead), np.full(grid.size, minimum)))
            if attempts:
                found.append(self._settle(attempts, replies))
        return tuple(map(np.concatenate, zip(*found, strict=True)))

    def _settle(
        self, attempts: list[tuple[Array, Array, Array]], replies: int
    ) -> tuple[Array, ...]:
        places, lead, minimum = map(np.concatenate, zip(*attempts, strict=True))
        replies = replies if self.newton else ONLY_REPLIES
        return self.market.settle(places, lead, minimum, replies, self.newton)

    def peaks(self, places: Array, minimum: Array, profit: Array) -> list[int]:
        """The best attempts that have no better one beside them, and are not far behind."""
        steps = np.column_stack([self._steps_along(lead, places) for lead in self.grids])
        hopeful = np.isfinite(profit) & (profit != 0)
        best = profit[hopeful].max(initial=-np.inf)
        hopeful &= profit >= best - FAR_BEHIND * abs(best)
        order = np.flatnonzero(hopeful)[np.argsort(-profit[hopeful], kind="stable")]
        leaders, passed = [], np.zeros(profit.size, dtype=bool)
        for attempt in order.tolist():
            if not passed[attempt]:
                leaders.append(attempt)
            if len(leaders) == self.effort.price_peaks:
                break
            beside = np.abs(steps - steps[attempt]).max(axis=1) <= 1
            passed |= beside & (minimum == minimum[attempt]) if self.few else beside
        return leaders

    def zoomed(
        self, places: Array, minimum: Array, profit: Array, open_minimum: bool
    ) -> tuple[Array, Array, Array]:
        """Each peak moves to the best equilibrium around it, in ever smaller neighbourhoods."""
        peaks = np.arange(profit.size)
        for narrowing in (ZOOM[1] - ZOOM[0]) ** np.arange(self.effort.price_rounds + 1):
            attempts = []
            for lead, grid in self.grids.items():
                here = self._steps_along(lead, places)[:, None]
                steps = np.hstack([here + narrowing * ZOOM, here.round()]).T.ravel()
                tried = np.tile(places, (ZOOM.size + 1, 1))
                tried[:, lead] = np.interp(steps, np.arange(grid.size), grid)
                minima = np.tile(minimum, ZOOM.size + 1)
                if open_minimum:
                    minima[:] = WHICHEVER_PAYS
                attempts.append((tried, np.full(steps.size, lead), minima))
            found, minima, profits = self._settle(attempts, 0 if self.few else FIRST_REPLIES)
            # The attempts cycle through the peaks.
            best = profits.reshape(-1, peaks.size).argmax(axis=0) * peaks.size + peaks
            better = profits[best] > profit
            places = np.where(better[:, None], found[best], places)
            minimum, profit = (
                np.where(better, minima[best], minimum),
                np.maximum(profits[best], profit),
            )
        return places, minimum, profit


def _offer(market: Market, places: Array, minimum: int) -> UnequalOffer | None:
    """With cutoffs that are types, and with shares from the distributions, not their tables."""
    economy, minima = market.economy, np.array([minimum])
    found = market.respond(places[None], minima)
    price, cutoffs, shares = float(np.median(found.bids)), [], []
    for (types, _), cutoff, share in zip(
        economy.groups, found.cutoffs[0], found.shares[0], strict=True
    ):
        cutoffs.append(float(types.lowest_from(cutoff * (1 - ROUNDING))) if share else np.inf)
        exact = share if types.discrete or not share else types.survival(np.array(cutoff))
        shares.append(float(exact))
    found = market.respond_to(found.cutoffs, np.array([shares]), minima)
    takings = price * float(found.audience[0])
    profit = takings + float(found.net_income[0])
    if profit <= LEAST_PROFIT + ROUNDING * abs(takings):
        return None
    if economy.buyers > FEW_BUYERS:
        accepting = np.array(shares) * [group.size for group in economy.groups]
        mean_cutoff = float(np.average(found.cutoffs[0], weights=accepting))
        minimum = lowered_minimum(Seller.of(economy, economy.buyers), mean_cutoff, minimum)
    return UnequalOffer(profit, tuple(cutoffs), tuple(shares), minimum, price)
