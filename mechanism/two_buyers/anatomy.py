"""The landmarks x, y and z of the paper's two-buyer figures, read off the allocation's regions.

The regions also show the regime, and whether the buyers are complements or substitutes (Lemma 7).
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from mechanism.distributions.distribution import Distribution
from mechanism.model.economy import Economy
from mechanism.two_buyers.polygons import ConsumerSet, Point, Polygon

NEVER_PROVIDED = "never provided"
FREE_FOR_ALL = "free for all"
PUBLIC_LIKE = "public-like"
POSITIVE = "positive effects"
NO_EFFECTS = "no effects"
NEGATIVE = "negative effects"
AUCTION_LIKE = "auction-like"
# With more buyers, value can rise with the audience at some sizes and fall at others.
MIXED = "mixed effects"

# Types closer than this share of the plotted range count as equal. It is chosen to lie between the
# 10⁻⁹ to which an outline locates a jump and the 10⁻⁴ to which it follows a curve.
SAME_TYPE = 1e-7
# Values that differ by less than this share differ only by rounding.
SAME_VALUE = 1e-12

Regions = dict[ConsumerSet, Polygon]


@dataclass(frozen=True)
class Anatomy:
    """A landmark that the allocation lacks is None.

    x is the lowest type ever served. With negative effects y is the lowest type ever served
    alone, and z the lowest that the top type cannot push out. Otherwise z is the lowest type
    ever served alone, and y the lowest that shares with z. From `lowest_with_top_contract` upward,
    a higher type changes nothing for a buyer.

    `relation` is "complements" if a higher rival lowers the type that a buyer needs to be served,
    and "substitutes" if he raises it. It is "both" if that cutoff never moves, and "neither" if it
    moves both ways.

    y and z exist for two equal buyers only. `searched` names the results that are the best that a
    search over the rivals' types has found, and are not proved.
    """

    regime: str
    relation: str
    x: float | None
    y: float | None
    z: float | None
    lowest_served: float | None
    lowest_with_top_contract: float | None
    searched: tuple[str, ...] = ()


def relation_of(moves: Iterable[float], near: float) -> str:
    """From the changes in a buyer's cutoff as a rival rises. Those within `near` do not count."""
    rises, falls = max(moves := [0.0, *moves]) > near, min(moves) < -near
    if rises:
        return "neither" if falls else "substitutes"
    return "complements" if falls else "both"


def value_effect(economy: Economy) -> int:
    """+1 if the typical buyer prefers to share, −1 if he prefers to be alone, else 0."""
    alone, shared = economy.worth(economy.distribution.mean, np.array([1, 2])).tolist()
    if math.isclose(alone, shared, rel_tol=SAME_VALUE):
        return 0
    return 1 if shared > alone else -1


def lowest_type_pays_nothing(economy: Economy) -> bool:
    """Whether v(lowest type, N) is 0. That value is the price where everyone is always served."""

    def pays_nothing(types: Distribution) -> bool:
        lowest = types.occupied[0] if types.occupied[0] > types.rounding else 0.0
        least, usual = economy.worth(np.array([lowest, types.mean]), economy.buyers).tolist()
        return abs(least) <= SAME_VALUE * abs(usual)

    return all(pays_nothing(group.types) for group in economy.groups)


def read_anatomy(economy: Economy, regions: Regions, top: float) -> Anatomy:
    """The landmarks of regions that were traced up to the type `top`."""
    types = economy.distribution
    near = SAME_TYPE * (types.window[1] - types.low)
    alone, shared = regions.get((0,), []), regions.get((0, 1), [])
    cutoffs = _entry_cutoffs(regions, types.low, top, near)
    relation = relation_of((later - earlier for earlier, later in pairwise(cutoffs)), near)
    if not alone and not shared:
        return Anatomy(NEVER_PROVIDED, relation, None, None, None, None, None)

    lowest = min(x for x, _ in alone + shared)
    # The lowest type who is served even against the top type.
    secure: float | None = cutoffs[-1]
    # Buyer 1's contract changes along every edge that is neither level nor the square's right side.
    top_contract = max(
        max(start[0], end[0])
        for start, end in [*_edges(alone), *_edges(shared)]
        if abs(end[1] - start[1]) > near and min(start[0], end[0]) < top - near
    )
    if math.isinf(types.high) and shared and (effect := value_effect(economy)):
        # Against ever higher rivals the cutoff keeps moving, beyond any range that is traced.
        if effect > 0:
            lowest = types.low
        else:
            secure, top_contract = None, math.inf
    if top_contract >= top - near:
        top_contract = types.high
    if secure is not None and secure >= top - near:
        secure = None

    lowest_alone = min((x for x, _ in alone), default=None)
    if lowest_alone is None:
        free = () not in regions and lowest_type_pays_nothing(economy)
        regime, y, z = (FREE_FOR_ALL if free else PUBLIC_LIKE), None, None
    elif not shared:
        regime, y, z = AUCTION_LIKE, lowest_alone, None
    elif (effect := value_effect(economy)) < 0:
        regime, y, z = NEGATIVE, lowest_alone, secure
    else:
        partner = max(y for x, y in alone if x <= lowest_alone + near)
        regime, y, z = (POSITIVE if effect else NO_EFFECTS), partner, lowest_alone

    def as_type(theta: float | None) -> float | None:
        """With discrete types, the atom at or below a boundary."""
        if theta is None or not types.discrete:
            return theta
        return float(types.nodes[np.searchsorted(types.nodes, theta + near) - 1])

    x, y, z, top_type = map(as_type, (lowest, y, z, top_contract))
    return Anatomy(regime, relation, x, y, z, x, top_type)


def _edges(polygon: Polygon) -> Iterator[tuple[Point, Point]]:
    return pairwise(polygon + polygon[:1])


def _entry_cutoffs(regions: Regions, low: float, top: float, near: float) -> list[float]:
    """The type from which buyer 1 is served, at each corner of its graph as θ₂ rises.

    That graph is the right-hand boundary of the regions that leave him out. Outlines run
    anticlockwise, so it consists of their upward edges. Where no such edge covers a stretch of θ₂,
    he is served from the lowest type.
    """
    upward_edges = sorted(
        (start[1], end[1], start[0], end[0])
        for left_out in ((), (1,))
        for start, end in _edges(regions.get(left_out, []))
        if end[1] - start[1] > near
    )
    # Nearly level edges were skipped above, so the gap that a run of them leaves must not count.
    cutoffs, covered, least_gap = [], low, 100 * near
    for bottom, height, first, last in upward_edges:
        cutoffs += [low, first, last] if bottom > covered + least_gap else [first, last]
        covered = height
    return [*cutoffs, low] if covered < top - least_gap else cutoffs
