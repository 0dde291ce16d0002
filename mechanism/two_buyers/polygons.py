"""Two uniform buyers with v = g(k)·θ, as in the paper's figures: exact regions and expectations.

The virtual value is then linear in the type, so the seller's objective from each consumer set is a
plane over the square of types (θ₁, θ₂). A set is served where its plane is the highest. That region
is a convex polygon: the square, cut by one half-plane for each competing set.

The code uses plain floats, which are several times faster than arrays at this size.
"""

from mechanism.allocation.rule import Rule
from mechanism.allocation.virtual_values import LinearVirtualValues
from mechanism.distributions.curves import Line
from mechanism.model.results import EXACT, Expected, summarise
from mechanism.support.lazy import once

Point = tuple[float, float]
Polygon = list[Point]
# The buyers who are served, counted from 0: (), (0,), (1,) or (0, 1).
ConsumerSet = tuple[int, ...]
# The objective a·θ₁ + b·θ₂ + constant, as (a, b, constant, income). The last is φ(k) − c as nudged
# by the tie rule. It decides only between two level planes.
Plane = tuple[float, float, float, float]

# A relative allowance for rounding, chosen to lie between one operation's error (10⁻¹⁶) and the
# accuracy promised for exact results (10⁻¹²).
ROUNDING = 1e-14


def polygons(rule: Rule) -> dict[ConsumerSet, Polygon]:
    """The corners of each region that has an area, anticlockwise."""
    (alone, shared), (nobody, first, second, both) = _served_regions(rule)
    square = _square(rule.psi.types.low, rule.psi.types.high)
    found: dict[ConsumerSet, Polygon] = {
        (): _region(square, nobody, first, second, both),
        (0,): alone,
        (1,): [(y, x) for x, y in reversed(alone)],
        (0, 1): shared,
    }
    return {consumers: polygon for consumers, polygon in found.items() if polygon}


def polygon_expectations(rule: Rule) -> Expected:
    """Expected values from the area and the first moment of buyer 1's two regions.

    Over a region with audience k, his value g(k)·θ₁ integrates to g(k)·moment. By the envelope
    theorem his expected rent is the integral of g(k)·(1 − F)/f, where (1 − F)/f = high − θ₁.
    Buyer 2 is his mirror image, which doubles both.
    """
    economy, types = rule.economy, rule.psi.types
    square = (types.high - types.low) ** 2
    multipliers, incomes = economy.multipliers.tolist(), economy.net_income.tolist()
    chances, welfare, surplus = [], 0.0, 0.0
    for index, region in enumerate(_served_regions(rule)[0]):
        area, moment = moments(region)
        chances.append(2 * area / square / (index + 1))
        welfare += 2 * multipliers[index] * moment / square + chances[-1] * incomes[index]
        surplus += 2 * multipliers[index] * (types.high * area - moment) / square
    return summarise(chances, welfare, surplus, EXACT)


@once
def _served_regions(rule: Rule) -> tuple[tuple[Polygon, Polygon], tuple[Plane, ...]]:
    """Where buyer 1 is served alone and where both are; and the objectives of the four sets."""
    psi = rule.psi
    assert isinstance(psi, LinearVirtualValues)
    assert isinstance(psi.shared, Line)
    low, high = psi.types.low, psi.types.high
    slope, intercept = psi.shared.slope, psi.shared.intercept
    (g1, g2), (income1, income2) = psi.multipliers.tolist(), rule.deciding_income.tolist()
    nudged1, nudged2 = rule.nudged_income.tolist()
    nobody = (0.0, 0.0, 0.0, 0.0)
    first = (g1 * slope, 0.0, g1 * intercept + income1, nudged1)
    second = (0.0, g1 * slope, g1 * intercept + income1, nudged1)
    both = (g2 * slope, g2 * slope, 2 * g2 * intercept + income2, nudged2)
    # Buyer 1 beats buyer 2 on the triangle below the diagonal.
    alone = _region([(low, low), (high, low), (high, high)], first, nobody, both)
    shared = _region(_square(low, high), both, nobody, first, second)
    return (alone, shared), (nobody, first, second, both)


def _square(low: float, high: float) -> Polygon:
    return [(low, low), (high, low), (high, high), (low, high)]


def _region(polygon: Polygon, winner: Plane, *losers: Plane) -> Polygon:
    """The part of the square of types, or of its lower triangle, where `winner` is highest."""
    high, low = polygon[1]
    for loser in losers:
        polygon = _clip(polygon, winner, loser, high)
    return polygon if moments(polygon)[0] > ROUNDING * (high - low) ** 2 else []


def _clip(polygon: Polygon, winner: Plane, loser: Plane, high: float) -> Polygon:
    """The part of a convex polygon where `winner` is at least `loser` (Sutherland–Hodgman).

    Going round the polygon, keep each corner at which the winner leads, and add a corner wherever
    an edge crosses the line on which the two planes meet.
    """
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


def moments(polygon: Polygon) -> tuple[float, float]:
    """The area and the integral of θ₁, summed over triangles that fan out from the first corner."""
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
