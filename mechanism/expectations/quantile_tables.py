"""From draws to types and keys, without searching the distribution's grid for each.

A draw is a whole number below 2**BITS, and stands for the type with that share of buyers above.
Its leading bits pick a bucket, within which a straight line is nearly always good enough.
"""

import numpy as np

from mechanism.distributions.curves import Curve
from mechanism.distributions.distribution import Distribution
from mechanism.support.arguments import Array
from mechanism.support.lazy import once

# A draw fits a 32-bit integer, which sorts several times as fast as a float.
BITS = 30
# The table has 2**BUCKET_BITS lines, half a megabyte.
BUCKET_BITS = 15
# How far a line may miss the middle of its bucket, as a share of a typical level. That is well
# below any standard error.
BUCKET_ERROR = 1e-6


def types_at(types: Distribution, draws: Array) -> Array:
    return types.quantile((2**BITS - 0.5 - draws) / 2**BITS)


def look_up(curve: Curve, types: Distribution, typical: float, draws: Array) -> Array:
    """The curve's level at the type of each draw. `typical` is the size of a usual level."""
    line = _lines(curve, types, typical).take((draws >> (BITS - BUCKET_BITS)).astype(np.intp))
    found = draws.view(np.int32).astype(float)
    found *= line.imag
    found += line.real
    bent = np.flatnonzero(np.isnan(found))
    found.ravel()[bent] = curve.interpolated(types_at(types, draws.ravel()[bent]))
    return found


@once
def _lines(curve: Curve, types: Distribution, typical: float) -> Array:
    """Each bucket's intercept + slope·i, so that one look-up reads both. NaN where it bends."""
    width = 2.0 ** (BITS - BUCKET_BITS)
    marks = np.arange(2 * 2**BUCKET_BITS + 1) * (width / 2)
    levels = curve.interpolated(types_at(types, np.minimum(marks, 2**BITS - 1)))
    start, middle, end = levels[:-1:2], levels[1::2], levels[2::2]
    slopes = (end - start) / width
    # Nothing lies between two atoms, so only a level line will do for them.
    bend = np.abs(middle - (start + end) / 2)
    bent = slopes != 0 if types.discrete else bend > BUCKET_ERROR * typical
    return np.where(bent, np.nan, start - slopes * marks[:-1:2]) + 1j * slopes
