"""ψ(θ, k): what a buyer adds to the seller's objective in an audience of each size.

The optimal mechanism uses ironed virtual values; the first best, which leaves no rent, plain
values. Buyers are ranked by a key that orders them in the same way for every size.
"""

from abc import ABC, abstractmethod
from functools import partial
from itertools import pairwise

import numpy as np

from mechanism.distributions.curves import Curve, Staircase, Table, flattened
from mechanism.distributions.distribution import Distribution
from mechanism.distributions.ironing import BySize
from mechanism.support.arguments import Array
from mechanism.support.effort import few_at_a_time
from mechanism.support.lazy import lazy

CELLS_AT_ONCE = 2**16

Interval = tuple[Array | float, Array | float]


class VirtualValues(ABC):
    types: Distribution
    # The size of a typical buyer's value, which sets the scale of rounding errors.
    scale: float
    worthless: Array
    has_ties: bool

    @abstractmethod
    def key(self, theta: Array, interpolated: bool = False) -> Array: ...

    @abstractmethod
    def at(self, key: Array, size: Array | int, interpolated: bool = False) -> Array:
        """The virtual value of each key in an audience of that size, broadcast."""

    @abstractmethod
    def score(self, key: Array, size: Array, interpolated: bool = False) -> Array:
        """What decides who gets a seat: equal standings go to a lottery."""

    @abstractmethod
    def totals(self, ranked: Array, leave: int = 0, interpolated: bool = False) -> Array:
        """For each size k, the size-k virtual values of the first k − `leave` keys, summed."""

    @abstractmethod
    def curve(self, size: int) -> Curve:
        """The standing of each type."""

    @abstractmethod
    def first(self, size: int, level: Array) -> Array:
        """The lowest type whose virtual value reaches the level."""

    @abstractmethod
    def gain_from_sharing(self, level: Array) -> list[Interval]:
        """The types whose virtual value at size 2 exceeds that at size 1 by at least the level."""


class LinearVirtualValues(VirtualValues):
    """g(k)·J(θ). The key is J."""

    def __init__(self, types: Distribution, multipliers: Array, curve: Curve) -> None:
        largest = float(multipliers.max())
        self.types, self.shared = types, curve
        self.scale = largest * types.mean
        self.worthless = (multipliers <= max(largest * 1e-13, 1e-100)) | (types.high == 0)
        self.multipliers = np.where(self.worthless, 0.0, multipliers)
        self.has_ties = bool(curve.flats.size)

    def key(self, theta: Array, interpolated: bool = False) -> Array:
        return self.shared.interpolated(theta) if interpolated else self.shared(theta)

    def at(self, key: Array, size: Array | int, interpolated: bool = False) -> Array:
        return self.multipliers[size - 1] * key

    def score(self, key: Array, size: Array, interpolated: bool = False) -> Array:
        return key

    def totals(self, ranked: Array, leave: int = 0, interpolated: bool = False) -> Array:
        sums = np.zeros((ranked.shape[0], self.multipliers.size))
        np.cumsum(ranked[:, : self.multipliers.size - leave], axis=1, out=sums[:, leave:])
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

    def _reach(self, weight: float, level: Array) -> Array:
        if weight == 0:
            return np.where(level <= 0, self.types.low, np.inf)
        return self.shared.first(level / weight)


class GeneralVirtualValues(VirtualValues):
    """One curve for each audience size. The key is θ."""

    has_ties = True
    _among_more: "GeneralVirtualValues | None" = None

    def __init__(
        self, types: Distribution, worth: BySize, curves: list[Curve], unironed: BySize
    ) -> None:
        """`unironed` gives the curves outside their flats, for many sizes in one call."""
        self.types, self.worth, self.curves, self.unironed = types, worth, curves, unironed
        self.nodes = curves[0].nodes
        self._table_will_do = types.discrete or types.effort.error > 0
        self.scale = types.typical(worth, len(curves))
        at_landmarks = worth(types.landmarks[:, None], np.arange(1, len(curves) + 1))
        self.worthless = (at_landmarks == 0).all(axis=0)

    @lazy
    def table(self) -> Array:
        """A row for each of the curves' common nodes, and a column for each size."""
        return np.stack([curve.levels for curve in self.curves], axis=1)

    @lazy
    def unironed_table(self) -> Array:
        """Like `table`, on the distribution's own nodes."""
        if self._among_more:
            return self._among_more.unironed_table[:, : len(self.curves)]
        return self.unironed(self.types.nodes[:, None], np.arange(1, len(self.curves) + 1))

    def up_to(self, size: int) -> "GeneralVirtualValues":
        if size == len(self.curves):
            return self
        fewer = GeneralVirtualValues(self.types, self.worth, self.curves[:size], self.unironed)
        fewer._among_more = self
        return fewer

    @lazy
    def averaged_over_sizes(self) -> "SameAtEverySize":
        (curve,) = self.types.iron(self._mean_worth, 1)
        curves, anywhere = [curve] * len(self.curves), partial(_at_any_size, curve)
        return SameAtEverySize(self.types, self._mean_worth, curves, anywhere)

    def _mean_worth(self, theta: Array, size: Array | int) -> Array:
        sizes, total = np.arange(1, len(self.curves) + 1), np.zeros(np.shape(theta))
        for rows in few_at_a_time(sizes.size, total.size):
            total += self.worth(theta, sizes[rows].reshape(-1, *[1] * total.ndim)).sum(axis=0)
        return total / sizes.size + 0 * size

    @lazy
    def has_flats(self) -> Array:
        return np.array([curve.flats.size > 0 for curve in self.curves])

    @lazy
    def is_ironed(self) -> bool:
        return any(curve.ironed.size for curve in self.curves)

    def key(self, theta: Array, interpolated: bool = False) -> Array:
        return theta

    def at(self, key: Array, size: Array | int, interpolated: bool = False) -> Array:
        column = np.asarray(size) - 1
        if interpolated or self._table_will_do:
            node, share = self.locate(key)
            place = node * len(self.curves) + column
            below = self.table.take(place)
            # Beyond the last node the share is 0.
            return below + share * (self.table.take(place + len(self.curves), mode="clip") - below)
        psi = self.unironed(np.minimum(key, self.nodes[-1]), size)
        for *flat, scale, real in self._flats:
            ends = [part[column] for part in flat]
            psi = np.where(real[column], flattened(psi, key, ends, scale[column]), psi)
        return psi

    @lazy
    def _flats(self) -> Array:
        """Every size's first flat, then its second, and so on; padded with rows of zeros."""
        flats = np.zeros((max(len(curve.flats) for curve in self.curves), 5, len(self.curves)))
        for column, curve in enumerate(self.curves):
            flats[: len(curve.flats), :3, column] = curve.flats
            flats[: len(curve.flats), 3:, column] = curve.scale, True
        return flats

    def score(self, key: Array, size: Array, interpolated: bool = False) -> Array:
        return self.at(key, size, interpolated)

    def totals(self, ranked: Array, leave: int = 0, interpolated: bool = False) -> Array:
        sizes = np.arange(1, len(self.curves) + 1)
        counts = (np.arange(ranked.shape[1])[:, None] < sizes - leave).astype(float)
        sums = np.empty((len(ranked), sizes.size))
        for rows in few_at_a_time(len(ranked), sizes.size**2, CELLS_AT_ONCE):
            each = self.at_every_size(ranked[rows], interpolated)
            sums[rows] = np.einsum("ijk,jk->ik", each, counts)
        return sums

    def at_every_size(self, theta: Array, interpolated: bool) -> Array:
        """With one more axis, for the sizes."""
        if interpolated or self._table_will_do:
            node, share = self.locate(theta)
            found = self.table.take(node, axis=0)
            if not self.types.discrete:
                rises = self.table.take(node + 1, axis=0, mode="clip")
                rises -= found
                rises *= share[..., None]
                found += rises
            return found
        return self.at(theta[..., None], np.arange(1, len(self.curves) + 1))

    def locate(self, theta: Array) -> tuple[Array, Array]:
        """The node at or below each type, and the share of the way to the next."""
        nodes = self.nodes
        if self.types.discrete:
            return np.searchsorted(nodes[1:], theta, "right"), np.zeros(np.shape(theta))
        position = np.interp(theta, nodes, self._positions)
        node = position.astype(np.intp)
        return node, position - node

    @lazy
    def _positions(self) -> Array:
        return np.arange(self.nodes.size, dtype=float)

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

    @property
    def _magnified_rounding(self) -> Array:
        """Among rare low types, a huge rent multiplies the rounding in the value's slope."""
        if self.types.discrete:
            return np.zeros(self.nodes.size)
        rent = self.types.inverse_hazard(self.nodes) / (self.types.mean - self.types.low)
        # Elsewhere the rent is small, or the seller hardly minds it.
        matters = np.minimum(*(curve.levels for curve in self.curves[:2])) < -self.scale
        return 1e-9 * self.scale * rent * matters

    @lazy
    def _monotone_pieces(self) -> list[tuple[float, float, bool, Curve]]:
        """One piece under single crossing; more where that fails."""
        nodes, gain = self.nodes, self.curves[1].levels - self.curves[0].levels
        change, noise = np.diff(gain), self._magnified_rounding
        allowed = 1e-9 * (self.scale + np.abs(gain[1:])) + noise[1:] + noise[:-1]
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


def _at_any_size(curve: Curve, theta: Array, size: Array | int) -> Array:
    return curve(theta) + 0 * size


class SameAtEverySize(GeneralVirtualValues):
    """For a seller who believes that the audience does not matter."""

    @lazy
    def table(self) -> Array:
        return self.curves[0].levels[:, None].repeat(len(self.curves), axis=1)

    def totals(self, ranked: Array, leave: int = 0, interpolated: bool = False) -> Array:
        sums = np.zeros((len(ranked), len(self.curves)))
        each = self.at(ranked[:, : len(self.curves) - leave], 1, interpolated)
        np.cumsum(each, axis=1, out=sums[:, leave:])
        return sums
