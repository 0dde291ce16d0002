"""Moving the ends of a flat off the grid, to where the hull really touches the revenue curve.

Ironing on a grid places each end only to within a cell. At a true end the hull's chord is tangent
to the revenue curve: the virtual value, which is the curve's slope, passes the chord's slope.
"""

import numpy as np

from mechanism.distributions.distribution import BySize
from mechanism.support.arguments import Array
from mechanism.support.effort import checkpoint

# Two ends are one if they differ by less than this share of their distance from the lowest type.
# It is chosen above the noise that a numerical slope leaves in an end, and below the six digits
# to which a cutoff at a kink is promised.
SAME_END = 1e-7
# A round cuts a bracket into this many parts, and so gains 5 bits.
SECTIONS = 32


def tangent_points(
    virtual: BySize, sizes: Array, slopes: Array, nodes: Array, index: Array, rounds: int
) -> Array:
    """For each end, the first type from which the virtual value is at least the given slope.

    `index` and `slopes` have shape (flats, 2), for each flat's start and end, and `sizes` has
    shape (flats, 1). The search starts with the two cells around the node `index`. Each round cuts
    its bracket into equal sections and keeps one, until the bracket is two neighbouring floats.
    Unlike a root search, this finds a step in a histogram exactly, so that two flats which meet
    there agree on it. An end stays at its node if that is the first or last, or nothing is found.
    """
    left, right = nodes[np.maximum(index - 1, 0)], nodes[np.minimum(index + 1, nodes.size - 1)]
    found = (index > 0) & (index < nodes.size - 1)
    for _ in range(rounds):
        checkpoint()
        points = left[..., None] + np.linspace(0, 1, SECTIONS + 1) * (right - left)[..., None]
        points[..., -1] = right
        reached = virtual(points, sizes[..., None]) >= slopes[..., None]
        crosses = reached[..., 1:] & ~reached[..., :-1]
        found &= crosses.any(axis=-1)
        # Of several crossings, the outermost make the widest flat.
        first = crosses[:, 0].argmax(axis=1)
        last = SECTIONS - 1 - crosses[:, 1, ::-1].argmax(axis=1)
        kept = np.column_stack([first, last])[..., None]
        left, right = (np.take_along_axis(points, kept + side, -1)[..., 0] for side in (0, 1))
        if (np.nextafter(left, np.inf) >= right)[found].all():
            break
    return np.where(found, right, nodes[index])


def aligned(ends: Array, lowest: float) -> Array:
    """The ends, of shape (flats, 2), with those that differ only by rounding made equal.

    The flats of two audience sizes often share an end on paper. If they did not in floating point,
    the sliver of types between them would be offered a bargain. No flat is shrunk to nothing.
    """
    distinct = np.unique(ends)
    starts_a_group = np.diff(distinct, prepend=-np.inf) > SAME_END * (distinct - lowest)
    first_of_group = distinct[starts_a_group][np.cumsum(starts_a_group) - 1]
    moved = first_of_group[np.searchsorted(distinct, ends)]
    return np.where(moved[:, :1] < moved[:, 1:], moved, ends)
