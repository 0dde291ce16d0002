"""What one price earns, as a sum over the number of buyers who accept it.

Each of N buyers accepts with the same probability q, the share, so their number k is binomial. The
price is what the good is worth to the cutoff type θ, the least keen who accepts, on average over
the audiences that he may join. With a minimum of m buyers the expected profit is therefore

    Σ over k ≥ m of Binomial(k; N, q) · [k·v(θ, k) + φ(k) − c].

A posted price has m = 1, and a crowdfunding campaign chooses m. Only about √N of the terms are
likely enough to count.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any, NamedTuple, Self

import numpy as np
from scipy.special import gammaln

from mechanism.model.economy import Economy
from mechanism.support.arguments import Array
from mechanism.support.effort import few_at_a_time

# Stands for zero in a logarithm or a divisor. Floats end near 1e-308.
TINY = 1e-300
# A chance below exp(−600) = 1e-261 counts as none. That is well above what N·TINY can reach.
LEAST_LOG_CHANCE = -600
# Sizes tried at once in the search for a break-even. Three rounds then cover ten million.
BREAK_EVEN_SIZES = 256


@dataclass(frozen=True)
class Seller:
    """All that the best price depends on, apart from the types.

    `worth` is v(θ, k) and `net_income` is φ(k) − c, for arrays of sizes from 1 to `seats`. If more
    accept than there are seats, the first are served and the others pay nothing.
    """

    buyers: int
    seats: int
    worth: Callable[[Any, Array], Array]
    net_income: Callable[[Array], Array]
    # Of two cutoffs that earn the same, whether she takes the higher.
    prefers_higher: bool = False

    @classmethod
    def of(cls, economy: Economy, buyers: int) -> Self:
        """Facing this many of the economy's buyers."""
        return cls(buyers, buyers, economy.worth, lambda size: economy.net_income[size - 1])


@dataclass(frozen=True)
class Summed:
    """The terms that a sum includes: those within z = `deviations` standard deviations of the mean.

    If they are more than `most_terms`, evenly spaced sizes stand for their neighbours. That is
    accurate where v and φ are smooth in k.
    """

    deviations: int
    most_terms: int | None = None

    def radius(self, buyers: int, share: Any) -> Array:
        """z·σ + z²/3. By Bernstein's inequality, each tail beyond has a chance below exp(−z²/2)."""
        z = self.deviations
        return np.ceil(z * np.sqrt(buyers * share * (1 - share)) + z * z / 3).astype(int)

    def terms(self, buyers: int) -> int:
        """The most that any share needs."""
        return min(2 * int(self.radius(buyers, 0.5)) + 1, buyers + 1, self.most_terms or buyers + 1)


class Prospects(NamedTuple):
    """What the seller expects, with an entry for each pair of a cutoff and a share."""

    profit: Array
    price: Array
    minimum: Array
    audience: Array
    # Of going ahead.
    chance: Array


def binomial_chances(buyers: int, share: Array, size: Array) -> Array:
    """The chance that `size` buyers accept, given that their number is one of those in its row.

    `share` is (rows, 1), and `size` broadcasts to (rows, terms). A size above N has no chance.
    """
    log_odds = np.log(np.maximum(share, TINY) / np.maximum(1 - share, TINY))
    # Factors that are the same throughout a row cancel when it is scaled to a sum of one.
    log_chance = size * log_odds - gammaln(size + 1) - gammaln(buyers - size + 1)
    log_chance -= log_chance.max(axis=1, keepdims=True)
    chance = np.exp(np.maximum(log_chance, LEAST_LOG_CHANCE)) * (log_chance > LEAST_LOG_CHANCE)
    return chance / chance.sum(axis=1, keepdims=True)


def convolved(first: Array, second: Array) -> Array:
    """Row by row, the chances of a sum of two independent counts. The second should be shorter."""
    rows, terms = second.shape
    # Either loop does the same sums. The shorter one spends less time in Python.
    if terms > rows / 4:
        return np.array(list(map(np.convolve, first, second)))
    chances = np.zeros((rows, first.shape[1] + terms - 1))
    for count in range(terms):
        chances[:, count : count + first.shape[1]] += first * second[:, count, None]
    return chances


def rivals_accepting(counts: Sequence[int], shares: Sequence[float]) -> list[Array]:
    """For a member of each group, the chance that 0 to N − 1 of the others accept."""

    def binomial(count: int, share: float) -> Array:
        chances = binomial_chances(count, np.array([[share]]), np.arange(count + 1))[0]
        return np.trim_zeros(chances, "b")

    whole = list(map(binomial, counts, shares))
    before = accumulate(whole[:-1], np.convolve, initial=np.ones(1))
    after = list(accumulate(whole[:0:-1], np.convolve, initial=np.ones(1)))[::-1]
    found = []
    for count, share, earlier, later in zip(counts, shares, before, after, strict=True):
        chances = np.convolve(np.convolve(earlier, later), binomial(count - 1, share))
        found.append(np.append(chances, np.zeros(sum(counts) - chances.size)))
    return found


def likely_audiences(seller: Seller, share: Array, summed: Summed) -> tuple[Array, Array]:
    """How many are served, in rising order, and the chance of that. Both are (shares, terms)."""
    buyers, share = seller.buyers, share[:, None]
    mean, radius = np.rint(buyers * share).astype(int), summed.radius(buyers, share)
    lowest = np.maximum(mean - radius, 0)
    width = np.minimum(mean + radius, buyers) - lowest
    steps = min(int(width.max()), summed.terms(buyers) - 1)
    size = lowest + np.ceil(width / steps).astype(int) * np.arange(steps + 1)
    return np.minimum(size, seller.seats), binomial_chances(buyers, share, size)


def prospects(
    seller: Seller, cutoff: Array, share: Array, crowdfund: bool, summed: Summed
) -> Prospects:
    """The module's sum for flat arrays of cutoffs and shares. A campaign has its best minimum."""
    parts = []
    for rows in few_at_a_time(cutoff.size, summed.terms(seller.buyers)):
        served, chance = likely_audiences(seller, share[rows], summed)
        takings, gain = _takings_and_gain(seller, cutoff[rows, None], np.maximum(served, 1))
        minimum = np.ones(len(served), int)
        if crowdfund:
            minimum = best_minimum(served, chance, gain, never=seller.seats + 1)
        chance *= served >= minimum[:, None]
        profit, takings, audience = (np.vecdot(chance, each) for each in (gain, takings, served))
        price = takings / np.maximum(audience, TINY)
        parts.append((profit, price, minimum, audience, chance.sum(axis=1)))
    return Prospects(*map(np.concatenate, zip(*parts, strict=True)))


def _takings_and_gain(seller: Seller, cutoff: Any, size: Array) -> tuple[Array, Array]:
    takings = size * seller.worth(cutoff, size)
    return takings, takings + seller.net_income(size)


def best_minimum(served: Array, chance: Array, gain: Array, never: int) -> Array:
    """For each row, the smallest size that makes no loss itself and from which the sum is largest.

    It is `never` where the campaign would lose money with any minimum.
    """
    profit_from = np.cumsum((chance * gain * (served > 0))[:, ::-1], axis=1)[:, ::-1]
    profit_from[(gain < 0) | (served == 0)] = -np.inf
    best = np.arange(len(served)), profit_from.argmax(axis=1)
    return np.where(profit_from[best] >= 0, served[best], never)


def lowered_minimum(seller: Seller, cutoff: float, minimum: int) -> int:
    """A minimum from `prospects`, lowered to just above the nearest audience that makes a loss.

    A sum skips the audiences that are too unlikely, but a campaign has no reason to turn them away.
    """
    losing = 0
    while minimum > losing + 1:
        sizes = np.unique(np.linspace(losing + 1, minimum - 1, BREAK_EVEN_SIZES).astype(int))
        losses = np.flatnonzero(_takings_and_gain(seller, cutoff, sizes)[1] < 0)
        if not losses.size:
            return losing + 1
        losing, minimum = int(sizes[losses[-1]]), int(np.append(sizes, minimum)[losses[-1] + 1])
    return minimum
