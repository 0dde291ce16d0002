"""Two uniform buyers with v = g(k)·θ: every region is a convex polygon, cut by half-planes.

Plain floats are several times faster than arrays at this size.
"""

from mechanism.allocation.rule import Rule
from mechanism.allocation.virtual_values import LinearVirtualValues
from mechanism.distributions.curves import Line
from mechanism.model.results import EXACT, Expected, summarise

Point = tuple[float, float]
Polygon = list[Point]
ConsumerSet = tuple[int, ...]
# a·θ₁ + b·θ₂ + constant, and the same constant as nudged by the tie rule.
Plane = tuple[float, float, float, float]

ROUNDING = 1e-14


def polygons(rule: Rule, served_only: bool = False) -> dict[ConsumerSet, Polygon]:
    """The regions that have an area, anticlockwise. `served_only` keeps buyer 1's."""
    psi = rule.psi
    assert isinstance(psi, LinearVirtualValues)
    assert isinstance(psi.shared, Line)
    low, high, line = psi.types.low, psi.types.high, psi.shared
    (g1, g2), (income1, income2) = psi.multipliers.tolist(), rule.deciding_income.tolist()
    bonus1, bonus2 = rule.nudged_income.tolist()
    nobody = (0.0, 0.0, 0.0, 0.0)
    first = (g1 * line.slope, 0.0, g1 * line.intercept + income1, bonus1)
    second = (0.0, *first[:1], *first[2:])
    both = (g2 * line.slope, g2 * line.slope, 2 * g2 * line.intercept + income2, bonus2)

    def region(start: Polygon, winner: Plane, *losers: Plane) -> Polygon:
        for loser in losers:
            start = _clip(start, winner, loser, high)
        return start if _moments(start)[0] > ROUNDING * (high - low) ** 2 else []

    square = [(low, low), (high, low), (high, high), (low, high)]
    found: dict[ConsumerSet, Polygon] = {
        (0,): region(square[:3], first, nobody, both),
        (0, 1): region(square, both, nobody, first, second),
    }
    if not served_only:
        found = {
            (): region(square, nobody, first, second, both),
            (0,): found[0,],
            (1,): [(y, x) for x, y in reversed(found[0,])],
            (0, 1): found[0, 1],
        }
    return {consumers: polygon for consumers, polygon in found.items() if polygon}


def _clip(polygon: Polygon, winner: Plane, loser: Plane, high: float) -> Polygon:
    a, b, constant = winner[0] - loser[0], winner[1] - loser[1], winner[2] - loser[2]
    if a == 0 == b:
        return polygon if winner[3] >= loser[3] else []
    on_line = ROUNDING * (abs(a) + abs(b)) * high
    leads = [a * x + b * y + constant for x, y in polygon]
    if not polygon or min(leads) >= -on_line:
        return polygon
    clipped = []
    (last_x, last_y), last = polygon[-1], leads[-1]
    for (x, y), lead in zip(polygon, leads, strict=True):
        if (lead > on_line and last < -on_line) or (lead < -on_line and last > on_line):
            share = last / (last - lead)
            clipped.append((last_x + share * (x - last_x), last_y + share * (y - last_y)))
        if lead >= -on_line:
            clipped.append((x, y))
        last_x, last_y, last = x, y, lead
    return clipped


def _moments(polygon: Polygon) -> tuple[float, float]:
    """The area, and the integral of θ₁."""
    area = moment = 0.0
    if polygon:
        origin_x, origin_y = polygon[0]
        last_x = last_y = 0.0
        for x, y in polygon[1:]:
            x, y = x - origin_x, y - origin_y
            triangle = (last_x * y - x * last_y) / 2
            area += triangle
            moment += triangle * (origin_x + (last_x + x) / 3)
            last_x, last_y = x, y
    return area, moment


def polygon_expectations(rule: Rule, regions: dict[ConsumerSet, Polygon]) -> Expected:
    economy, types = rule.economy, rule.psi.types
    square = (types.high - types.low) ** 2
    chances, welfare, surplus = [], 0.0, 0.0
    by_size = zip(economy.multipliers.tolist(), economy.net_income.tolist(), strict=True)
    for consumers, (weight, income) in zip([(0,), (0, 1)], by_size, strict=True):
        area, moment = _moments(regions.get(consumers, []))
        chances.append(2 * area / square / len(consumers))
        welfare += 2 * weight * moment / square + chances[-1] * income
        surplus += 2 * weight * (types.high * area - moment) / square
    return summarise(chances, welfare, surplus, EXACT)
