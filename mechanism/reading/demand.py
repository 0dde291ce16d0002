"""From answers to the share of people who would pay each price.

Amounts and brackets count at their lower end. Yes or no at an offered price gives the
maximum-likelihood demand at those prices (Ayer and others, 1955; Turnbull, 1976).
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import isotonic_regression
from scipy.sparse import csr_array

from mechanism.distributions.empirical import Empirical
from mechanism.reading.amounts import written
from mechanism.support.arguments import Array
from mechanism.support.effort import checkpoint
from mechanism.support.lazy import lazy

AMOUNTS, BRACKETS, YES_OR_NO = KINDS = "amounts", "brackets", "yes/no"
FEWEST_ANSWERS, LEAST_SHARE = 5, 0.05
_MOST_ROUNDS, _SETTLED = 2000, 1e-8


@dataclass(frozen=True, eq=False)
class Demand:
    """`counts` people gave each different answer, from `lower` to `upper`; sorted by `lower`.

    Weighted counts add up to the size of an unweighted sample that is as precise (Kish, 1965).
    """

    kind: str
    lower: Array
    upper: Array
    counts: Array
    currency: str = ""

    @classmethod
    def of(
        cls,
        lower: Array,
        upper: Array | None = None,
        kind: str = AMOUNTS,
        currency: str = "",
        counts: Array | None = None,
    ) -> "Demand":
        if upper is None or kind == AMOUNTS:
            kind, upper = AMOUNTS, lower
        # Complex numbers sort by their real part first.
        ends = np.column_stack([lower, upper]).astype(float).view(complex)[:, 0]
        ends, answer = np.unique(lower if kind == AMOUNTS else ends, return_inverse=True)
        upper = ends if kind == AMOUNTS else ends.imag
        return cls(kind, ends.real, upper, np.bincount(answer, counts), currency)

    @lazy
    def size(self) -> int:
        return round(float(self.counts.sum()))

    def widened(self, digits: int) -> "Demand":
        """With each answer's ends rounded outward to this many digits, so that fewer differ."""
        ends = []
        for end, outward in ((self.lower, np.floor), (self.upper, np.ceil)):
            unit = 10.0 ** (np.floor(np.log10(end.clip(1e-6, 1e12))) + 1 - digits)
            ends.append((outward((end / unit).round(6)) * unit).round(10))
        return Demand.of(ends[0], ends[1], self.kind, self.currency, self.counts)

    def money(self, amount: float) -> str:
        return written(amount, self.currency)

    def price(self, amount: float) -> str:
        """Rounded down: a cent more would lose everybody who is just willing."""
        parts = 1 if amount >= 100_000 else 100
        return self.money(math.floor(amount * parts + 1e-6) / parts if amount >= 0.1 else amount)

    @lazy
    def cautious(self) -> Empirical:
        if self.kind == AMOUNTS:
            return Empirical(self.lower, self.counts)
        if self.kind == BRACKETS:
            return _tallied(self.lower, self.counts)
        shares = self._estimated(self.counts[:, None])[:, 0]
        chances = -np.diff(np.concatenate([[1], shares, [0]]))
        likely = chances > 1e-7
        return Empirical(np.append(0, self.offers)[likely], self.size * chances[likely])

    @lazy
    def hopeful(self) -> Empirical | None:
        """For brackets, at their upper ends. An open one counts at the highest end there is."""
        if self.kind != BRACKETS:
            return None
        top = self.upper[np.isfinite(self.upper)].max(initial=self.lower[-1])
        return _tallied(np.minimum(self.upper, top), self.counts)

    @lazy
    def offers(self) -> Array:
        ends = np.union1d(self.lower, self.upper)
        return ends[(ends > 0) & np.isfinite(ends)]

    def accepting(self, price: float) -> int:
        """How many answers say outright that they would pay this."""
        return int(self.counts[np.searchsorted(self.lower, price) :].sum() + 1e-6)

    @lazy
    def enough(self) -> int:
        """How many answers an advised price must rest on."""
        positive = self.accepting(math.ulp(0))
        return min(max(FEWEST_ANSWERS, math.ceil(LEAST_SHARE * positive - 1e-9)), -(-positive // 2))

    @lazy
    def supported(self) -> Empirical:
        """The cautious types, moved down to the highest price that enough answers support."""
        from_the_top = np.searchsorted(np.cumsum(self.counts[::-1]), self.enough)
        top, types = self.lower[-1 - from_the_top], self.cautious
        below = int(np.searchsorted(types.atoms, top))
        if top >= types.high:
            return types
        counts = np.append(types.counts[:below], types.counts[below:].sum())
        return Empirical(np.append(types.atoms[:below], top), counts)

    def resampled(self, prices: Array, times: int) -> Array:
        """The share who would pay each of these rising prices, with a row for each resample."""
        random = np.random.default_rng(0)
        if self.kind == YES_OR_NO:
            counts = random.multinomial(self.size, self.counts / self.counts.sum(), times)
            shares = np.vstack([np.ones(times), self._estimated(counts.T)])
            return shares[np.searchsorted(self.offers, prices, "right")].T
        bins = -np.diff(np.concatenate([[1], self.cautious.survival(prices), [0]]))
        return 1 - random.multinomial(self.size, bins, times).cumsum(axis=1)[:, :-1] / self.size

    def _estimated(self, counts: Array) -> Array:
        """The share at each offer, for each column of counts."""
        # A value lies in one of the stretches between offers, from `first` to before `stop`.
        first = np.searchsorted(self.offers, self.lower, "right")
        stop = np.maximum(np.searchsorted(self.offers, self.upper) + 1, first + 1)
        stretches = self.offers.size + 1
        if ((first == 0) | (stop == stretches)).all():
            return _isotonic(first, stop, counts, stretches)
        return _turnbull(first, stop, counts, stretches)


def _tallied(values: Array, counts: Array) -> Empirical:
    atoms, atom = np.unique(values, return_inverse=True)
    return Empirical(atoms, np.bincount(atom, counts).astype(counts.dtype))


def _isotonic(first: Array, stop: Array, counts: Array, stretches: int) -> Array:
    """One offer each: the share of yes at each price, pooled wherever it would rise."""
    shares = np.zeros((stretches - 1, counts.shape[1]))
    for column, own in enumerate(counts.T):
        yes = np.bincount(first, own, stretches)[1:]
        asked = yes + np.bincount(stop, own * (first == 0), stretches + 1)[1:-1]
        if (seen := asked > 0).any():
            fit = isotonic_regression(
                yes[seen] / asked[seen], weights=asked[seen], increasing=False
            )
            shares[seen, column] = fit.x
    # A price that a resample missed counts as the next higher one.
    return np.maximum.accumulate(shares[::-1])[::-1]


def _turnbull(first: Array, stop: Array, counts: Array, stretches: int) -> Array:
    """Several offers each: share every answer out over its stretches, until nothing moves."""
    answers = np.tile(np.arange(first.size), 2)
    signs = np.repeat([1.0, -1.0], first.size)
    edges = csr_array((signs, (np.append(first, stop), answers)), (stretches + 1, first.size))
    weights = counts / counts.sum(axis=0)
    # Only a stretch where one answer starts and one stops can hold anybody.
    starts, stops = np.unique(first), np.unique(stop)
    holds = np.zeros((stretches, 1))
    holds[starts[np.searchsorted(starts, stops) - 1]] = 1
    chances = holds / holds.sum() * np.ones(counts.shape[1])
    below = np.zeros((stretches + 1, counts.shape[1]))
    for _ in range(min(_MOST_ROUNDS, max(50, 20_000_000 // counts.size))):
        checkpoint()
        np.cumsum(chances, axis=0, out=below[1:])
        pull = edges @ (weights / np.maximum(below[stop] - below[first], 1e-12))
        chances, before = chances * np.maximum(pull.cumsum(axis=0)[:-1], 0), chances
        if np.abs(chances - before).max() < _SETTLED:
            break
    return np.minimum(chances[::-1].cumsum(axis=0)[::-1][1:], 1)
