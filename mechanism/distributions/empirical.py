"""Types that take a finite list of values, called atoms, each with its own chance.

A seller who serves atom i must leave each higher type the step in value up to atom i + 1. So with
p for the chances, ψ at atom i is v(θᵢ) − (1 − w) · (pᵢ₊₁ + pᵢ₊₂ + …)/pᵢ · (v(θᵢ₊₁) − v(θᵢ)). A type
between two atoms counts as the lower one.
"""

from collections.abc import Hashable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mechanism.distributions.curves import Curve
from mechanism.distributions.distribution import RAREST_SHARE, BySize, Distribution, Function
from mechanism.distributions.ironing import iron_atoms
from mechanism.support.arguments import Array, finite_array
from mechanism.support.lazy import lazy


class Empirical(Distribution):
    """The atoms rise. `counts` is in proportion to their chances, and need not be whole."""

    discrete = True

    def __init__(self, atoms: Array, counts: Array) -> None:
        self.atoms, self.counts = atoms.astype(float, copy=False), counts
        self.low, self.high = float(atoms[0]), float(atoms[-1])
        # Summed from the top, so that a thin tail keeps its digits.
        self._count_from = np.zeros(counts.size + 1, np.result_type(counts, int))
        np.cumsum(counts[::-1], out=self._count_from[-2::-1])
        self.total = self._count_from[0].item()
        self.chances = counts / self.total
        self.mean = float(atoms @ self.chances)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Empirical):
            return NotImplemented
        return np.array_equal(self.atoms, other.atoms) and np.array_equal(self.counts, other.counts)

    def __hash__(self) -> int:
        return hash((self.total, self.low, self.high))

    def __repr__(self) -> str:
        count = self.total if isinstance(self.total, int) else f"{self.atoms.size} weighted"
        return f"empirical({count} values from {self.low:g} to {self.high:g})"

    @property
    def fingerprint(self) -> Hashable:
        return self.atoms.tobytes(), self.chances.tobytes(), self.possible, self.effort

    @property
    def nodes(self) -> Array:
        return self.atoms

    @lazy
    def window(self) -> tuple[float, float]:
        return self.low, self._above_the_top

    @property
    def _above_the_top(self) -> float:
        """A tenth of the range above the highest atom, which needs some width to be seen."""
        return self.high + ((self.high - self.low) or self.high or 1) / 10

    def atom_index(self, theta: Array) -> Array:
        """The index of the atom that each type counts as."""
        return np.maximum(np.searchsorted(self.atoms, theta, "right") - 1, 0)

    def lowest_from(self, theta: Array) -> Array:
        return np.append(self.atoms, np.inf)[np.searchsorted(self.atoms, theta)]

    def counted_as(self, theta: Array) -> Array:
        return self.atoms[self.atom_index(theta)]

    def survival(self, theta: Array) -> Array:
        return self._count_from[np.searchsorted(self.atoms, theta)] / self.total

    def quantile(self, share: Array) -> Array:
        index = np.searchsorted(self._count_below, share * self.total, "right")
        return self.atoms[index]

    @lazy
    def _count_below(self) -> Array:
        """The count below each atom but the first. As floats, or each search would convert it."""
        return np.subtract(self.total, self._count_from[1:-1], dtype=float)

    @lazy
    def best_price(self) -> float:
        """The highest atom that earns the most when the audience does not matter."""
        revenue = self.atoms * self._count_from[:-1]
        return float(self.atoms[revenue == revenue.max()][-1])

    @property
    def practical_top(self) -> float:
        """Just above the highest atom that more than a billionth of buyers reach."""
        rare = self.atoms[self.survival(self.atoms) < RAREST_SHARE]
        return float(rare[0]) if rare.size else self._above_the_top

    def tail(self, cutoff: float) -> tuple[Array, Array]:
        kept = self.atoms >= cutoff
        return self.atoms[kept], self.counts[kept] / self.counts[kept].sum()

    def inverse_hazard(self, theta: Array) -> Array:
        return self._inverse_hazards[self.atom_index(theta)]

    @lazy
    def _inverse_hazards(self) -> Array:
        """At each atom, with its chance spread over the gap to the next as the density."""
        return np.diff(self.atoms, append=self.high) * self._count_from[1:] / self.counts

    def marginal_rent(self, value: Function, theta: Array) -> Array:
        index = self.atom_index(theta)
        following = np.minimum(index + 1, self.atoms.size - 1)
        step = value(self.atoms[following]) - value(self.atoms[index])
        return self._count_from[index + 1] / self.counts[index] * step

    def virtual(self, value: Function | None, theta: Array, weight: float = 0.0) -> Array:
        return super().virtual(value, self.counted_as(theta), weight)

    def iron(self, value: BySize, sizes: int, weight: float = 0.0) -> list[Curve]:
        by_size = self.virtual_by_size(value, self.atoms, np.arange(1, sizes + 1)[:, None], weight)
        return [iron_atoms(self.atoms, self.counts, virtual) for virtual in by_size]

    def weighted_type(self, weight: float) -> Curve:
        virtual = self.atoms - (1 - weight) * self._inverse_hazards
        return iron_atoms(self.atoms, self.counts, virtual)


def empirical(values: ArrayLike, weights: ArrayLike | None = None) -> Empirical:
    """The distribution that draws one of these values: in proportion to `weights`, or all alike.

    Masked entries are left out.
    """
    array = _unmasked("values", values)
    if weights is None:
        kept = ~np.ma.getmaskarray(array)
    else:
        shares = _unmasked("weights", weights)
        if shares.shape != array.shape:
            raise ValueError(
                f"weights must give one number for each of the {array.size} values, "
                f"not {shares.size}."
            )
        kept = ~np.ma.getmaskarray(array) & (shares.filled(0) > 0)
    if not kept.any():
        unless = " with a weight above zero" * (weights is not None)
        raise ValueError(f"values must be a flat list of at least one number{unless}.")
    if weights is None:
        return Empirical(*np.unique(array.data[kept], return_counts=True))
    atoms, atom = np.unique(array.data[kept], return_inverse=True)
    return Empirical(atoms, np.bincount(atom, shares.data[kept]))


def _unmasked(name: str, given: Any) -> np.ma.MaskedArray:
    """The argument as a flat array, whose entries are checked unless they are masked."""
    masked = isinstance(given, np.ma.MaskedArray)
    array = finite_array(name, given.filled(0) if masked else given)
    if array.ndim != 1:
        raise ValueError(f"{name} must be a flat list of at least one number.")
    if array.min(initial=0) < 0:
        raise ValueError(f"{name} must not be negative; the lowest is {array.min():g}.")
    return np.ma.MaskedArray(array, given.mask if masked else False)
