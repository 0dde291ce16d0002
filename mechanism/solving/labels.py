"""Where a picture of the two-buyer regions writes each region's name."""

import numpy as np

from mechanism.support.arguments import Array
from mechanism.two_buyers.polygons import moments

# A point at distance r from the outline is credited with an area of at most 40·r², as for a strip
# ten times as long as it is wide. The number is chosen by eye.
AREA_PER_SQUARED_DEPTH = 40
# Places tried along each axis when the centroid will not do.
TRIED_PLACES = 11


def label_place(corners: list[list[float]]) -> tuple[float, float, float]:
    """The coordinates of a point well inside an outline, and the area that a label can use there.

    The point is the centroid, unless that lies near the edge or outside, as it can in an L-shaped
    region. Then it is the point of a coarse grid that lies deepest inside.
    """
    area, along_x, along_y = moments([(x, y) for x, y in corners])
    x, y = (along_x / area, along_y / area) if area else (0.0, 0.0)
    if _is_convex(corners):
        return x, y, abs(area)
    outline = np.array(corners)
    across, up = np.linspace(outline.min(axis=0), outline.max(axis=0), TRIED_PLACES + 2)[1:-1].T
    grid = np.column_stack([across.repeat(TRIED_PLACES), np.tile(up, TRIED_PLACES)])
    for points in (np.array([[x, y]]), grid):
        depth = _depth(points, outline)
        usable = AREA_PER_SQUARED_DEPTH * float(depth.max()) ** 2
        if usable > abs(area):
            break
    x, y = points[depth.argmax()].tolist()
    return x, y, min(abs(area), usable)


def _is_convex(corners: list[list[float]]) -> bool:
    """Whether an anticlockwise outline never turns right."""
    before, after = corners[-1:] + corners[:-1], corners[1:] + corners[:1]
    return all(
        (x - x0) * (y1 - y) >= (y - y0) * (x1 - x)
        for (x0, y0), (x, y), (x1, y1) in zip(before, corners, after, strict=True)
    )


def _depth(points: Array, outline: Array) -> Array:
    """The distance from each of the (P, 2) points to the outline, or 0 for a point outside it."""
    edge, offset = np.roll(outline, -1, axis=0) - outline, points[:, None] - outline
    along = ((offset * edge).sum(axis=2) / ((edge**2).sum(axis=1) + 1e-300)).clip(0, 1)
    distance = np.linalg.norm(offset - along[..., None] * edge, axis=2).min(axis=1)
    # A point is inside if a ray from it to the right crosses an odd number of edges.
    straddles = (offset[..., 1] < 0) != (offset[..., 1] < edge[:, 1])
    to_the_right = (offset[..., 1] * edge[:, 0] > offset[..., 0] * edge[:, 1]) == (edge[:, 1] > 0)
    return np.where((straddles & to_the_right).sum(axis=1) % 2, distance, 0.0)
