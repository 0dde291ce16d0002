"""One price for everybody: a posted price, or crowdfunding with a minimum number of backers.

In equilibrium the types from some cutoff upward accept, and the price is what the good is worth
to the cutoff type. An atom at the cutoff is indifferent, so it may accept with any probability.
Choosing the share that accepts therefore chooses the seller's best symmetric equilibrium.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy.special import gammaln

from mechanism.distributions.uniform import Uniform
from mechanism.model.economy import Economy
from mechanism.model.results import EXACT, QUADRATURE, Expected, summarise
from mechanism.support.arguments import Array
from mechanism.support.effort import Effort, few_at_a_time
from mechanism.support.lazy import once

# A profit below this share of the cost or side income may come from the rarest audiences alone.
LONG_SHOT = 1e-4
# Where profit varies by less than this share of itself, a closer look would find only rounding.
LEVEL = 1e-12
ZOOM = np.linspace(0, 1, 25)


@dataclass(frozen=True)
class Offer:
    """The keenest `share` of types, from `cutoff` up, accept. It takes `minimum` to go ahead."""

    profit: float
    cutoff: float
    share: float
    minimum: int


def acceptance_chances(economy: Economy, share: Array, size: Array) -> Array:
    """The binomial chance that this many buyers accept, with a row for each share."""
    log_in, log_out = np.log(np.maximum((share, 1 - share), 1e-300))[..., None]
    log_chance = size * log_in
    log_chance += (economy.buyers - size) * log_out
    log_chance += _log_ways(economy).take(size)
    return np.exp(np.maximum(log_chance, -700, out=log_chance), out=log_chance)


@once
def _log_ways(economy: Economy) -> Array:
    factorials = gammaln(np.arange(1, economy.buyers + 2))
    return factorials[-1] - factorials - factorials[::-1]


def offer_profits(
    economy: Economy, cutoff: Array, share: Array, crowdfund: bool, likely_only: bool = False
) -> tuple[Array, Array]:
    """The profit and the best minimum when `share` of the buyers pay the cutoff's value.

    `likely_only` leaves out the rarest audiences, which suits a search.
    """
    profit, minimum = np.empty(cutoff.size), np.ones(cutoff.size, dtype=np.intp)
    buyers, reach = economy.buyers, economy.distribution.effort.deviations
    width = min(int(reach * (buyers**0.5 + 4)), buyers) if likely_only else buyers
    for rows in few_at_a_time(cutoff.size, width):
        size = np.arange(1, width + 1)
        if width < buyers:
            skipped = (buyers * share[rows, None] - width / 2).clip(0, buyers - width)
            size = size + skipped.astype(int)
        gain = size * economy.worth(cutoff[rows, None], size) + economy.net_income[size - 1]
        terms = acceptance_chances(economy, share[rows], size) * gain
        # Where no audience loses, none is turned away.
        if crowdfund and (loses := gain < 0).any():
            forgone = terms.cumsum(axis=1)
            forgone -= terms
            forgone[loses] = np.inf
            first = forgone.argmin(axis=1)
            minimum[rows] = first + size[..., 0]
            terms[np.arange(width) < first[:, None]] = 0
        profit[rows] = terms.sum(axis=1)
    return profit, minimum


def offer_at(
    economy: Economy, cutoffs: Array, crowdfund: bool, shares: Array | None = None
) -> Offer:
    """The best of these cutoffs. Unless `shares` says otherwise, an atom at the cutoff accepts."""
    shares = economy.distribution.survival(cutoffs) if shares is None else shares
    profit, minimum = offer_profits(economy, cutoffs, shares, crowdfund)
    best = profit.argmax()
    return Offer(float(profit[best]), float(cutoffs[best]), float(shares[best]), int(minimum[best]))


def best_offer(economy: Economy, crowdfund: bool) -> Offer | None:
    """None where every price loses money."""
    types = economy.distribution
    if _is_uniform_pair(economy):
        offer = _best_for_uniform_pair(economy, crowdfund)
    else:
        search = _best_for_atoms if types.discrete else _best_for_continuum
        offer = search(_Search(economy, crowdfund, likely_only=True))
        long_shot = offer.profit < LONG_SHOT * np.abs(economy.net_income).max()
        if long_shot and economy.buyers > 80 and not types.effort.error:
            offer = search(_Search(economy, crowdfund, likely_only=False))
    return offer if offer.profit > 1e-200 else None


@dataclass(frozen=True)
class _Search:
    economy: Economy
    crowdfund: bool
    likely_only: bool

    def profit(self, cutoff: Array, share: Array | None = None) -> Array:
        share = self.economy.distribution.survival(cutoff) if share is None else share
        return offer_profits(self.economy, cutoff, share, self.crowdfund, self.likely_only)[0]

    def best_of(self, cutoffs: Array, shares: Array | None = None) -> Offer:
        shares = self.economy.distribution.survival(cutoffs) if shares is None else shares
        best = np.argsort(-self.profit(cutoffs, shares))[:1] if cutoffs.size > 8 else slice(None)
        return offer_at(self.economy, cutoffs[best], self.crowdfund, shares[best])


def _is_uniform_pair(economy: Economy) -> bool:
    linear_pair = economy.buyers == 2 and economy.factors
    return linear_pair and isinstance(economy.distribution, Uniform)


def _best_for_uniform_pair(economy: Economy, crowdfund: bool) -> Offer:
    """Profit is a cubic a·q + b·q² + c·q³ in the share q that accepts."""
    high, width = economy.distribution.high, economy.distribution.high - economy.distribution.low
    (g1, g2), (income1, income2) = economy.multipliers.tolist(), economy.net_income.tolist()
    best = Offer(0.0, high, 0.0, 1)
    for minimum in (1, 2) if crowdfund else (1,):
        alone, fall = (2 * (g1 * high + income1), 2 * g1 * width) if minimum == 1 else (0.0, 0.0)
        a, b, c = alone, 2 * g2 * high + income2 - alone - fall, fall - 2 * g2 * width
        shares = [1.0]
        if b * b >= 3 * a * c and (far := -b - math.copysign(math.sqrt(b * b - 3 * a * c), b)):
            shares += [a / far, far / (3 * c) if c else 1.0]
        for share in shares:
            if 0 < share <= 1 and (profit := share * (a + share * (b + share * c))) > best.profit:
                best = Offer(profit, high - width * share, share, minimum)
    return best


@cache
def _first_shares(effort: Effort) -> Array:
    rare = np.geomspace(1e-8, 0.05, effort.prices // 6 + 18)
    return np.unique(np.concatenate([np.linspace(0, 1, effort.prices + 1), rare, 1 - rare]))


def _best_for_continuum(search: _Search) -> Offer:
    types = search.economy.distribution
    # A price at the far end of an empty bin is a corner, which a grid of shares steps over.
    corners = types.virtual_type.ironed[:, :2].ravel()
    spread = types.quantile(_first_shares(types.effort))
    grid = np.unique(np.concatenate([spread, types.nodes[:1], corners]))
    _, left, right = _peaks(grid, search.profit(grid), np.zeros(grid.size), types.effort)
    return search.best_of(np.append(corners, _zoom(search.profit, left, right, types.effort)))


def _best_for_atoms(search: _Search) -> Offer:
    types = search.economy.distribution
    pure = search.best_of(_promising_atoms(search))
    # Each atom covers a range of shares, from where it starts to accept to where it always does.
    shares = _first_shares(types.effort)
    inner = types.quantile(1 - shares)
    atoms = np.union1d(inner, [pure.cutoff])
    ends = [types.survival(np.nextafter(atoms, np.inf)), types.survival(atoms)]
    # Complex numbers sort as pairs do, and far faster.
    pairs = np.unique(np.concatenate([inner, atoms, atoms]) + 1j * np.hstack([shares, *ends]))
    cutoff, share = pairs.real, pairs.imag
    peaks, left, right = _peaks(share, search.profit(cutoff, share), cutoff, types.effort)

    def profit(shares: Array) -> Array:
        return search.profit(cutoff[peaks].repeat(shares.size // peaks.size), shares)

    mixed = search.best_of(cutoff[peaks], _zoom(profit, left, right, types.effort))
    return mixed if mixed.profit > pure.profit + 1e-12 * abs(pure.profit) else pure


def _peaks(grid: Array, height: Array, piece: Array, effort: Effort) -> tuple[Array, Array, Array]:
    """The highest local maxima, and the grid points on either side within the same piece."""
    index, joined = np.arange(grid.size), np.diff(piece) == 0
    before, after = index - np.append(False, joined), index + np.append(joined, False)
    peaks = np.flatnonzero((height >= height[before]) & (height >= height[after]))
    # A closer look cannot lift a much lower peak to the top.
    peaks = peaks[(height[peaks] >= height.max() - abs(height.max()) / 4)]
    peaks = peaks[np.argsort(-height[peaks], kind="stable")[: effort.price_peaks]]
    return peaks, grid[before[peaks]], grid[after[peaks]]


def _zoom(height: Callable[[Array], Array], left: Array, right: Array, effort: Effort) -> Array:
    rows = np.arange(left.size)
    for _ in range(effort.price_rounds):
        points = left[:, None] + ZOOM * (right - left)[:, None]
        points[:, -1] = right
        heights = height(points.ravel()).reshape(points.shape)
        best = heights.argmax(axis=1)
        if not effort.error and (np.ptp(heights, axis=1) <= LEVEL * np.abs(heights[:, 0])).all():
            break
        left, right = (
            points[rows, np.maximum(best - 1, 0)],
            points[rows, np.minimum(best + 1, ZOOM.size - 1)],
        )
    return points[rows, best]


def _promising_atoms(search: _Search) -> Array:
    """Drop blocks of atoms that would lose even if each buyer paid the block's highest value."""
    economy = search.economy
    atoms = economy.distribution.nodes
    shares = economy.distribution.survival(atoms)
    prices = economy.distribution.effort.prices
    index, block = np.arange(atoms.size), atoms.size // prices
    while block > 1 and index.size * economy.buyers > 1024 * prices:
        starts, member_of = np.unique(index // block * block, return_inverse=True)
        lasts = np.minimum(starts + block, atoms.size) - 1
        sure = search.profit(atoms[lasts], shares[lasts])
        hoped = search.profit(atoms[lasts], shares[starts])
        # A block beside a promising one stays too: profit may peak between a block's two shares.
        promising = np.convolve(np.maximum(sure, hoped) >= sure.max(), [1, 1, 1])[1:-1] > 0
        index, block = index[promising[member_of]], block // 8
    return atoms[index]


def closed_method(economy: Economy) -> str:
    """How good a sum over audience sizes is, given one cutoff for each."""
    types = economy.distribution
    closed = types.discrete or (isinstance(types, Uniform) and economy.factors)
    return EXACT if closed and not types.cut_short else QUADRATURE


def _audience_chances(economy: Economy, offer: Offer) -> Array:
    chances = acceptance_chances(economy, np.array([offer.share]), economy.sizes)[0]
    chances[: offer.minimum - 1] = 0
    return chances


def offer_price(economy: Economy, offer: Offer) -> float:
    """What the good is worth to the cutoff type, on average over the audiences he may join."""
    seats = _audience_chances(economy, offer) * economy.sizes
    return float(np.average(economy.worth(offer.cutoff, economy.sizes), weights=seats))


@once
def offer_expectations(economy: Economy, offer: Offer | None) -> Expected:
    types, buyers, method = economy.distribution, economy.buyers, closed_method(economy)
    if offer is None:
        return summarise([0.0] * buyers, 0.0, 0.0, method)
    sizes, chances = economy.sizes, _audience_chances(economy, offer)
    at_cutoff = economy.worth(offer.cutoff, sizes)
    if not economy.factors:
        points, weights = types.tail(offer.cutoff)
        parts = few_at_a_time(points.size, buyers)
        typical = sum(weights[rows] @ economy.worth(points[rows, None], sizes) for rows in parts)
    else:
        typical = economy.multipliers * types.mean_from(offer.cutoff)
    seats = chances * sizes
    # Members of the cutoff's atom who stay out would have gained nothing.
    surplus = float(seats @ (typical - at_cutoff) * types.survival(np.array(offer.cutoff)))
    surplus /= offer.share
    result = summarise(chances.tolist(), offer.profit + surplus, surplus, method)
    price = float(seats @ at_cutoff / seats.sum())
    return replace(result, price=price, minimum_backers=offer.minimum)
