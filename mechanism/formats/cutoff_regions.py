"""The regions of two buyers under a format with one cutoff for being alone and one for sharing."""

import numpy as np

from mechanism.model.economy import Economy
from mechanism.support.arguments import Array
from mechanism.two_buyers.outlines import Tops
from mechanism.two_buyers.polygons import ConsumerSet, Polygon, moments

# A region below this share of the whole is only rounding.
NO_AREA = 1e-12


def cutoff_regions(economy: Economy, cutoffs: Array, tops: Tops) -> dict[ConsumerSet, Array]:
    """`cutoffs` has a row for each group. Both are served if both reach their cutoff for sharing.

    Otherwise the higher type is served, if it reaches its cutoff for being alone.
    """
    if economy.buyers != 2:
        raise ValueError(
            f"This format has regions for exactly two buyers, not {economy.buyers}. "
            "Use interim or expected for other numbers."
        )

    def marks(buyer: int) -> list[float]:
        """His lowest type, his two cutoffs, and the top of the plot."""
        low, top = economy.types_of(buyer).low, tops[buyer]
        return [low, *np.clip(cutoffs[economy.group_of[buyer]], low, top).tolist(), top]

    first, second = marks(0), marks(1)
    (left, alone_x, share_x, right), (bottom, alone_y, share_y, top) = first, second
    corner_x, corner_y = min(alone_x, share_x), min(alone_y, share_y)
    notch = [(alone_x, corner_y), (corner_x, corner_y), (corner_x, alone_y)]
    shapes: dict[ConsumerSet, Polygon] = {
        (): [(left, bottom), (alone_x, bottom), *notch, (left, alone_y)],
        (0,): _alone(first, second),
        (1,): [(x, y) for y, x in reversed(_alone(second, first))],
        (0, 1): [(share_x, share_y), (right, share_y), (right, top), (share_x, top)],
    }
    outlines = {key: _corners(shape) for key, shape in shapes.items()}
    thin = NO_AREA * (right - left) * (top - bottom)
    return {
        key: outline for key, outline in outlines.items() if moments(outline.tolist())[0] > thin
    }


def _alone(own: list[float], rival: list[float]) -> Polygon:
    """With his own type across. Until he would share, the rival must be below him or unwilling."""
    (_, start, shares_from, top), (low, willing_from, stop, _) = own, rival
    end, willing_from = max(start, shares_from), min(willing_from, stop)
    across = np.clip([end, stop, willing_from, start], start, end)
    diagonal = zip(across.tolist(), across.clip(willing_from, stop).tolist(), strict=True)
    return [(start, low), (top, low), (top, stop), (end, stop), *diagonal]


def _corners(shape: Polygon) -> Array:
    """Without repeated points or spikes of no width."""
    points = np.array(shape)
    while len(points) > 2:
        before, after = points - np.roll(points, 1, axis=0), np.roll(points, -1, axis=0) - points
        if (turn := before[:, 0] * after[:, 1] - before[:, 1] * after[:, 0]).all():
            break
        points = np.delete(points, np.abs(turn).argmin(), axis=0)
    return points
