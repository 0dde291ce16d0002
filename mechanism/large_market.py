"""The limit of many buyers (Lemma 11, corrected).

With a huge N the share of buyers above any cutoff is certain, so the seller simply picks a
point on the demand curve. Two huge sizes are solved, to see whether the answer has settled.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from inspect import signature
from typing import Any

import numpy as np
from scipy.optimize import minimize_scalar

from .arguments import Array, finite_number
from .continuous import as_distribution
from .distribution import Distribution
from .economy import evaluate_value

HUGE_MARKETS = (2.0**70, 2.0**140)
# Audiences that stay finite as the market grows are looked for up to this size.
LARGEST_CLUB = 2.0**40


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

    def solve_at(buyers: float) -> LargeMarket:
        def worth(theta: Any, size: Any) -> Array:
            return evaluate_value(lambda t, k: value(t, k, buyers), theta, size)

        def income(size: Any) -> Array:
            return evaluate_value(lambda _, k: phi(k, buyers) if phi else 0.0, 0.0, size) - cost

        crowd_profit, crowd = _best_crowd(distribution, buyers, worth, income)
        club_profit, club = _best_club(distribution, buyers, worth, income)
        if max(crowd_profit, club_profit) <= 0:
            return LargeMarket(math.inf, math.inf, 0.0, 0.0, rationed=False)
        return crowd if crowd_profit > club_profit * (1 + 1e-9) else club

    smaller, larger = map(solve_at, HUGE_MARKETS)
    price = larger.price
    settled = math.isclose(larger.cutoff, smaller.cutoff, abs_tol=1e-6 * distribution.mean)
    if price > 1.5 * smaller.price or price < smaller.price / 1.5:
        price = math.inf if price > smaller.price else 0.0
    else:
        settled &= math.isclose(price, smaller.price, rel_tol=1e-6)
    return LargeMarket(
        larger.cutoff, price, larger.share, larger.audience, larger.rationed, settled
    )


def _best_club(
    types: Distribution, buyers: float, worth: Callable, income: Callable
) -> tuple[float, LargeMarket]:
    """A fixed number of seats, all of which go to the very highest types."""
    rarity = -np.log(np.maximum(types.survival(types.nodes), 1e-300))

    def lowest_member(size: Any) -> Any:
        bounded = np.isfinite(types.high)
        return types.high if bounded else np.interp(np.log(buyers / size), rarity, types.nodes)

    sizes = np.unique(np.round(np.geomspace(1, LARGEST_CLUB, 4000)))
    for _ in range(5):
        profit = sizes * worth(lowest_member(sizes), sizes) + income(sizes)
        best = int((profit >= profit.max() - 1e-14 * abs(profit.max())).argmax())
        size = float(sizes[best])
        near = sizes[max(best - 1, 0)], sizes[min(best + 1, sizes.size - 1)]
        sizes = np.unique(np.round(np.linspace(*near, 1001)))
    price = float(worth(types.high, size)) if np.isfinite(types.high) else math.inf
    audience = size if size < LARGEST_CLUB else math.inf
    return float(profit.max()), LargeMarket(types.high, price, 0.0, audience, rationed=True)


def _best_crowd(
    types: Distribution, buyers: float, worth: Callable, income: Callable
) -> tuple[float, LargeMarket]:
    """A positive share of the market. Inside an ironed interval the seller mixes its two ends."""
    nodes, flats = types.nodes, types.virtual_type.flats

    def posted(cutoff: Any) -> Array:
        size = np.maximum(buyers * types.survival(np.asarray(cutoff)), 1)
        return size * worth(cutoff, size) + income(size)

    nodes = nodes[types.survival(nodes) > 1e-9]
    best = int(posted(nodes).argmax())
    cutoff = float(nodes[best])
    if not types.discrete:
        near = nodes[max(best - 1, 0)], nodes[min(best + 1, nodes.size - 1)]
        found = minimize_scalar(lambda t: -posted(t), bounds=near, options={"xatol": 1e-12}).x
        cutoff = float(found) if posted(found) > posted(cutoff) else cutoff
    profit, share, rationed = float(posted(cutoff)), float(types.survival(np.array(cutoff))), False
    shares = np.geomspace(1e-6, 1, 2001)
    for _ in range(3 if flats.size else 0):
        mixed, lowest = _mixed_revenue(types, buyers, worth, shares)
        mixed += income(buyers * shares)
        best = int(mixed.argmax())
        if mixed[best] > profit + (0 if rationed else 1e-9 * abs(profit)):
            profit, cutoff, share = float(mixed[best]), float(lowest[best]), float(shares[best])
            rationed = True
        shares = np.linspace(shares[max(best - 1, 0)], shares[min(best + 1, shares.size - 1)], 2001)
    price = float(worth(cutoff, max(buyers * share, 1)))
    return profit, LargeMarket(cutoff, price, share, math.inf, rationed)


def _mixed_revenue(
    types: Distribution, buyers: float, worth: Callable, shares: Array
) -> tuple[Array, Array]:
    """Revenue from each share that lies inside an ironed interval, and that interval's start."""
    flats = types.virtual_type.flats
    wide, narrow = types.survival(flats[:, :2]).T
    flat = np.minimum(np.searchsorted(-narrow, -shares, "right"), len(flats) - 1)
    wide, narrow, size = wide[flat], narrow[flat], buyers * shares
    low, high = np.minimum(flats[flat, :2], types.nodes[-1]).T
    weight = (shares - narrow) / (wide - narrow)
    revenue = weight * wide * worth(low, size) + (1 - weight) * narrow * worth(high, size)
    return np.where((weight > 0) & (weight < 1), buyers * revenue, -np.inf), low
