"""The search for the one price that earns the most.

In equilibrium the types from some cutoff upward accept. An atom at the cutoff is indifferent, so
it may accept with any probability. Choosing a point (cutoff, share) on the demand curve therefore
chooses the price together with the seller's best symmetric equilibrium.

Profit may have several peaks along that curve, and corners. The search tries the corners and a
grid, zooms in on the grid's highest peaks, and compares the few finalists by longer sums. It
can miss a peak that is narrower than the grid's steps.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from mechanism.distributions.distribution import Distribution
from mechanism.distributions.empirical import Empirical
from mechanism.expectations.price_sums import Seller, Summed, lowered_minimum, prospects
from mechanism.support.arguments import Array
from mechanism.support.effort import Effort

# Profits within this share of each other are equal: a sum of 25,000 terms rounds by about 1e-14.
TIE = 1e-12
# A profit must exceed this share of the takings, which is well above their rounding.
ROUNDING = 1e-13
# It must also exceed this amount, chosen far above the chances that even a full sum leaves out.
LEAST_PROFIT = 1e-200
# Where a zoom looks within its interval. Keeping two of 24 steps narrows it twelvefold.
ZOOM = np.linspace(0, 1, 25)
# A peak of the grid that is lower than the highest by this share is not expected to overtake it.
FAR_BEHIND = 0.25
# A promising block of atoms is split into this many.
SPLIT = 8

# The profit at each pair of a cutoff and a share.
Profit = Callable[[Array, Array], Array]


@dataclass(frozen=True)
class Offer:
    """The keenest `share` of types, from `cutoff` up, accept `price`.

    The seller goes ahead if at least `minimum` do, which has this `chance`. `profit` and `audience`
    are expected values, in which not going ahead counts as zero.
    """

    profit: float
    cutoff: float
    share: float
    minimum: int
    price: float
    audience: float
    chance: float

    @property
    def cutoffs(self) -> tuple[float]:
        """By group, as for unequal buyers."""
        return (self.cutoff,)

    @property
    def shares(self) -> tuple[float]:
        return (self.share,)


def search(
    seller: Seller,
    types: Distribution,
    crowdfund: bool,
    effort: Effort,
    rough: Summed,
    fine: Summed,
) -> Offer | None:
    """The best offer, or None if none makes a profit. Only the finalists get the `fine` sum."""

    def profit(cutoff: Array, share: Array) -> Array:
        return prospects(seller, cutoff, share, crowdfund, rough).profit

    # Along the demand curve, atoms are told apart by the share, and other types by the cutoff.
    if isinstance(types, Empirical):
        atoms = _promising_atoms(profit, types, effort)
        ranking = _ranked(seller, profit(atoms, types.survival(atoms)), atoms)
        corners = atoms[ranking[: effort.price_peaks]]
        grid = np.union1d(_first_shares(effort.prices), types.survival(corners))
        shares = _peaks(lambda share: profit(types.quantile(1 - share), share), grid, effort)
        cutoffs = types.quantile(1 - shares)
    else:
        # The far end of an empty bin is a corner that a grid of shares would step over.
        corners = np.append(types.nodes[0], types.virtual_type.ironed[:, :2])
        grid = np.union1d(types.quantile(_first_shares(effort.prices)), corners)
        cutoffs = _peaks(lambda cutoff: profit(cutoff, types.survival(cutoff)), grid, effort)
        shares = types.survival(cutoffs)
    # A peak may lie within an atom, of which only a part then accepts. The whole is tried too.
    whole, partly = np.union1d(corners, cutoffs), shares < types.survival(cutoffs)
    finalists = np.append(whole, cutoffs[partly]), np.append(types.survival(whole), shares[partly])
    offer = best_of(seller, *finalists, crowdfund, fine)
    pays = offer.profit > LEAST_PROFIT + ROUNDING * abs(offer.price * offer.audience)
    return offer if pays else None


def best_of(seller: Seller, cutoff: Array, share: Array, crowdfund: bool, summed: Summed) -> Offer:
    """The best of these pairs of a cutoff and a share, even if it makes a loss."""
    found = prospects(seller, cutoff, share, crowdfund, summed)
    best = _ranked(seller, found.profit, cutoff)[0]
    profit, price, minimum, audience, chance = (each[best].item() for each in found)
    minimum = lowered_minimum(seller, cutoff[best], minimum)
    return Offer(
        profit, float(cutoff[best]), float(share[best]), minimum, price, audience, min(chance, 1.0)
    )


def _ranked(seller: Seller, profit: Array, cutoff: Array) -> Array:
    """Indices, the most profitable first. Among ties, the preferred cutoff and then the earlier."""
    tied = profit >= profit.max() - TIE * abs(profit.max())
    return np.lexsort(
        (-cutoff if seller.prefers_higher else cutoff, -np.where(tied, np.inf, profit))
    )


@cache
def _first_shares(count: int) -> Array:
    """Even steps, and geometric ones towards both ends: down to a tenth of one in ten million."""
    rare = np.geomspace(1e-8, 0.05, count // 6 + 18)
    return np.unique(np.concatenate([np.linspace(0, 1, count + 1), rare, 1 - rare]))


def _peaks(height: Callable[[Array], Array], grid: Array, effort: Effort) -> Array:
    """Where a function has its highest local maxima, found on a rising grid and then by zooming."""
    heights = height(grid)
    beside = np.pad(heights, 1, constant_values=-np.inf)
    floor = heights.max() - FAR_BEHIND * abs(heights.max())
    best = np.flatnonzero((heights >= beside[:-2]) & (heights >= beside[2:]) & (heights >= floor))
    best = best[np.argsort(-heights[best], kind="stable")[: effort.price_peaks]]
    # Each peak has a row of points, which each round replaces by those around the best of them.
    rows, points = np.arange(best.size), np.broadcast_to(grid, (best.size, grid.size))
    for _ in range(effort.price_rounds):
        left = points[rows, np.maximum(best - 1, 0), None]
        right = points[rows, np.minimum(best + 1, points.shape[1] - 1), None]
        points = np.minimum(left + ZOOM * (right - left), right)
        best = height(points.ravel()).reshape(points.shape).argmax(axis=1)
    return points[rows, best]


def _promising_atoms(profit: Profit, types: Empirical, effort: Effort) -> Array:
    """The atoms that may earn the most as cutoffs, by branch and bound.

    A block of neighbouring atoms can hope at best to sell to the share of its lowest atom at the
    price of its highest. It is dropped if some atom is known to earn more, and otherwise split.
    Only the most hopeful `effort.prices` blocks are kept, which bounds the work if profit is level.
    """
    atoms, last, block = types.atoms, types.atoms.size - 1, 1
    while atoms.size > 2 * effort.prices * block:
        block *= SPLIT
    starts = np.arange(0, atoms.size, block)
    while block > 1:
        share = types.survival(atoms[starts])
        known = profit(atoms[starts], share)
        hoped = profit(atoms[np.minimum(starts + block, last)], share)
        kept = np.argsort(-hoped, kind="stable")[: effort.prices]
        kept = np.append(kept[hoped[kept] > known.max()], known.argmax())
        block //= SPLIT
        starts = np.unique(np.minimum(starts[kept, None] + block * np.arange(SPLIT + 1), last))
    # The monopoly price is known exactly, and is the answer where the audience does not matter.
    return np.union1d(atoms[starts], types.best_price)
