"""The best posted price and the best campaign, in the seller's best equilibrium.

As in `expectations.pricing`, the types from a cutoff upward accept, and the price is what the good
is worth to the cutoff type. Candidates are ranked by short sums, and the best summed in full.
"""

from dataclasses import dataclass

import numpy as np

from mechanism.advice.market import Market
from mechanism.distributions.empirical import Empirical
from mechanism.support.arguments import Array

POSTED, CAMPAIGN = "posted_price", "crowdfunding"
SEARCH_TERMS, DRAFT_TERMS = 65, 513
# Profits this close count as equal, and the higher price wins.
TIE = 1e-10
FULL_PRICES, DRAFT_PRICES = 512, 48


@dataclass(frozen=True)
class Offer:
    """`share` of the buyers accept, from `cutoff` up. `chance` is that of going ahead."""

    format: str
    price: float
    minimum: int
    profit: float
    cutoff: float
    share: float
    audience: float
    chance: float


@dataclass(frozen=True)
class Prospects:
    """For each pair of a cutoff and a share: every audience, and where each format starts."""

    served: Array
    chance: Array
    takings: Array
    net_income: Array

    @classmethod
    def of(cls, market: Market, cutoff: Array, share: Array, terms: int | None) -> "Prospects":
        served, chance = market.audiences(share, terms)
        return cls(
            served, chance, market.takings(cutoff[:, None], served), market.net_income(served)
        )

    def chances(self, format: str) -> Array:
        """Of each audience with which the seller goes ahead."""
        chance = self.chance * (self.served > 0)
        if format == POSTED:
            return chance
        gain = self.takings + self.net_income
        terms = chance * gain
        able = (gain >= 0) & (chance > 0)
        first = np.where(able, np.cumsum(terms, axis=1) - terms, np.inf).argmin(axis=1)
        goes_ahead = np.arange(gain.shape[1]) >= first[:, None]
        return chance * (goes_ahead & able.any(axis=1, keepdims=True))

    def sums(self, format: str) -> tuple[Array, Array, Array]:
        """The expected takings, net income and audience."""
        chance = self.chances(format)
        takings, income, audience = (
            np.einsum("ij,ij->i", chance, part)
            for part in (self.takings, self.net_income, self.served)
        )
        return takings, income, audience

    def profits(self, format: str) -> Array:
        takings, income, _ = self.sums(format)
        return takings + income


def spread_atoms(types: Empirical, count: int) -> Array:
    """About this many atoms: even in share, denser at the top, and the best without any effects."""
    if types.atoms.size <= count:
        return types.atoms
    rare = np.geomspace(0.5 / types.total, 0.1, count // 4)
    shares = np.append(np.linspace(0, 1, 3 * count // 4), 1 - rare)
    return np.union1d(types.quantile(shares), types.best_price)


def rounded_down(types: Empirical, count: int) -> Empirical:
    """To about this many atoms."""
    if types.atoms.size <= count:
        return types
    atoms = spread_atoms(types, count)
    return Empirical(atoms, np.add.reduceat(types.counts, np.searchsorted(types.atoms, atoms)))


def best_offers(
    market: Market, types: Empirical, draft: bool, formats: tuple[str, ...] = (POSTED, CAMPAIGN)
) -> dict[str, Offer | None]:
    """None for a format that cannot make a profit."""
    prices = DRAFT_PRICES if draft else FULL_PRICES
    grid = spread_atoms(types, prices)
    on_grid = Prospects.of(market, grid, types.survival(grid), SEARCH_TERMS)
    crowded = bool((market.slopes(types.high) < 0).any())
    found = {}
    for format in formats:
        takings, income, _ = on_grid.sums(format)
        tried = [(grid, types.survival(grid), takings + income)]
        if grid.size < types.atoms.size:
            atoms = _beside_the_best(types, grid, takings + income, prices)
            if not draft:
                atoms = np.union1d(atoms, _promising_atoms(types, grid, takings, income))
            tried.append(_tried(market, format, atoms, types.survival(atoms)))
        if crowded:
            tried.append(_partly_accepted(market, format, types, draft))
        cutoff, share, profit = map(np.concatenate, zip(*tried, strict=True))
        best = _ranked(cutoff, profit)[: 2 if draft else 8]
        finalists = Prospects.of(market, cutoff[best], share[best], DRAFT_TERMS if draft else None)
        row = _ranked(cutoff[best], finalists.profits(format))[0]
        found[format] = _offer(market, format, finalists, row, cutoff[best][row], share[best][row])
    return found


def _ranked(cutoff: Array, profit: Array) -> Array:
    tied = profit >= profit.max() - TIE * abs(profit.max())
    return np.lexsort((-cutoff, -np.where(tied, np.inf, profit)))


def _tried(market: Market, format: str, cutoff: Array, share: Array) -> tuple[Array, Array, Array]:
    return cutoff, share, Prospects.of(market, cutoff, share, SEARCH_TERMS).profits(format)


def _promising_atoms(types: Empirical, grid: Array, takings: Array, income: Array) -> Array:
    """Between grid points, all but the atom's own value changes smoothly with the share."""
    known, shares = types.survival(grid)[::-1], types.survival(types.atoms)
    per_unit = np.divide(takings, grid, out=np.zeros(grid.size), where=grid > 0)[::-1]
    guess = types.atoms * np.interp(shares, known, per_unit) + np.interp(
        shares, known, income[::-1]
    )
    return types.atoms[np.argpartition(-guess, 128)[:128]]


def _beside_the_best(types: Empirical, grid: Array, profit: Array, count: int) -> Array:
    """A limit on seats makes a kink there, and a sponsor's threshold a cliff."""
    best = int(profit.argmax())
    ends = np.searchsorted(types.atoms, grid[[max(best - 1, 0), min(best + 1, grid.size - 1)]])
    return types.atoms[np.unique(np.linspace(ends[0], ends[1], count).astype(int))]


def _partly_accepted(
    market: Market, format: str, types: Empirical, draft: bool
) -> tuple[Array, Array, Array]:
    """In a crowd, people of one value join until the price no longer suits them."""
    share = np.geomspace(0.1 / market.buyers, 1, 40 if draft else 256)
    for _ in range(2 if draft else 4):
        cutoff, share, profit = _tried(market, format, types.quantile(1 - share), share)
        best = int(profit.argmax())
        found = cutoff[[best]], share[[best]], profit[[best]]
        share = np.linspace(share[max(best - 1, 0)], share[min(best + 1, share.size - 1)], 25)
        share = np.union1d(share, found[1])
    return found


def _offer(
    market: Market, format: str, among: Prospects, row: int, cutoff: float, share: float
) -> Offer | None:
    takings, income, audience = (float(part[row]) for part in among.sums(format))
    if takings + income <= 1e-200 + 1e-13 * abs(income):
        return None
    chance = among.chances(format)[row]
    minimum = 1 if format == POSTED else int(among.served[row][chance > 0][0])
    price, profit = (float(f"{number:.13g}") for number in (takings / audience, takings + income))
    minimum = _break_even(market, cutoff, minimum)
    return Offer(
        format,
        price,
        minimum,
        profit,
        float(cutoff),
        float(share),
        audience,
        min(float(chance.sum()), 1),
    )


def _break_even(market: Market, cutoff: float, paying: int) -> int:
    """The sum leaves out audiences too small ever to occur, but a threshold is stated anyway."""
    losing = 0
    while paying > losing + 1:
        sizes = np.unique(np.linspace(losing + 1, paying - 1, 256).astype(int))
        losses = np.flatnonzero(market.takings(cutoff, sizes) + market.net_income(sizes) < 0)
        if not losses.size:
            return losing + 1
        losing, paying = int(sizes[losses[-1]]), int(np.append(sizes, paying)[losses[-1] + 1])
    return paying
