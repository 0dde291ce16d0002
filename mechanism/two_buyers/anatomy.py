"""The landmarks of a two-buyer allocation, read off its regions."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from mechanism.model.economy import Economy
from mechanism.two_buyers.polygons import ConsumerSet, Point, Polygon

NEVER_PROVIDED = "never provided"
FREE_FOR_ALL = "free for all"
PUBLIC_LIKE = "public-like"
POSITIVE = "positive effects"
NO_EFFECTS = "no effects"
NEGATIVE = "negative effects"
AUCTION_LIKE = "auction-like"

Regions = dict[ConsumerSet, Polygon]


@dataclass(frozen=True)
class Anatomy:
    """A landmark that the allocation lacks is None.

    x is the lowest type ever served. With negative effects y is the lowest type ever served
    alone, and z the lowest that the top type cannot push out. Otherwise z is the lowest type
    ever served alone, and y the lowest that shares with z. `relation` says whether buyers are
    "complements", "substitutes", "both" or "neither".
    """

    regime: str
    relation: str
    x: float | None
    y: float | None
    z: float | None
    lowest_served: float | None
    lowest_with_top_contract: float | None


def value_effect(economy: Economy) -> int:
    """+1 if the typical buyer prefers to share, −1 if he prefers to be alone, else 0."""
    alone, shared = economy.worth(economy.distribution.mean, np.array([1, 2])).tolist()
    return 0 if math.isclose(alone, shared, rel_tol=1e-12) else 1 if shared > alone else -1


def lowest_type_pays_nothing(economy: Economy) -> bool:
    """Where everyone is always served, each pays what that is worth to the lowest type."""
    types = economy.distribution
    lowest = types.occupied[0] * (types.occupied[0] > types.rounding)
    least, usual = economy.worth(np.array([lowest, types.mean]), economy.buyers).tolist()
    return abs(least) <= 1e-12 * abs(usual)


def read_anatomy(economy: Economy, regions: Regions, top: float) -> Anatomy:
    types = economy.distribution
    near = 1e-7 * (types.window[1] - types.low)
    alone, shared = regions.get((0,), []), regions.get((0, 1), [])
    cutoffs = _entry_cutoffs(regions, types.low, top, near)
    moves = [later - earlier for earlier, later in pairwise(cutoffs) if abs(later - earlier) > near]
    rises, falls = any(move > 0 for move in moves), any(move < 0 for move in moves)
    relation = [["both", "complements"], ["substitutes", "neither"]][rises][falls]
    if not alone and not shared:
        return Anatomy(NEVER_PROVIDED, relation, None, None, None, None, None)

    lowest = min(x for x, _ in alone + shared)
    secure: float | None = cutoffs[-1]
    top_contract = max(
        max(start[0], end[0])
        for start, end in [*_edges(alone), *_edges(shared)]
        if abs(end[1] - start[1]) > near and min(start[0], end[0]) < top - near
    )
    if math.isinf(types.high) and shared and (effect := value_effect(economy)):
        # Against ever higher rivals the cutoff keeps moving, beyond any range that is traced.
        lowest, secure = (types.low, secure) if effect > 0 else (lowest, None)
        top_contract = math.inf
    if top_contract >= top - near:
        top_contract = types.high
    if secure is not None and secure >= top - near:
        secure = None

    solo = min((x for x, _ in alone), default=None)
    if solo is None:
        free = () not in regions and lowest_type_pays_nothing(economy)
        regime, y, z = (FREE_FOR_ALL if free else PUBLIC_LIKE), None, None
    elif not shared:
        regime, y, z = AUCTION_LIKE, solo, None
    elif (effect := value_effect(economy)) < 0:
        regime, y, z = NEGATIVE, solo, secure
    else:
        partner = max(y for x, y in alone if x <= solo + near)
        regime, y, z = (POSITIVE if effect else NO_EFFECTS), partner, solo

    def as_type(theta: float | None) -> float | None:
        if theta is None or not types.discrete:
            return theta
        return float(types.nodes[np.searchsorted(types.nodes, theta + near) - 1])

    return Anatomy(regime, relation, *map(as_type, (lowest, y, z, lowest, top_contract)))


def _edges(polygon: Polygon) -> Iterator[tuple[Point, Point]]:
    return pairwise(polygon + polygon[:1])


def _entry_cutoffs(regions: Regions, low: float, top: float, near: float) -> list[float]:
    """The type from which buyer 1 is served, as buyer 2's type rises."""
    frontier = sorted(
        (start[1], end[1], start[0], end[0])
        for left_out in ((), (1,))
        for start, end in _edges(regions.get(left_out, []))
        if end[1] - start[1] > near
    )
    cutoffs, covered = [], low
    for bottom, height, first, last in frontier:
        cutoffs += [low] * (bottom > covered + 100 * near) + [first, last]
        covered = height
    return cutoffs + [low] * (covered < top - 100 * near)
