"""Two uniform buyers with v = g(k)·θ, as in the paper's figures: exact regions and expectations.

The virtual value is then linear in the type, so the seller's objective from each consumer set is a
plane over the rectangle of types (θ₁, θ₂). A set is served where its plane is the highest. That
region is a convex polygon: the rectangle, cut by one half-plane for each competing set.

The code uses plain floats, which are several times faster than arrays at this size.
"""

from mechanism.allocation.rule import Rule
from mechanism.distributions.curves import Line
from mechanism.model.results import EXACT, Expected, summarise
from mechanism.support.lazy import once

Point = tuple[float, float]
Polygon = list[Point]
# The buyers who are served, counted from 0. Of two buyers: (), (0,), (1,) or (0, 1).
ConsumerSet = tuple[int, ...]
# The objective a·θ₁ + b·θ₂ + constant, as (a, b, constant, income). The last is φ(k) − c as nudged
# by the tie rule. It decides only between two level planes.
Plane = tuple[float, float, float, float]

# A relative allowance for rounding, chosen to lie between one operation's error (10⁻¹⁶) and the
# accuracy promised for exact results (10⁻¹²).
ROUNDING = 1e-14


@once
def polygons(rule: Rule) -> dict[ConsumerSet, Polygon]:
    """The corners of each region that has an area, anticlockwise."""
    found = {(): _region(rule, ()), **_served_regions(rule)}
    return {consumers: polygon for consumers, polygon in found.items() if polygon}


def polygon_expectations(rule: Rule) -> Expected:
    """Expected values from the area and the first moments of each region.

    Over a region with audience k, a member's value g(k)·θ integrates to g(k)·moment. By the
    envelope theorem his expected rent is the integral of g(k)·(1 − F)/f, where
    (1 − F)/f = high − θ.
    """
    economy, (low, _, high, _) = rule.economy, _planes(rule)[0]
    whole = (high[0] - low[0]) * (high[1] - low[1])
    multipliers, incomes = economy.multipliers.tolist(), economy.net_income.tolist()
    chances, welfare, surplus = [0.0, 0.0], 0.0, 0.0
    for consumers, region in _served_regions(rule).items():
        index, (area, *moment) = len(consumers) - 1, moments(region)
        chances[index] += area / whole
        welfare += area / whole * incomes[index]
        for buyer in consumers:
            welfare += multipliers[index] * moment[buyer] / whole
            surplus += multipliers[index] * (high[buyer] * area - moment[buyer]) / whole
    return summarise(chances, welfare, surplus, EXACT)


@once
def _served_regions(rule: Rule) -> dict[ConsumerSet, Polygon]:
    return {consumers: _region(rule, consumers) for consumers in ((0,), (1,), (0, 1))}


@once
def _planes(rule: Rule) -> tuple[Polygon, dict[ConsumerSet, Plane], list[Plane]]:
    """The rectangle of types, the objective of each consumer set, and each buyer's score."""
    own = [rule.psi.of(group) for group in rule.economy.group_of.tolist()]
    (left, right), (bottom, top) = ((psi.types.low, psi.types.high) for psi in own)
    first, second = (psi.curve(1) for psi in own)
    assert isinstance(first, Line)
    assert isinstance(second, Line)
    (g1, g2), (income1, income2) = rule.psi.multipliers.tolist(), rule.deciding_income.tolist()
    nudged1, nudged2 = rule.nudged_income.tolist()
    together = g2 * (first.intercept + second.intercept) + income2
    objectives: dict[ConsumerSet, Plane] = {
        (): (0.0, 0.0, 0.0, 0.0),
        (0,): (g1 * first.slope, 0.0, g1 * first.intercept + income1, nudged1),
        (1,): (0.0, g1 * second.slope, g1 * second.intercept + income1, nudged1),
        (0, 1): (g2 * first.slope, g2 * second.slope, together, nudged2),
    }
    scores = [(first.slope, 0.0, first.intercept, 0.0), (0.0, second.slope, second.intercept, 0.0)]
    return [(left, bottom), (right, bottom), (right, top), (left, top)], objectives, scores


def _region(rule: Rule, consumers: ConsumerSet) -> Polygon:
    """The part of the rectangle where this set's plane is the highest."""
    polygon, objectives, scores = _planes(rule)
    low, _, high, _ = polygon
    if len(consumers) == 1:
        # One seat goes to the higher score, even where it is worth nothing to either buyer.
        polygon = _clip(polygon, scores[consumers[0]], scores[1 - consumers[0]], high)
    for other, plane in objectives.items():
        if len(other) != len(consumers):
            polygon = _clip(polygon, objectives[consumers], plane, high)
    whole = (high[0] - low[0]) * (high[1] - low[1])
    return polygon if moments(polygon)[0] > ROUNDING * whole else []


def _clip(polygon: Polygon, winner: Plane, loser: Plane, high: Point) -> Polygon:
    """The part of a convex polygon where `winner` is at least `loser` (Sutherland–Hodgman).

    Going round the polygon, keep each corner at which the winner leads, and add a corner wherever
    an edge crosses the line on which the two planes meet.
    """
    a, b, constant = winner[0] - loser[0], winner[1] - loser[1], winner[2] - loser[2]
    if a == 0 == b:
        return polygon if winner[3] >= loser[3] else []
    on_line = ROUNDING * (abs(a) * high[0] + abs(b) * high[1])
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


def moments(polygon: Polygon) -> tuple[float, float, float]:
    """The area and the integrals of θ₁ and θ₂, over triangles that fan out from one corner."""
    area = along_x = along_y = 0.0
    if polygon:
        origin_x, origin_y = polygon[0]
        last_x = last_y = 0.0
        for x, y in polygon[1:]:
            x, y = x - origin_x, y - origin_y
            triangle = (last_x * y - x * last_y) / 2
            area += triangle
            along_x += triangle * (origin_x + (last_x + x) / 3)
            along_y += triangle * (origin_y + (last_y + y) / 3)
            last_x, last_y = x, y
    return area, along_x, along_y
