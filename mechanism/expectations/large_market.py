"""The limit of many buyers (Lemma 11, corrected).

With a huge N the share of buyers above any cutoff is certain. The seller then picks an audience k,
whose cutoff θ solves 1 − F(θ) = k/N, to maximise k·v(θ, k) + φ(k) − c. The limit is found by
solving that problem for ever larger N, and reading the trend of the last three answers.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from inspect import signature
from typing import Any

import numpy as np

from mechanism.distributions.discrete import Discrete
from mechanism.distributions.distribution import BySize, Distribution
from mechanism.distributions.grids import subdivide
from mechanism.model.groups import groups_of, lists_distributions
from mechanism.model.value_functions import Vectorised
from mechanism.support.arguments import Array, finite_number
from mechanism.support.effort import checkpoint
from mechanism.support.lazy import lazy

# The values of N. Each has twice the digits of the one before, so that even log N doubles.
BUYER_COUNTS = (2.0**35, 2.0**70, 2.0**140, 2.0**280, 2.0**560)
# A trend is read from this many values of N.
TREND_LENGTH = 3
# Rounds of the search for the best audience. Each narrows it 32-fold.
ZOOMS = 8
# Relative allowances. Profits within ROUNDING are equal. A difference below NEGLIGIBLE is too near
# rounding to act on. Answers within SETTLED agree: the top of a smooth peak in profit can be
# located only to about the square root of ROUNDING.
ROUNDING, NEGLIGIBLE, SETTLED = 1e-14, 1e-9, 1e-6


@dataclass(frozen=True)
class LargeMarket:
    """Types from `cutoff` up are served, at the cutoff type's value `price`.

    If `rationed`, a price alone will not do. Under congestion only `audience` buyers are
    admitted, and `share` is 0. `settled` is False where the answer is still drifting.
    """

    cutoff: float
    price: float
    share: float
    audience: float
    rationed: bool
    settled: bool = True


def large_market(
    value: Callable[[Any, Any, float], Any],
    phi: Callable[[Any, float], Any] | None = None,
    *,
    cost: float = 0.0,
    types: Any = None,
) -> LargeMarket:
    """`value(theta, k, n)` and `phi(k, n)` are vectorised, and may depend on the market size n."""
    (distribution, _), *others = groups_of(types, len(types) if lists_distributions(types) else 1)
    if others:
        raise ValueError(
            "The large market needs equal buyers: its limit is one cutoff on one demand curve. "
            "Pass one distribution as types."
        )
    cost = finite_number("cost", cost, 0)
    try:
        signature(value).bind(0, 0, 0)
        if phi is not None:
            signature(phi).bind(0, 0)
    except TypeError:
        raise ValueError("value must be a function of (theta, k, n), and phi of (k, n).") from None

    if isinstance(distribution, Discrete):
        distribution = distribution.without_far_atom()
    offers: list[_Offer] = []
    cutoff_for = _InverseSurvival(distribution)
    for buyers in BUYER_COUNTS:
        try:
            offers.append(_FiniteEconomy(cutoff_for, buyers, value, phi, cost).best())
        except ValueError:
            # A formula such as k**4 overflows at the largest N.
            if len(offers) < TREND_LENGTH:
                raise
            break
        if len(offers) >= TREND_LENGTH and _has_converged(offers, distribution):
            break
    return _limit_of(offers, distribution)


@dataclass(frozen=True)
class _Offer:
    """The best offer for one N. With no profit to be made its audience is 0."""

    cutoff: float
    price: float
    share: float
    audience: float
    rationed: bool
    # Whether types beyond those that were tried could make a better offer.
    tail_may_pay: bool = False


def _has_converged(offers: list[_Offer], types: Distribution) -> bool:
    last, limit = offers[-1], _limit_of(offers, types)
    if not last.audience:
        return not last.tail_may_pay and not offers[-2].audience
    return limit.settled and 0 < limit.price < math.inf


def _limit_of(offers: list[_Offer], types: Distribution) -> LargeMarket:
    """Nobody is served, or a positive share is, or a vanishing share of the very highest types."""
    last, offers = offers[-1], offers[-TREND_LENGTH:]
    if not last.audience:
        return LargeMarket(math.inf, math.inf, 0.0, 0.0, False, settled=not last.tail_may_pay)
    price, price_settled = _trend([offer.price for offer in offers])
    share, settled = _trend([offer.share for offer in offers])
    if share > 0:
        settled &= share <= 1 and not last.tail_may_pay
        return LargeMarket(
            last.cutoff, price, last.share, math.inf, last.rationed, settled and price_settled
        )
    audience, settled = _trend([offer.audience for offer in offers])
    top = types.occupied[1] if np.isfinite(types.possible[1]) else math.inf
    return LargeMarket(top, price, 0.0, audience, True, settled and price_settled)


def _trend(numbers: list[float]) -> tuple[float, bool]:
    """The limit of a sequence of three numbers, and whether it is clear.

    If the last two agree, that is the limit. It is ∞ if the numbers rise by steps that do not
    shrink, and 0 if their reciprocals do.
    """
    first, second, third = numbers
    if math.isclose(second, third, rel_tol=SETTLED):
        return third, True
    if third - second >= second - first > 0:
        return math.inf, True
    if min(numbers) > 0 and 1 / third - 1 / second >= 1 / second - 1 / first > 0:
        return 0.0, True
    return third, False


class _InverseSurvival:
    """The type θ at which 1 − F(θ) equals a given share.

    `quantile(1 − share)` would lose a share below 10⁻¹⁶ in rounding, and here it may be 1/N.
    """

    def __init__(self, types: Distribution) -> None:
        self.types, nodes = types, types.nodes
        if np.isinf(types.high):
            # The lowest node may be 0, which has no logarithm. The last 700 cover the sparse far
            # tail, whose cells are cut in 16.
            nodes = np.union1d(nodes[1:], subdivide(nodes[nodes >= types.window[1]][-700:], 16))
        survival = types.survival(nodes)
        # A bounded table ends where 1 − F reaches 0, and an unbounded one a node earlier.
        last = min(int(np.count_nonzero(survival > 0)), nodes.size - 1)
        end = last if np.isinf(types.high) else last + 1
        self.nodes, self.survival = nodes[:end], survival[:end]

    def __call__(self, share: Array) -> Array:
        """Interpolate, then twice correct by the table's own error at the type that was found."""
        theta = guess = self._interpolated(share)
        widths = np.diff(self.nodes, prepend=0, append=self.nodes[-1])
        width = widths[np.searchsorted(self.nodes, theta)]
        for _ in range(2):
            miss = guess - self._interpolated(np.maximum(self.types.survival(theta), 1e-300))
            # A miss of over a twentieth of the cell means that F is not smooth enough to correct.
            theta = theta + np.where(np.abs(miss) < width / 20, miss, 0)
        return theta

    @lazy
    def _logarithms(self) -> tuple[Array, Array]:
        return -np.log(self.survival), np.log(self.nodes)

    def _interpolated(self, share: Array) -> Array:
        """Linear between the nodes; for unbounded types, linear in logarithms."""
        if np.isfinite(self.types.high):
            return np.interp(-share, -self.survival, self.nodes)
        log_rarity, log_type = self._logarithms
        # Beyond the grid the tail goes on as the power law of its last 16 cells. Types have a
        # finite mean, so θ grows no faster than 1/share.
        power = (log_type[-1] - log_type[-17]) / (log_rarity[-1] - log_rarity[-17])
        beyond = np.maximum(-np.log(share) - log_rarity[-1], 0)
        return np.exp(np.interp(-np.log(share), log_rarity, log_type) + min(power, 1) * beyond)


class _FiniteEconomy:
    """The seller's problem for one huge N. Arrays have an entry for each audience size tried."""

    def __init__(
        self,
        cutoff_for: _InverseSurvival,
        buyers: float,
        value: Callable,
        phi: Callable | None,
        cost: float,
    ) -> None:
        self.cutoff_for, self.types = cutoff_for, cutoff_for.types
        self.buyers, self.cost = buyers, cost
        self.worth: BySize = Vectorised.probed(
            lambda theta, size: value(theta, size, buyers), self.types.landmarks, buyers
        )
        self.phi: BySize = Vectorised.probed(
            lambda _, size: phi(size, buyers) if phi else 0.0, np.zeros(1), buyers
        )

    def best(self) -> _Offer:
        offer = self._best_given(self.types.virtual_type.flats)
        if offer.share > NEGLIGIBLE:
            # A value that is not proportional to θ has its own intervals to iron.
            size, theta = offer.share * self.buyers, self.types.landmarks
            worth = self.worth(theta, size)
            if not np.allclose(worth * theta[1], worth[1] * theta, rtol=NEGLIGIBLE, atol=0):
                (curve,) = self.types.iron(lambda t, k: self.worth(t, size * k), 1)
                return self._best_given(curve.flats)
        return offer

    def _best_given(self, flats: Array) -> _Offer:
        """The best offer, given a row (first type, end, level) for each flat.

        The first audiences tried are even in k/N, even in log k and at the ends of the flats. Each
        round then spreads 128 steps over the four that surround the best audience so far.
        """
        shares = np.append(np.linspace(0, 1, 1001), self.types.survival(flats[:, :2]))
        sizes = np.append(np.geomspace(1, self.buyers, 4000), self.buyers * shares)
        for _ in range(ZOOMS):
            checkpoint()
            sizes = np.unique(np.clip(sizes, 1, self.buyers).round())
            revenue, cutoff, rationed = self._revenue(sizes, flats)
            profit = revenue + self._income(sizes)
            # The smallest of equally good audiences.
            best = int((profit >= profit.max() - ROUNDING * abs(profit.max())).argmax())
            size, near = float(sizes[best]), [max(best - 2, 0), min(best + 2, sizes.size - 1)]
            sizes = np.append(np.linspace(sizes[near[0]], sizes[near[1]], 129), size)
        if profit[best] <= 0:
            return _Offer(math.inf, math.inf, 0.0, 0.0, False, self._could_pay_in_the_tail())
        # Profit that creeps up for ever looks level once rounding hides the rest. So if a tenth
        # fewer buyers earn as much, the best audience is taken to be infinite.
        fewer = np.array([max(0.9 * size // 1, 1)])
        gain = profit[best] - (self._revenue(fewer, flats)[0] + self._income(fewer))[0]
        endless = size > 1 and gain < NEGLIGIBLE * abs(revenue[best])
        share, theta = size / self.buyers, float(cutoff[best])
        # The list of atoms has ended, but the types go on. If the seller wants only a part of the
        # last atom, the true cutoff lies beyond it. The factor log N makes its trend infinite.
        off_the_list = self.types.high <= theta < self.types.possible[1]
        if off_the_list and share < self.types.survival(np.array(theta)) / 2:
            theta *= math.log(self.buyers)
        # √N stands for an audience that is infinite and yet a vanishing share.
        price = float(self.worth(theta, max(size, self.buyers**0.5) if endless else size))
        audience = math.inf if endless else size
        return _Offer(theta, price, share, audience, bool(rationed[best]), off_the_list)

    def _income(self, sizes: Array) -> Array:
        return self.phi(0.0, sizes) - self.cost

    def _could_pay_in_the_tail(self) -> bool:
        """Whether types are unbounded and their value is still rising where the grid ends."""
        if np.isfinite(self.types.possible[1]):
            return False
        far = self.worth(self.types.nodes[-1] * np.array([0.5, 1]), 1.0)
        return bool(far[1] > far[0] * (1 + SETTLED))

    def _revenue(self, sizes: Array, flats: Array) -> tuple[Array, Array, Array]:
        """The revenue from each audience, its cutoff, and whether a lottery rations it."""
        types, shares = self.types, sizes / self.buyers
        revenue, cutoff = np.full(sizes.size, -np.inf), np.zeros(sizes.size)
        rationed = np.zeros(sizes.size, dtype=bool)
        with np.errstate(over="ignore"):
            if not types.discrete:
                cutoff = self.cutoff_for(shares)
                revenue = sizes * self.worth(cutoff, sizes)
            if flats.size:
                mixed, lowest, split = self._mixed_revenue(sizes, flats)
                better = mixed > revenue
                revenue, cutoff = np.where(better, mixed, revenue), np.where(better, lowest, cutoff)
                rationed = better & split
        if np.isposinf(revenue).any():
            raise ValueError("value grows so fast with k that revenue overflows.")
        return revenue, cutoff, rationed

    def _mixed_revenue(self, sizes: Array, flats: Array) -> tuple[Array, Array, Array]:
        """As `_revenue`, for audiences whose cutoff falls in a flat; −inf for the others.

        The price at the flat's low end sells to a share `wide`, and that at its high end to a share
        `narrow`. The seller reaches a share in between by charging the low price with some
        `chance`, so revenue lies on the chord between the two.
        """
        shares = sizes / self.buyers
        wide, narrow = self.types.survival(flats[:, :2]).T
        flat = np.minimum(np.searchsorted(-narrow, -shares, "right"), len(flats) - 1)
        wide, narrow = wide[flat], narrow[flat]
        low, high = np.minimum(flats[flat, :2], self.types.nodes[-1]).T
        chance = (shares - narrow) / (wide - narrow)
        at_low, at_high = self.worth(low, sizes), self.worth(high, sizes)
        each = chance * wide * at_low + (1 - chance) * narrow * at_high
        # Rounding in the division may put the flat's own end just above 1.
        revenue = np.where((chance > 0) & (chance <= 1 + 1e-12), self.buyers * each, -np.inf)
        serves_some, serves_all = shares > narrow * (1 + SETTLED), shares > wide * (1 - SETTLED)
        return revenue, np.where(serves_some, low, high), serves_some & ~serves_all
