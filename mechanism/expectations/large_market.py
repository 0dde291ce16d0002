"""The limit of many buyers (Lemma 11, corrected).

With a huge N the share of buyers above any cutoff is certain, so the seller simply picks a
point on the demand curve. Ever larger markets are solved, to see where the answer is heading.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from inspect import signature
from typing import Any

import numpy as np

from mechanism.distributions.discrete import Discrete
from mechanism.distributions.distribution import Distribution
from mechanism.distributions.grids import subdivide
from mechanism.distributions.ironing import BySize
from mechanism.distributions.sources import as_distribution
from mechanism.model.value_functions import Vectorised
from mechanism.support.arguments import Array, finite_number
from mechanism.support.effort import checkpoint
from mechanism.support.lazy import lazy

# Each has twice the digits of the one before.
MARKETS = (2.0**35, 2.0**70, 2.0**140, 2.0**280, 2.0**560)
FEWEST_MARKETS = 3
ZOOMS = 8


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
    distribution, cost = as_distribution(types), finite_number("cost", cost, 0)
    try:
        signature(value).bind(0, 0, 0)
        if phi is not None:
            signature(phi).bind(0, 0)
    except TypeError:
        raise ValueError("value must be a function of (theta, k, n), and phi of (k, n).") from None

    if isinstance(distribution, Discrete):
        distribution = distribution.without_far_atom()
    points: list[_Point] = []
    demand = _Demand(distribution)
    for buyers in MARKETS:
        try:
            points.append(_FiniteEconomy(demand, buyers, value, phi, cost).best())
        except ValueError:
            # A formula such as k**4 overflows in the largest markets.
            if len(points) < FEWEST_MARKETS:
                raise
            break
        if len(points) >= FEWEST_MARKETS and _has_converged(points, distribution):
            break
    return _limit_of(points[-3:], distribution)


@dataclass(frozen=True)
class _Point:
    """The best offer in one market. With no profit to be made its audience is 0."""

    cutoff: float
    price: float
    share: float
    audience: float
    rationed: bool
    # Whether types beyond those that were tried could make a better offer.
    hopeful: bool = False


def _has_converged(points: list[_Point], types: Distribution) -> bool:
    last, limit = points[-1], _limit_of(points[-3:], types)
    if not last.audience:
        return not last.hopeful and not points[-2].audience
    return limit.settled and 0 < limit.price < math.inf


def _limit_of(points: list[_Point], types: Distribution) -> LargeMarket:
    last = points[-1]
    if not last.audience:
        return LargeMarket(math.inf, math.inf, 0.0, 0.0, False, settled=not last.hopeful)
    price, price_settled = _trend([point.price for point in points])
    share, settled = _trend([point.share for point in points])
    if share > 0:
        settled &= share <= 1 and not last.hopeful
        return LargeMarket(
            last.cutoff, price, last.share, math.inf, last.rationed, settled and price_settled
        )
    audience, settled = _trend([point.audience for point in points])
    top = types.occupied[1] if np.isfinite(types.possible[1]) else math.inf
    return LargeMarket(top, price, 0.0, audience, True, settled and price_settled)


def _trend(numbers: list[float]) -> tuple[float, bool]:
    """The limit of three numbers, and whether it is clear. Steps that grow lead to ∞ or to 0."""
    first, second, third = numbers
    if math.isclose(second, third, rel_tol=1e-6):
        return third, True
    if third - second >= second - first > 0:
        return math.inf, True
    if min(numbers) > 0 and 1 / third - 1 / second >= 1 / second - 1 / first > 0:
        return 0.0, True
    return third, False


class _Demand:
    """The type with each share of buyers above him, accurate however small the share."""

    def __init__(self, types: Distribution) -> None:
        self.types, nodes = types, types.nodes
        if np.isinf(types.high):
            nodes = np.union1d(nodes[1:], subdivide(nodes[nodes >= types.window[1]][-700:], 16))
        above = types.survival(nodes)
        last = min(np.count_nonzero(above > 0), nodes.size - 1) - np.isinf(types.high)
        self.nodes, self.above = nodes[: last + 1], above[: last + 1]

    def __call__(self, share: Array) -> Array:
        theta = self._interpolated(share)
        width = np.diff(self.nodes, prepend=0, append=self.nodes[-1])[
            np.searchsorted(self.nodes, theta)
        ]
        guess = theta
        for _ in range(2):
            miss = guess - self._interpolated(np.maximum(self.types.survival(theta), 1e-300))
            theta = theta + np.where(np.abs(miss) < width / 20, miss, 0)
        return theta

    @lazy
    def _logarithms(self) -> tuple[Array, Array]:
        return -np.log(self.above), np.log(self.nodes)

    def _interpolated(self, share: Array) -> Array:
        if np.isfinite(self.types.high):
            return np.interp(-share, -self.above, self.nodes)
        rarity, height = self._logarithms
        # Beyond the grid the tail goes on as a power law.
        power = (height[-1] - height[-17]) / (rarity[-1] - rarity[-17])
        beyond = np.maximum(-np.log(share) - rarity[-1], 0)
        return np.exp(np.interp(-np.log(share), rarity, height) + min(power, 1) * beyond)


class _FiniteEconomy:
    def __init__(
        self, demand: _Demand, buyers: float, value: Callable, phi: Callable | None, cost: float
    ) -> None:
        self.demand, self.types, self.buyers, self.cost = demand, demand.types, buyers, cost
        self.worth: BySize = Vectorised.probed(
            lambda theta, size: value(theta, size, buyers), self.types.landmarks, buyers
        )
        self.phi: BySize = Vectorised.probed(
            lambda _, size: phi(size, buyers) if phi else 0.0, np.zeros(1), buyers
        )

    def best(self) -> _Point:
        point = self._best_given(self.types.virtual_type.flats)
        if point.share > 1e-9:
            # A value that is not proportional to θ has its own intervals to iron.
            size, theta = point.share * self.buyers, self.types.landmarks
            worth = self.worth(theta, size)
            if not np.allclose(worth * theta[1], worth[1] * theta, rtol=1e-9, atol=0):
                (curve,) = self.types.iron(lambda t, k: self.worth(t, size * k), 1)
                return self._best_given(curve.flats)
        return point

    def _best_given(self, flats: Array) -> _Point:
        shares = np.append(np.linspace(0, 1, 1001), self.types.survival(flats[:, :2]))
        sizes = np.append(np.geomspace(1, self.buyers, 4000), self.buyers * shares)
        for _ in range(ZOOMS):
            checkpoint()
            sizes = np.unique(np.clip(sizes, 1, self.buyers).round())
            revenue, cutoff, rationed = self._revenue(sizes, flats)
            profit = revenue + self._income(sizes)
            # The smallest of equally good audiences.
            best = int((profit >= profit.max() - 1e-14 * abs(profit.max())).argmax())
            size, near = float(sizes[best]), [max(best - 2, 0), min(best + 2, sizes.size - 1)]
            sizes = np.append(np.linspace(sizes[near[0]], sizes[near[1]], 129), size)
        if profit[best] <= 0:
            return _Point(math.inf, math.inf, 0.0, 0.0, False, self._could_pay_in_the_tail())
        fewer = np.array([max(0.9 * size // 1, 1)])
        gain = profit[best] - (self._revenue(fewer, flats)[0] + self._income(fewer))[0]
        # Profit that creeps up for ever looks level once rounding hides the rest.
        endless = size > 1 and gain < 1e-9 * abs(revenue[best])
        share = size / self.buyers
        theta = float(cutoff[best])
        # The list of atoms has ended, but the types go on.
        off_the_list = self.types.high <= theta < self.types.possible[1]
        if off_the_list and share < self.types.survival(np.array(theta)) / 2:
            theta *= math.log(self.buyers)
        price = float(self.worth(theta, max(size, endless * self.buyers**0.5)))
        audience = math.inf if endless else size
        return _Point(theta, price, share, audience, bool(rationed[best]), off_the_list)

    def _income(self, sizes: Array) -> Array:
        return self.phi(0.0, sizes) - self.cost

    def _could_pay_in_the_tail(self) -> bool:
        if np.isfinite(self.types.possible[1]):
            return False
        far = self.worth(self.types.nodes[-1] * np.array([0.5, 1]), 1.0)
        return bool(far[1] > far[0] * (1 + 1e-6))

    def _revenue(self, sizes: Array, flats: Array) -> tuple[Array, Array, Array]:
        """The revenue from each audience, its cutoff, and whether a lottery rations it."""
        types, shares = self.types, sizes / self.buyers
        revenue, cutoff = np.full(sizes.size, -np.inf), np.zeros(sizes.size)
        rationed = np.zeros(sizes.size, dtype=bool)
        with np.errstate(over="ignore"):
            if not types.discrete:
                cutoff = self.demand(shares)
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
        """Inside an ironed interval, or an atom, the seller mixes the prices at its two ends."""
        shares = sizes / self.buyers
        wide, narrow = self.types.survival(flats[:, :2]).T
        flat = np.minimum(np.searchsorted(-narrow, -shares, "right"), len(flats) - 1)
        wide, narrow = wide[flat], narrow[flat]
        low, high = np.minimum(flats[flat, :2], self.types.nodes[-1]).T
        weight = (shares - narrow) / (wide - narrow)
        each = weight * wide * self.worth(low, sizes) + (1 - weight) * narrow * self.worth(
            high, sizes
        )
        revenue = np.where((weight > 0) & (weight <= 1 + 1e-12), self.buyers * each, -np.inf)
        some, most = shares > narrow * (1 + 1e-6), shares > wide * (1 - 1e-6)
        return revenue, np.where(some, low, high), some & ~most
