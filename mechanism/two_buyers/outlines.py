"""Two buyers with any types and values: regions with curved edges, traced slice by slice.

At each θ₁ a region covers a band of θ₂, from a floor to a ceiling. A grid of θ₁ is refined until
floors and ceilings are nearly straight on every cell. An outline then runs to the right along the
floor and back along the ceiling.
"""

import numpy as np

from mechanism.allocation.rule import Rule
from mechanism.distributions.grids import refine
from mechanism.support.arguments import Array
from mechanism.two_buyers.polygons import ConsumerSet
from mechanism.two_buyers.slices import likely_kinks, slices

# The thinnest cell, as a share of the plotted range, and so how closely a jump is located. It is
# chosen to lie far above rounding and well below the 10⁻⁷ at which anatomy.py tells types apart.
# Bands, regions and edges of about this size are traces of a jump, and are dropped.
THINNEST = 1e-9
# An outline that turns by less than this angle, in radians, goes straight on. The allowance lies
# between rounding and the least turn that could be seen.
STRAIGHT_ANGLE = 1e-7


def outlines(rule: Rule, top: float) -> dict[ConsumerSet, Array]:
    """Each region's corners within [lowest type, top]², anticlockwise and of shape (corners, 2).

    Where tied buyers draw lots for one seat, the diagonal splits their square.
    """
    psi, types = rule.psi, rule.psi.types
    low, width = types.low, types.window[1] - types.low
    chord_error, thinnest = types.effort.chord_error, max(THINNEST, types.effort.jump_error)
    viable_from = psi.first(1, -rule.nudged_income[:1])

    def bands(theta: Array) -> Array:
        """A row of floors, then of ceilings: for nobody, buyer 1 alone and each band of sharing."""
        cut = slices(rule, theta, interpolated=True)
        ends: list[Array | float] = []
        ends += [low, np.where(cut.viable_alone, low, np.minimum(cut.share_from, viable_from))]
        ends += [low, np.where(cut.viable_alone, np.minimum(cut.share_from, theta), low)]
        for start, stop in cut.beats_rival_alone:
            ends += [np.maximum(cut.share_from, start), stop]
        return np.minimum(np.broadcast_arrays(theta, *ends)[1:], top)

    def filled(ends: Array) -> Array:
        return ends[1::2] - ends[::2] > THINNEST * width / 10

    def too_coarse(size: Array, left: Array, middle: Array, right: Array) -> Array:
        """Whether an edge strays from its chord on each cell, or a band begins or ends in it."""
        strays = np.abs(middle - (left + right) / 2) > chord_error * np.maximum(width, middle - low)
        visible = np.repeat(filled(left) | filled(middle) | filled(right), 2, axis=0)
        opens = (filled(left) != filled(middle)) | (filled(middle) != filled(right))
        return ((strays & visible).any(axis=0) | opens.any(axis=0)) & (size > thinnest * width)

    # The first grid has nodes just either side of each kink, and a few even in θ and even in F.
    kinks = likely_kinks(rule)[:, None] + np.array([-1, 1]) * THINNEST * width / 4
    seeds = [np.linspace(low, top, 25), types.quantile(np.linspace(0, 1, 9)), kinks.ravel()]
    theta, ends = refine(bands, np.unique(np.clip(np.concatenate(seeds), low, top)), too_coarse)
    nobody, alone, *shared = (
        _trace(theta, floor, ceiling, inside, width)
        for floor, ceiling, inside in zip(ends[::2], ends[1::2], filled(ends), strict=True)
    )
    found: dict[ConsumerSet, list[Array]] = {
        (): nobody,
        (0,): alone,
        (1,): [part[::-1, ::-1] for part in alone],
        (0, 1): [part for piece in shared for part in piece],
    }
    return {consumers: _bridge(parts) for consumers, parts in found.items() if parts}


def _trace(theta: Array, floor: Array, ceiling: Array, inside: Array, width: float) -> list[Array]:
    """One outline for each unbroken run of slices in which the band is not empty (`inside`)."""
    changes = np.flatnonzero(np.diff(inside, prepend=False, append=False))
    parts = []
    for start, end in changes.reshape(-1, 2):
        x = theta[start:end]
        if x[-1] - x[0] > 10 * THINNEST * width:
            y = np.append(floor[start:end], ceiling[start:end][::-1])
            parts.append(_corners(np.column_stack([np.append(x, x[::-1]), y]), width))
    return [part for part in parts if len(part) > 2]


def _corners(points: Array, width: float) -> Array:
    """The outline without repeated points, or points in the middle of a straight edge."""
    step = points - np.roll(points, 1, axis=0)
    points = points[np.abs(step).max(axis=1) > 20 * THINNEST * width]
    before = points - np.roll(points, 1, axis=0)
    after = np.roll(before, -1, axis=0)
    turn = before[:, 0] * after[:, 1] - before[:, 1] * after[:, 0]
    return points[np.abs(turn) > STRAIGHT_ANGLE * np.hypot(*before.T) * np.hypot(*after.T)]


def _bridge(parts: list[Array]) -> Array:
    """Join the parts of a split region by lines of no width. Only failed assumptions split one."""
    if len(parts) == 1:
        return parts[0]
    return np.vstack([np.vstack([part, part[:1], parts[0][:1]]) for part in parts])
