"""From draws to buyers: the key and the type at each of 2**BITS equally likely cells."""

from collections.abc import Callable
from functools import partial

import numpy as np

from mechanism.allocation.virtual_values import LinearVirtualValues, VirtualValues
from mechanism.distributions.curves import Curve
from mechanism.distributions.distribution import Distribution
from mechanism.distributions.empirical import Empirical
from mechanism.support.arguments import Array
from mechanism.support.lazy import once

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
        return _type_in(self.psi.types, cells)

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
        types = self.psi.types
        if not isinstance(self.psi, LinearVirtualValues):
            theta = _along(_lines(_own_type(types), types)[0], self._theta, cells)
            return theta, lambda: theta
        for_types, for_keys = _lines(self.psi.shared, types)
        return _along(for_keys, self._keys, cells), partial(_along, for_types, self._theta, cells)


@once
def _own_type(types: Distribution) -> Curve:
    return types.own_type()


@once
def _lines(keys: Curve, types: Distribution) -> Array:
    """For types and keys. Slope and intercept make one complex number, for a single look-up."""
    width = 2.0 ** (BITS - BUCKET_BITS)
    marks = np.arange(2 * 2**BUCKET_BITS + 1) * (width / 2)
    theta = _type_in(types, np.minimum(marks, 2**BITS - 1))
    tables = np.array([theta, keys.interpolated(theta)])
    start, middle, end = tables[:, :-1:2], tables[:, 1::2], tables[:, 2::2]
    slopes = (end - start) / width
    bend = np.abs(middle - (start + end) / 2).max(axis=0)
    curved = (bend > 0) | (slopes[0] != 0) if types.discrete else bend > BUCKET_ERROR * types.mean
    return np.where(curved, np.nan, start - slopes * marks[:-1:2]) + 1j * slopes


def _type_in(types: Distribution, cells: Array) -> Array:
    return types.quantile((2**BITS - 0.5 - cells) / 2**BITS)


def _along(lines: Array, exact: Callable[[Array], Array], cells: Array) -> Array:
    line = lines.take((cells >> (BITS - BUCKET_BITS)).astype(np.intp))
    found = cells.view(np.int32).astype(float)
    found *= line.imag
    found += line.real
    curved = np.flatnonzero(np.isnan(found))
    found.ravel()[curved] = exact(cells.ravel()[curved])
    return found
