"""How unequal buyers respond to one price, where v = g(k)·θ.

A buyer pays only if the seller goes ahead. So he accepts if θ·A ≥ price, where A is the mean of
g(k) over the audiences that he may then join. A differs between groups, since each has other
rivals, and so does the cutoff. Call θ·A at a group's cutoff its bid. Cutoffs are an equilibrium if
all the bids are equal, and that bid is the price.

One group, the lead, is held at a point of its demand curve, and the others are moved until their
bids match. Arrays have a row for each such attempt and a column for each group.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mechanism.distributions.distribution import Distribution
from mechanism.expectations.price_sums import (
    TINY,
    Seller,
    Summed,
    best_minimum,
    convolved,
    likely_audiences,
)
from mechanism.model.economy import Economy
from mechanism.support.arguments import Array
from mechanism.support.effort import few_at_a_time
from mechanism.support.lazy import lazy

# As a minimum number of backers: the one that suits the first guess best.
WHICHEVER_PAYS = 0
# Bids within this share of each other are equal. A draft allows a thousandth of its error.
SAME_BID = 1e-13
# Newton's method measures slopes over this distance along a demand curve, and gets these steps.
SLOPE_STEP, NEWTON_STEPS = 1e-7, 12
# A slope below this share of a typical value counts as none, so that no step is infinite.
LEAST_SLOPE = 1e-6


class DemandCurve:
    """A path from everyone accepting to nobody, along which cutoffs rise and shares fall.

    A place on it is the sum of both changes, so that it passes through atoms and across gaps at a
    steady pace. Beyond its ends the group as a whole has a margin to spare, or falls short.
    """

    def __init__(self, types: Distribution) -> None:
        self.cutoffs, self.shares = types.nodes, np.append(types.node_survival[:-1], 0)
        if types.discrete:
            self.cutoffs = types.nodes.repeat(2)
            self.shares = np.append(types.node_survival, 0).repeat(2)[1:-1]
        self.places = (self.cutoffs - self.cutoffs[0]) / (types.mean or 1.0) + 1 - self.shares

    def place_of_cutoff(self, cutoff: Array) -> Array:
        """An atom at the cutoff accepts, also if rounding has put the cutoff just above it."""
        return np.interp(-cutoff * (1 - SAME_BID / 10), -self.cutoffs[::-1], self.places[::-1])

    def place_of_share(self, share: Array | float) -> Array:
        return np.asarray(np.interp(-share, -self.shares, self.places))


class Response(NamedTuple):
    cutoffs: Array
    shares: Array
    # A, the mean multiplier of a buyer who is served.
    multipliers: Array
    bids: Array
    minimum: Array
    # Expected, with not going ahead counted as zero.
    audience: Array
    net_income: Array


@dataclass(frozen=True, eq=False)
class Market:
    economy: Economy
    summed: Summed

    @lazy
    def curves(self) -> list[DemandCurve]:
        return [DemandCurve(group.types) for group in self.economy.groups]

    @lazy
    def scale(self) -> float:
        """A typical value."""
        means = (group.types.mean for group in self.economy.groups)
        return float(self.economy.multipliers.max() * max(means)) or 1.0

    def respond(self, places: Array, minimum: Array) -> Response:
        columns = [
            (
                np.interp(own, curve.places, curve.cutoffs),
                np.interp(own, curve.places, curve.shares),
                own - own.clip(0, curve.places[-1]),
            )
            for curve, own in zip(self.curves, places.T, strict=True)
        ]
        cutoffs, shares, beyond = np.transpose(columns, (1, 2, 0))
        return self.respond_to(cutoffs, shares, minimum, beyond)

    def respond_to(
        self, cutoffs: Array, shares: Array, minimum: Array, beyond: Array | float = 0.0
    ) -> Response:
        width = len(self.curves) * (self.summed.terms(self.economy.buyers) + len(self.curves))
        parts = [
            self._sums(cutoffs[rows], shares[rows], minimum[rows])
            for rows in few_at_a_time(len(shares), width, 2**17)
        ]
        multipliers, *totals = map(np.concatenate, zip(*parts, strict=True))
        bids = cutoffs * multipliers + beyond * self.scale
        return Response(cutoffs, shares, multipliers, bids, *totals)

    def _sums(self, cutoffs: Array, shares: Array, minimum: Array) -> tuple[Array, ...]:
        """Each group's A, the minimum, and the expected audience and net income.

        One member of each group is set aside, and the number of the rest who accept is a sum of
        binomials. Those set aside are then added one by one. A member's rivals are all who were
        added before him and all who are added after, so one pass in each direction serves them all.
        """
        economy, counts = self.economy, [group.size for group in self.economy.groups]
        fewest, before = np.zeros(len(shares), dtype=int), [np.ones((len(shares), 1))]
        for count, share in zip(counts, shares.T, strict=True):
            if count > 1:
                sizes, chances = likely_audiences(Seller.of(economy, count - 1), share, self.summed)
                fewest, before = fewest + sizes[:, 0], [convolved(before[0], chances)]
        for share in shares.T:
            before.append(convolved(before[-1], np.column_stack([1 - share, share])))
        chances = before.pop()
        size = np.minimum(fewest[:, None] + np.arange(chances.shape[1]), economy.buyers)
        multiplier, income = economy.multipliers[size - 1], economy.net_income[size - 1]
        if (open_rows := minimum == WHICHEVER_PAYS).any():
            mean_cutoff = (cutoffs * shares) @ counts / np.maximum(shares @ counts, TINY)
            gain = size * multiplier * mean_cutoff[:, None] + income
            best = best_minimum(size, chances, gain, never=economy.buyers + 1)
            minimum = np.where(open_rows, best, minimum)
        goes_ahead = size >= minimum[:, None]
        after, mean = np.array([multiplier * goes_ahead, goes_ahead]), np.empty(shares.shape)
        for group in reversed(range(len(counts))):
            worth, served = np.vecdot(before[group], after[..., 1:])
            mean[:, group], share = worth / np.maximum(served, TINY), shares[:, group, None]
            after = (1 - share) * after[..., :-1] + share * after[..., 1:]
        chances *= goes_ahead
        return mean, minimum, np.vecdot(chances, size), np.vecdot(chances, income)

    def best_replies(self, places: Array, lead: Array, response: Response) -> Array:
        """Where the other groups would be at the lead's bid, if the audiences did not change."""
        rows, replies = np.arange(len(places)), np.empty(places.shape)
        price = response.bids[rows, lead]
        for group, (curve, mean) in enumerate(
            zip(self.curves, response.multipliers.T, strict=True)
        ):
            highest = curve.cutoffs[-1]
            cutoff = np.divide(
                price, mean, out=np.full(price.size, 2 * highest + 1), where=mean > TINY**0.5
            )
            beyond = price - mean * cutoff.clip(curve.cutoffs[0], highest)
            replies[:, group] = curve.place_of_cutoff(cutoff) + beyond / self.scale
        replies[rows, lead] = places[rows, lead]
        return replies

    def newton_step(self, places: Array, lead: Array, response: Response) -> Array:
        """Unlike best replies, it finds unstable equilibria, and atoms that accept at random."""
        count, rows = len(self.curves), np.arange(len(places))
        others = (lead[:, None] + np.arange(1, count)) % count
        steps = SLOPE_STEP * (1 + np.abs(places[rows[:, None], others]))
        # By attempt, group that is moved, and group that bids.
        moved = places[:, None] + steps[..., None] * (others[..., None] == np.arange(count))
        bids = self.respond(moved.reshape(-1, count), response.minimum.repeat(count - 1)).bids
        slopes = (bids.reshape(moved.shape) - response.bids[:, None]) / steps[..., None]
        slopes = (slopes - slopes[rows, :, lead, None]) / self.scale
        gaps = (response.bids - response.bids[rows, lead, None]) / self.scale
        squares = slopes @ slopes.swapaxes(1, 2) + LEAST_SLOPE**2 * np.eye(count - 1)
        squares *= 1 + LEAST_SLOPE**2 * np.eye(count - 1)
        change = np.linalg.solve(squares, slopes @ gaps[..., None])[..., 0]
        # No step goes further than half of a usual curve.
        reach, stepped = (1 + np.abs(places[rows[:, None], others])) / 2, places.copy()
        stepped[rows[:, None], others] -= change.clip(-reach, reach)
        return stepped

    def settle(
        self, places: Array, lead: Array, minimum: Array, replies: int, newton: bool
    ) -> tuple[Array, Array, Array]:
        """The places, minimum and profit after so many best replies, and then Newton's method.

        The profit is −∞ for an attempt that has found no equilibrium.
        """
        places, minimum, profit = places.copy(), minimum.copy(), np.full(len(places), -np.inf)
        same_bid, rows = max(SAME_BID, self.economy.effort.error / 1000), np.arange(len(places))
        for step in [self.best_replies] * replies + [self.newton_step] * NEWTON_STEPS * newton:
            found = self.respond(places[rows], minimum[rows])
            price, minimum[rows] = found.bids[np.arange(rows.size), lead[rows]], found.minimum
            settled = np.ptp(found.bids, axis=1) <= same_bid * (np.abs(price) + self.scale)
            profit[rows[settled]] = (price * found.audience + found.net_income)[settled]
            if not (rows := rows[~settled]).size:
                break
            unsettled = Response(*(part[~settled] for part in found))
            places[rows] = step(places[rows], lead[rows], unsettled)
        return places, minimum, profit
