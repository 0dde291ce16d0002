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
from collections.abc import Sequence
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
# Regions are searched between at most this many turns of the gain from a larger audience.
MOST_TURNS = 64

Interval = tuple[Array | float, Array | float]


class VirtualValues(ABC):
    """Those of all the buyers. Whatever depends on a distribution is asked of `of(group)`."""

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
    def of(self, group: int) -> "OwnVirtualValues": ...

    @abstractmethod
    def key(self, theta: Array, interpolated: bool = False) -> Array:
        """Where buyers are unequal, the last axis runs over all of them."""

    def rival_keys(self, theta: Array, without: Sequence[int], interpolated: bool = False) -> Array:
        """`key`, where the last axis leaves out these buyers."""
        return self.key(theta, interpolated)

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


class OwnVirtualValues(VirtualValues):
    """Those of one group, and so of all the buyers if they are equal."""

    types: Distribution

    def of(self, group: int) -> "OwnVirtualValues":
        return self

    @abstractmethod
    def lowest_type(self, key: Array) -> Array:
        """The lowest type whose key reaches this one, or else the highest type."""

    @abstractmethod
    def curve(self, size: int) -> Curve:
        """The score as a function of the type."""

    @abstractmethod
    def first(self, size: int, level: Array) -> Array:
        """The lowest type whose ψ reaches the level; infinity if there is none."""

    @abstractmethod
    def gain_from_sharing(self, level: Array) -> list[Interval]:
        """The intervals of types for which ψ(θ, 2) − ψ(θ, 1) reaches the level."""


class FactoredVirtualValues(VirtualValues):
    """ψ = g(k)·J(θ). The score J is the same for every size."""

    # Scores that lie this close together are tied.
    same_score = 0.0

    def __init__(self, multipliers: Array, typical_score: float) -> None:
        largest = float(multipliers.max())
        self.typical_score, self.scale = typical_score, largest * typical_score
        least = max(largest * NEGLIGIBLE_SHARE, LEAST_MULTIPLIER)
        self.worthless = (multipliers <= least) | (typical_score == 0)
        self.multipliers = np.where(self.worthless, 0.0, multipliers)

    @abstractmethod
    def of(self, group: int) -> "LinearVirtualValues": ...

    def score(self, key: Array, size: Array | int, interpolated: bool = False) -> Array:
        return key

    def totals(self, ranked: Array, empty_seats: int = 0, interpolated: bool = False) -> Array:
        buyers = self.multipliers.size
        sums = np.zeros((len(ranked), buyers))
        np.cumsum(ranked[:, : buyers - empty_seats], axis=1, out=sums[:, empty_seats:])
        sums *= self.multipliers
        return sums


class LinearVirtualValues(FactoredVirtualValues, OwnVirtualValues):
    """One group's curve J, which all sizes share."""

    def __init__(
        self, types: Distribution, multipliers: Array, curve: Curve, typical_score: float
    ) -> None:
        super().__init__(multipliers, typical_score)
        self.types, self.shared = types, curve
        self.has_flats = self.has_ties = bool(curve.flats.size)

    def of(self, group: int) -> "LinearVirtualValues":
        return self

    def key(self, theta: Array, interpolated: bool = False) -> Array:
        return self.shared.interpolated(theta) if interpolated else self.shared(theta)

    def lowest_type(self, key: Array) -> Array:
        return np.minimum(self.shared.first(key), self.types.nodes[-1])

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


class GeneralVirtualValues(OwnVirtualValues):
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

    def lowest_type(self, key: Array) -> Array:
        return np.clip(key, self.nodes[0], self.nodes[-1])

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
        nodes, gain, noise = self.nodes, *self._gain_and_noise(1)
        moving, rises, turns = self._moves(gain, noise)
        pieces: list[tuple[float, float, bool, Curve]] = []
        for start, end in pairwise([0, *turns, nodes.size - 1]):
            moves, part = rises[(start <= moving) & (moving < end)], slice(start, end + 1)
            rising = bool(moves[0] if moves.size else gain[end] >= gain[start])
            levels = np.maximum.accumulate(gain[part] * (1 if rising else -1) - noise[part])
            piece = (Staircase if self.types.discrete else Table)(nodes[part], levels)
            stop = np.inf if end == nodes.size - 1 else nodes[end]
            pieces.append((nodes[start], stop, rising, piece))
        return pieces

    @lazy
    def turning_nodes(self) -> Array:
        """The first at which the gain from one more member turns. Single crossing has none."""
        turns = [self._moves(*self._gain_and_noise(size))[2] for size in self.sizes[:-1]]
        found = np.unique(np.concatenate([np.zeros(0, dtype=int), *turns]))
        return found[:MOST_TURNS]

    def _moves(self, gain: Array, noise: Array) -> tuple[Array, Array, Array]:
        """The cells where the gain moves by more than noise, whether up, and where that changes."""
        change = np.diff(gain)
        allowed = SLOPE_NOISE * (self.scale + np.abs(gain[1:])) + noise[1:] + noise[:-1]
        moving = np.flatnonzero(np.abs(change) > allowed)
        return moving, change[moving] > 0, moving[1:][np.diff(change[moving] > 0)]

    def _gain_and_noise(self, size: int) -> tuple[Array, Array]:
        """ψ(θ, size + 1) − ψ(θ, size) at each node, and the noise in it."""
        smaller, larger = (curve.levels for curve in self.curves[size - 1 : size + 1])
        # Where ψ is not far below zero, (1 − F)/f is small or the seller hardly minds it.
        return larger - smaller, self._magnified_noise * (np.minimum(smaller, larger) < -self.scale)

    @lazy
    def _magnified_noise(self) -> Array:
        """At each node, the noise in ∂v/∂θ times (1 − F)/f, which is huge among rare low types."""
        if self.types.discrete:
            return np.zeros(self.nodes.size)
        magnifier = self.types.inverse_hazard(self.nodes) / (self.types.mean - self.types.low)
        return SLOPE_NOISE * self.scale * magnifier
