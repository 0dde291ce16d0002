"""Numbers that describe the regions of two buyers, however many vertices draw their outlines."""

import numpy as np

from tests.promises.results.answers import REGION_EDGE, Answer, answer

CONSUMER_SETS = (), (0,), (1,), (0, 1)
# Both releases drew unbounded types up to this quantile.
LAST_QUANTILE = 0.995


def clipped(outline, top):
    """The part of a polygon, of shape (vertices, 2), where neither type is above `top`.

    This is the method of Sutherland and Hodgman: cut along one line, then along the other.
    """
    for axis in (0, 1):
        kept = []
        for start, end in zip(outline, np.roll(outline, -1, axis=0), strict=True):
            if start[axis] <= top:
                kept.append(start)
            if (start[axis] <= top) != (end[axis] <= top):
                kept.append(start + (end - start) * (top - start[axis]) / (end - start)[axis])
        outline = np.reshape(kept, (-1, 2))
    return outline


def moments(outline):
    """The integrals of 1, θ₁ and θ₂ over a polygon, by the shoelace formula."""
    following = np.roll(outline, -1, axis=0)
    cross = outline[:, 0] * following[:, 1] - outline[:, 1] * following[:, 0]
    return np.sign(cross.sum()) * np.append(cross.sum() / 2, cross @ (outline + following) / 6)


def of_regions(case, regions):
    """Each region's moments up to `LAST_QUANTILE`, which do not depend on how far it is drawn."""
    top = float(case.quantile(np.array(LAST_QUANTILE)))
    vertices = np.concatenate([np.empty((0, 2)), *regions.values()])
    forms = {f"{outline.dtype}[vertices, {outline.shape[1]}]" for outline in regions.values()}
    answers = {
        "sets": Answer(type(regions).__name__, str(sorted(regions))),
        "outlines": answer(sorted(forms)),
        "range": answer((vertices.min(initial=np.inf), vertices.max(initial=0)), REGION_EDGE),
    }
    for served in CONSUMER_SETS:
        outline = clipped(regions.get(served, vertices[:0]) / top, 1)
        # A region's curved edges are together no longer than two sides of the unit square.
        answers[f"moments{list(served)}"] = answer(moments(outline), 2 * REGION_EDGE, 1)
    return answers
