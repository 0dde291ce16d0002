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

from mechanism.arguments import Array
from mechanism.distributions.distribution import Uniform
from mechanism.economy import Economy
from mechanism.effort import Effort, checkpoint
from mechanism.results import EXACT, QUADRATURE, Expected, summarise

CELLS_AT_ONCE = 2**18


@dataclass(frozen=True)
class Offer:
    """The keenest `share` of types, from `cutoff` up, accept. It takes `minimum` to go ahead."""

    profit: float
    cutoff: float
    share: float
    minimum: int


def acceptance_chances(buyers: int, share: Array) -> Array:
    """The binomial chance that 1..N buyers accept, with a row for each share."""
    size = np.arange(1, buyers + 1)
    ways = gammaln(buyers + 1) - gammaln(size + 1) - gammaln(buyers - size + 1)
    log_in, log_out = (np.log(np.maximum(part, 1e-300))[:, None] for part in (share, 1 - share))
    return np.exp(np.maximum(ways + size * log_in + (buyers - size) * log_out, -700))


def offer_profits(
    economy: Economy, cutoff: Array, share: Array, crowdfund: bool
) -> tuple[Array, Array]:
    """The profit and the best minimum when `share` of the buyers pay the cutoff's value."""
    profit, minimum = np.empty(cutoff.size), np.ones(cutoff.size, dtype=np.intp)
    at_once = max(CELLS_AT_ONCE // economy.buyers, 1)
    for start in range(0, cutoff.size, at_once):
        checkpoint()
        rows = slice(start, start + at_once)
        gain = economy.sizes * economy.worth(cutoff[rows, None], economy.sizes) + economy.net_income
        terms = acceptance_chances(economy.buyers, share[rows]) * gain
        if crowdfund:
            forgone = np.cumsum(terms, axis=1) - terms
            minimum[rows] += np.where(gain >= 0, forgone, np.inf).argmin(axis=1)
            terms *= economy.sizes >= minimum[rows, None]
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
    if _is_uniform_pair(economy):
        offer = _best_for_uniform_pair(economy, crowdfund)
    elif economy.distribution.discrete:
        offer = _best_for_atoms(economy, crowdfund)
    else:
        offer = _best_for_continuum(economy, crowdfund)
    return offer if offer.profit > 1e-200 else None


def _is_uniform_pair(economy: Economy) -> bool:
    linear_pair = economy.buyers == 2 and economy.weights is not None
    return linear_pair and isinstance(economy.distribution, Uniform)


def _best_for_uniform_pair(economy: Economy, crowdfund: bool) -> Offer:
    """Profit is a cubic a·q + b·q² + c·q³ in the share q that accepts."""
    assert economy.weights is not None
    high, width = economy.distribution.high, economy.distribution.high - economy.distribution.low
    (g1, g2), (income1, income2) = economy.weights.tolist(), economy.net_income.tolist()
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


def _best_for_continuum(economy: Economy, crowdfund: bool) -> Offer:
    types = economy.distribution

    def profit(cutoff: Array) -> Array:
        return offer_profits(economy, cutoff, types.survival(cutoff), crowdfund)[0]

    # A price at the far end of an empty bin is a corner, which a grid of shares steps over.
    corners = types.virtual_type.ironed[:, :2].ravel()
    grid = np.unique(
        np.concatenate([types.quantile(_first_shares(types.effort)), types.nodes[:1], corners])
    )
    _, left, right = _peaks(grid, profit(grid), np.zeros(grid.size), types.effort)
    return offer_at(
        economy, np.append(corners, _zoom(profit, left, right, types.effort)), crowdfund
    )


def _best_for_atoms(economy: Economy, crowdfund: bool) -> Offer:
    types = economy.distribution
    pure = offer_at(economy, _promising_atoms(economy, crowdfund), crowdfund)
    # Each atom covers a range of shares, from where it starts to accept to where it always does.
    shares = _first_shares(types.effort)
    inner = types.quantile(1 - shares)
    atoms = np.union1d(inner, [pure.cutoff])
    ends = [types.survival(np.nextafter(atoms, np.inf)), types.survival(atoms)]
    cutoff, share = np.unique(
        [np.concatenate([inner, atoms, atoms]), np.hstack([shares, *ends])], axis=1
    )
    peaks, left, right = _peaks(
        share, offer_profits(economy, cutoff, share, crowdfund)[0], cutoff, types.effort
    )

    def profit(shares: Array) -> Array:
        cutoffs = cutoff[peaks].repeat(shares.size // peaks.size)
        return offer_profits(economy, cutoffs, shares, crowdfund)[0]

    mixed = offer_at(economy, cutoff[peaks], crowdfund, _zoom(profit, left, right, types.effort))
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
        points = np.linspace(left, right, 25, axis=1)
        best = height(points.ravel()).reshape(points.shape).argmax(axis=1)
        left, right = points[rows, np.maximum(best - 1, 0)], points[rows, np.minimum(best + 1, 24)]
    return points[rows, best]


def _promising_atoms(economy: Economy, crowdfund: bool) -> Array:
    """Drop blocks of atoms that would lose even if each buyer paid the block's highest value."""
    atoms = economy.distribution.nodes
    shares = economy.distribution.survival(atoms)
    index, block = np.arange(atoms.size), atoms.size // 256
    while block > 1 and index.size * economy.buyers > CELLS_AT_ONCE:
        starts, member_of = np.unique(index // block * block, return_inverse=True)
        lasts = np.minimum(starts + block, atoms.size) - 1
        sure = offer_profits(economy, atoms[lasts], shares[lasts], crowdfund)[0]
        hoped = offer_profits(economy, atoms[lasts], shares[starts], crowdfund)[0]
        # A block beside a promising one stays too: profit may peak between a block's two shares.
        promising = np.convolve(np.maximum(sure, hoped) >= sure.max(), [1, 1, 1])[1:-1] > 0
        index, block = index[promising[member_of]], block // 8
    return atoms[index]


def offer_expectations(economy: Economy, offer: Offer | None) -> Expected:
    types, buyers = economy.distribution, economy.buyers
    closed = types.discrete or (isinstance(types, Uniform) and economy.weights is not None)
    method = EXACT if closed and not types.cut_short else QUADRATURE
    if offer is None:
        return summarise([0.0] * buyers, 0.0, 0.0, method)
    sizes = economy.sizes
    chances = acceptance_chances(buyers, np.array([offer.share]))[0]
    chances[: offer.minimum - 1] = 0
    at_cutoff = economy.worth(offer.cutoff, sizes)
    if economy.weights is None:
        points, weights = types.tail(offer.cutoff)
        typical = weights @ economy.worth(points[:, None], sizes)
    elif isinstance(types, Uniform):
        typical = economy.weights * (offer.cutoff + types.high) / 2
    else:
        typical = economy.weights * np.dot(*types.tail(offer.cutoff))
    seats = chances * sizes
    # Members of the cutoff's atom who stay out would have gained nothing.
    surplus = float(seats @ (typical - at_cutoff) * types.survival(np.array(offer.cutoff)))
    surplus /= offer.share
    result = summarise(chances.tolist(), offer.profit + surplus, surplus, method)
    price = float(seats @ at_cutoff / seats.sum())
    return replace(result, price=price, minimum_backers=offer.minimum)
