"""ψ(θ, k): what a buyer adds to the seller's objective in an audience of each size.

The optimal mechanism uses ironed virtual values; the first best, which leaves no rent, plain
values. A type becomes ψ in three steps:

    key = key(θ)                    ranks the buyers, in the same order for every size
    score = score(key, k)           competes for a seat; equal scores draw lots
    ψ = multipliers[k − 1] · score

Where v = g(k)·θ, key and score are both the virtual type J(θ), and the multiplier is g(k).
Otherwise the key is θ, the score is ψ itself, and the multiplier is 1.

With `interpolated`, a method reads the grid instead of calling the value and the distribution.
That is good to about eight digits, and much faster.
"""

from abc import ABC, abstractmethod
from itertools import pairwise

import numpy as np

from mechanism.distributions.curves import Curve, Staircase, Table, between_nodes
from mechanism.distributions.distribution import BySize, Distribution
from mechanism.support.arguments import Array
from mechanism.support.effort import few_at_a_time
from mechanism.support.lazy import lazy

# A multiplier below this share of the largest is zero but for rounding, and one below
# LEAST_MULTIPLIER would make a cutoff overflow.
NEGLIGIBLE_SHARE, LEAST_MULTIPLIER = 1e-13, 1e-100
# A numerical ∂v/∂θ has ten or eleven good digits, so a smaller change in ψ says nothing.
SLOPE_NOISE = 1e-9

Interval = tuple[Array | float, Array | float]


class VirtualValues(ABC):
    types: Distribution
    # The size of a typical buyer's value, which sets the scale of rounding errors.
    scale: float
    # For each size 1..N: the factor on a score, and whether that audience has no value at all.
    multipliers: Array
    worthless: Array
    # Whether a stretch of types shares one score, and whether outcomes must allow for a lottery.
    has_flats: bool
    has_ties: bool
    # Whether each size was ironed on its own, which the paper only sketches.
    ironed_by_size = False

    @abstractmethod
    def key(self, theta: Array, interpolated: bool = False) -> Array: ...

    @abstractmethod
    def score(self, key: Array, size: Array | int, interpolated: bool = False) -> Array: ...

    def at(self, key: Array, size: Array | int, interpolated: bool = False) -> Array:
        """ψ of each key in an audience of that size, broadcast."""
        return self.multipliers[size - 1] * self.score(key, size, interpolated)

    @abstractmethod
    def totals(self, ranked: Array, empty_seats: int = 0, interpolated: bool = False) -> Array:
        """For each size k, Σψ(·, k) over the first k − `empty_seats` of each row's falling keys.

        The result has shape (profiles, N).
        """

    @abstractmethod
    def curve(self, size: int) -> Curve:
        """The score as a function of the type."""

    @abstractmethod
    def first(self, size: int, level: Array) -> Array:
        """The lowest type whose ψ reaches the level; infinity if there is none."""

    @abstractmethod
    def gain_from_sharing(self, level: Array) -> list[Interval]:
        """The intervals of types for which ψ(θ, 2) − ψ(θ, 1) reaches the level."""


class LinearVirtualValues(VirtualValues):
    """ψ = g(k)·J(θ), with one curve J that all sizes share."""

    def __init__(
        self, types: Distribution, multipliers: Array, curve: Curve, typical_score: float
    ) -> None:
        largest = float(multipliers.max())
        self.types, self.shared, self.typical_score = types, curve, typical_score
        self.scale = largest * typical_score
        least = max(largest * NEGLIGIBLE_SHARE, LEAST_MULTIPLIER)
        self.worthless = (multipliers <= least) | (typical_score == 0)
        self.multipliers = np.where(self.worthless, 0.0, multipliers)
        self.has_flats = self.has_ties = bool(curve.flats.size)

    def key(self, theta: Array, interpolated: bool = False) -> Array:
        return self.shared.interpolated(theta) if interpolated else self.shared(theta)

    def score(self, key: Array, size: Array | int, interpolated: bool = False) -> Array:
        return key

    def totals(self, ranked: Array, empty_seats: int = 0, interpolated: bool = False) -> Array:
        buyers = self.multipliers.size
        sums = np.zeros((len(ranked), buyers))
        np.cumsum(ranked[:, : buyers - empty_seats], axis=1, out=sums[:, empty_seats:])
        sums *= self.multipliers
        return sums

    def curve(self, size: int) -> Curve:
        return self.shared

    def first(self, size: int, level: Array) -> Array:
        return self._reach(self.multipliers[size - 1], level)

    def gain_from_sharing(self, level: Array) -> list[Interval]:
        slope = self.multipliers[1] - self.multipliers[0]
        if slope >= 0:
            return [(self._reach(slope, level), np.inf)]
        return [(self.types.low, self.shared.first(level / slope, strict=True))]

    def _reach(self, multiplier: float, level: Array) -> Array:
        if multiplier == 0:
            return np.where(level <= 0, self.types.low, np.inf)
        return self.shared.first(level / multiplier)


class GeneralVirtualValues(VirtualValues):
    """One curve for each audience size, all on the same nodes."""

    def __init__(
        self, types: Distribution, worth: BySize, curves: list[Curve], unironed: BySize
    ) -> None:
        """`unironed` is ψ(θ, k) before ironing, for many sizes in one call."""
        self.types, self.curves, self.unironed = types, curves, unironed
        self.nodes, self.sizes = curves[0].nodes, np.arange(1, len(curves) + 1)
        self.scale, self.multipliers = types.typical(worth, len(curves)), np.ones(len(curves))
        self.worthless = (worth(types.landmarks[:, None], self.sizes) == 0).all(axis=0)
        self.has_flats = any(curve.flats.size for curve in curves)
        # Even without flats, a value may be level over a stretch too narrow for the grid.
        self.has_ties = True
        self.ironed_by_size = any(curve.ironed.size for curve in curves)
        # The table is exact for atoms, and a draft asks for no more.
        self._table_will_do = types.discrete or types.effort.error > 0

    @lazy
    def table(self) -> Array:
        """ψ with a row for each node and a column for each size."""
        return np.stack([curve.levels for curve in self.curves], axis=1)

    def key(self, theta: Array, interpolated: bool = False) -> Array:
        return theta

    def score(self, key: Array, size: Array | int, interpolated: bool = False) -> Array:
        node, share = self._locate(key)
        # Reading the flattened table is several times as fast as indexing by row and column.
        entry = node * self.sizes.size + size - 1
        below, above = self.table.take(entry), self.table.take(entry + self.sizes.size, mode="clip")
        if interpolated or self._table_will_do:
            return below + share * (above - below)
        return between_nodes(
            self.unironed(np.minimum(key, self.nodes[-1]), size), below, above, share > 0
        )

    def at_every_size(self, theta: Array, interpolated: bool) -> Array:
        """ψ with one more axis than `theta`, for the sizes 1..N."""
        if interpolated or self._table_will_do:
            return self.read_off(self.table, theta)
        return self.score(theta[..., None], self.sizes)

    def read_off(self, table: Array, theta: Array) -> Array:
        """For each type, the row of a table like `table` that lies between its two nodes."""
        node, share = self._locate(theta)
        found = table.take(node, axis=0)
        if not self.types.discrete:
            rises = table.take(node + 1, axis=0, mode="clip")
            rises -= found
            rises *= share[..., None]
            found += rises
        return found

    def _locate(self, theta: Array) -> tuple[Array, Array]:
        """The node at or below each type, and the share of the way to the next."""
        node = np.searchsorted(self.nodes[1:], theta, "right")
        return node, np.maximum(theta - self.nodes[node], 0) / self._widths[node]

    @lazy
    def _widths(self) -> Array:
        """Of each node's cell. Beyond an atom or the last node, ψ stays as it is."""
        if self.types.discrete:
            return np.full(self.nodes.size, np.inf)
        return np.diff(self.nodes, append=np.inf)

    def totals(self, ranked: Array, empty_seats: int = 0, interpolated: bool = False) -> Array:
        # By rank and size: whether that buyer is in that audience.
        members = (np.arange(ranked.shape[1])[:, None] < self.sizes - empty_seats).astype(float)
        sums = np.empty((len(ranked), self.sizes.size))
        for rows in few_at_a_time(len(ranked), self.sizes.size**2):
            each = self.at_every_size(ranked[rows], interpolated)
            sums[rows] = np.einsum("ijk,jk->ik", each, members)
        return sums

    def curve(self, size: int) -> Curve:
        return self.curves[size - 1]

    def first(self, size: int, level: Array) -> Array:
        return self.curves[size - 1].first(level)

    def gain_from_sharing(self, level: Array) -> list[Interval]:
        intervals: list[Interval] = []
        for start, stop, rising, piece in self._monotone_pieces:
            edge = np.minimum(piece.first(level if rising else -level, strict=not rising), stop)
            intervals.append((edge, stop) if rising else (start, edge))
        return intervals

    @lazy
    def _monotone_pieces(self) -> list[tuple[float, float, bool, Curve]]:
        """ψ(θ, 2) − ψ(θ, 1), cut where it turns. Under single crossing there is one piece.

        Each has its first and last type, whether it rises, and a rising curve: the gain itself,
        or minus the gain.
        """
        nodes, gain = self.nodes, self.curves[1].levels - self.curves[0].levels
        change, noise = np.diff(gain), self._magnified_noise()
        allowed = SLOPE_NOISE * (self.scale + np.abs(gain[1:])) + noise[1:] + noise[:-1]
        moving = np.flatnonzero(np.abs(change) > allowed)
        turns = moving[1:][np.diff(np.sign(change[moving])) != 0]
        pieces: list[tuple[float, float, bool, Curve]] = []
        for start, end in pairwise([0, *turns, nodes.size - 1]):
            moves, part = moving[(start <= moving) & (moving < end)], slice(start, end + 1)
            rising = bool(change[moves[0]] > 0 if moves.size else gain[end] >= gain[start])
            levels = np.maximum.accumulate(gain[part] * (1 if rising else -1) - noise[part])
            piece = (Staircase if self.types.discrete else Table)(nodes[part], levels)
            stop = np.inf if end == nodes.size - 1 else nodes[end]
            pieces.append((nodes[start], stop, rising, piece))
        return pieces

    def _magnified_noise(self) -> Array:
        """At each node, the noise in ∂v/∂θ times (1 − F)/f, which is huge among rare low types."""
        if self.types.discrete:
            return np.zeros(self.nodes.size)
        magnifier = self.types.inverse_hazard(self.nodes) / (self.types.mean - self.types.low)
        # Where ψ is not far below zero, (1 − F)/f is small or the seller hardly minds it.
        matters = np.minimum(self.curves[0].levels, self.curves[1].levels) < -self.scale
        return SLOPE_NOISE * self.scale * magnifier * matters
