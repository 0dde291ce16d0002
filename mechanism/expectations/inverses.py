"""From draws to buyers: the key and the type at each of 2**BITS equally likely cells."""

from collections.abc import Callable
from functools import partial

import numpy as np

from mechanism.allocation.virtual_values import LinearVirtualValues, VirtualValues
from mechanism.arguments import Array
from mechanism.distributions.empirical import Empirical
from mechanism.lazy import lazy

BITS = 30
BUCKET_BITS = 15
# As a share of the mean type. A bucket that bends more is searched.
BUCKET_ERROR = 1e-6

# The keys, and a way to the types.
Drawn = tuple[Array, Callable[[], Array]]


class Inverse:
    """Cells are counted from the top."""

    def __init__(self, psi: VirtualValues) -> None:
        self.psi = psi

    def __call__(self, cells: Array) -> Drawn:
        theta = self._theta(cells)
        return self.psi.key(theta, interpolated=True), lambda: theta

    def _theta(self, cells: Array) -> Array:
        return self.psi.types.quantile((2**BITS - 0.5 - cells) / 2**BITS)

    def _keys(self, cells: Array) -> Array:
        return self.psi.key(self._theta(cells), interpolated=True)


class Entries(Inverse):
    """For a list of values, by looking up the entry at that share of the list."""

    def __init__(self, psi: VirtualValues) -> None:
        assert isinstance(psi.types, Empirical)
        atoms, counts = psi.types.atoms[::-1], psi.types.counts[::-1]
        self.theta, self.keys = atoms.repeat(counts), psi.key(atoms).repeat(counts)

    def __call__(self, cells: Array) -> Drawn:
        def look_up(table: Array) -> Array:
            return table.take(((cells + 0.5) * (table.size / 2**BITS)).astype(np.intp))

        return look_up(self.keys), partial(look_up, self.theta)


class Buckets(Inverse):
    """From a straight line in each bucket of cells, which needs no search."""

    def __call__(self, cells: Array) -> Drawn:
        if isinstance(self.psi, LinearVirtualValues):
            keys = _along(self._lines[1], self._keys, cells)
            return keys, partial(_along, self._lines[0], self._theta, cells)
        theta = _along(self._lines[0], self._theta, cells)
        return theta, lambda: theta

    @lazy
    def _lines(self) -> Array:
        """For types and keys. Slope and intercept make one complex number, for a single look-up."""
        types, width = self.psi.types, 2.0 ** (BITS - BUCKET_BITS)
        marks = np.arange(2 * 2**BUCKET_BITS + 1) * (width / 2)
        theta = self._theta(np.minimum(marks, 2**BITS - 1))
        tables = np.array([theta, self.psi.key(theta, interpolated=True)])
        start, middle, end = tables[:, :-1:2], tables[:, 1::2], tables[:, 2::2]
        slopes = (end - start) / width
        bend = np.abs(middle - (start + end) / 2).max(axis=0)
        curved = (
            (bend > 0) | (slopes[0] != 0) if types.discrete else bend > BUCKET_ERROR * types.mean
        )
        return np.where(curved, np.nan, start - slopes * marks[:-1:2]) + 1j * slopes


def _along(lines: Array, exact: Callable[[Array], Array], cells: Array) -> Array:
    line = lines.take((cells >> (BITS - BUCKET_BITS)).astype(np.intp))
    found = line.imag * cells
    found += line.real
    curved = np.flatnonzero(np.isnan(found))
    found.ravel()[curved] = exact(cells.ravel()[curved])
    return found
