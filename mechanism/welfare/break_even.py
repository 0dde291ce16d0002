"""Where the frontier crosses zero profit.

The best value of profit + w · surplus is convex in w, and each rule is a line that touches it.
Profit therefore falls in w. It jumps where two rules are optimal at once, and there a lottery
between the two breaks even.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

from mechanism.model.results import Expected
from mechanism.support.effort import checkpoint

# Shares of the money at stake: what rounding may leave of a zero, and what quadrature may.
ROUNDING, QUADRATURE_ERROR = 1e-12, 1e-7
MOST_ROUNDS, MOST_SAMPLED_ROUNDS = 80, 14
# A step in the weight that undoes a tie, and no more.
JUST_BELOW = 1e-9

NOTHING_TO_GAIN = "No mechanism can gain anything here, with or without a loss."
NOTHING_WITHOUT_LOSS = (
    "No mechanism can gain anything here without a loss, or too little and too rarely to measure."
)


@dataclass(frozen=True)
class Point:
    """What the best rule for one weight achieves. Errors are zero unless it is an estimate."""

    weight: float
    profit: float
    welfare: float
    profit_error: float = 0.0
    welfare_error: float = 0.0

    @classmethod
    def of(cls, weight: float, result: Expected) -> Self:
        errors = result.standard_error, result.errors.get("welfare", 0.0)
        return cls(weight, result.profit, result.welfare, *errors)

    @property
    def buyer_surplus(self) -> float:
        return self.welfare - self.profit

    def objective(self, weight: float) -> float:
        return self.profit + weight * self.buyer_surplus


@dataclass(frozen=True)
class Crossing:
    """The rule of `safe` makes no loss. If it gains, `losing` is drawn so as to undo that."""

    weight: float
    safe: Point
    losing: Point | None = None

    @property
    def chance_of_loss(self) -> float:
        return self.safe.profit / (self.safe.profit - self.losing.profit) if self.losing else 0.0

    @property
    def point(self) -> Point:
        safe, losing, chance = self.safe, self.losing, self.chance_of_loss
        if losing is None:
            return safe
        errors = (
            max(safe.profit_error, losing.profit_error),
            max(safe.welfare_error, losing.welfare_error),
        )
        welfare = safe.welfare + chance * (losing.welfare - safe.welfare)
        return Point(self.weight, 0.0, welfare, *errors)


def find_crossing(
    point_at: Callable[[float], Point],
    known: list[Point],
    scale: float,
    stepwise: bool,
    exact: bool,
    rounds: int | None = None,
) -> Crossing:
    """`known` rises in weight from 0 to 1, and `scale` is a typical value.

    `stepwise` says that profit is a step function known exactly, as it is with atoms. After a
    given number of `rounds`, the crossing is read off the chord between the nearest two points,
    and a loss at weight 1 counts only if it exceeds its error.
    """
    money = scale + abs(known[-1].buyer_surplus)
    rounding = ROUNDING * money
    unseen = rounding if exact else QUADRATURE_ERROR * money
    if rounds and math.isfinite(known[-1].profit_error):
        unseen += known[-1].profit_error
    if known[-1].profit >= -unseen:
        return Crossing(1.0, known[-1])
    # An estimate may wobble, so take the first loss rather than the last gain.
    first_loss = next(index for index, point in enumerate(known) if point.profit < -rounding)
    if not first_loss:
        return Crossing(0.0, known[0])
    safe, losing = known[first_loss - 1 : first_loss + 1]
    noise = losing.profit_error if math.isfinite(losing.profit_error) else 1e-3 * money
    near = min(noise / 4 or 1e-9 * known[0].profit, known[0].profit / 100)
    older, newer = sorted((safe, losing), key=lambda point: -abs(point.profit))
    closing_in, jump = not stepwise, None
    for _ in range(rounds or (MOST_SAMPLED_ROUNDS if noise else MOST_ROUNDS)):
        checkpoint()
        if safe.profit <= max(near, 0) and not stepwise:
            return Crossing(safe.weight, safe)
        weight = _secant(older, newer, near / 2) if closing_in else math.nan
        if crossed := not safe.weight < weight < losing.weight:
            weight = _equally_good(safe, losing, margin=0.1 if noise else 0.0)
        point = point_at(weight)
        if crossed and not noise and point.objective(weight) <= safe.objective(weight) + rounding:
            jump = point
            break
        closing_in = not stepwise and (crossed or abs(point.profit) < 0.7 * abs(newer.profit))
        older, newer = sorted((newer, point), key=lambda point: -abs(point.profit))
        safe, losing = (point, losing) if point.profit >= -rounding else (safe, point)
    if jump and stepwise and safe.profit <= rounding:
        # This rule breaks even over a whole range of weights; name the largest.
        if jump.profit < -rounding:
            jump = point_at(max(jump.weight - JUST_BELOW, safe.weight))
        safe = jump if -rounding <= jump.profit <= rounding else safe
    negligible = rounding if stepwise else noise or QUADRATURE_ERROR * known[0].profit
    if safe.profit <= (0 if rounds else negligible):
        return Crossing(safe.weight, safe)
    weight = jump.weight if jump else _secant(safe, losing, 0.0)
    return Crossing(weight, safe, losing)


def _secant(first: Point, second: Point, profit: float) -> float:
    if first.profit == second.profit:
        return math.nan
    share = (first.profit - profit) / (first.profit - second.profit)
    return first.weight + share * (second.weight - first.weight)


def _equally_good(safe: Point, losing: Point, margin: float) -> float:
    """The weight at which the two rules' lines cross, kept this share away from either end."""
    gain, width = losing.buyer_surplus - safe.buyer_surplus, losing.weight - safe.weight
    weight = (safe.profit - losing.profit) / gain if gain > 0 else safe.weight + width / 2
    return min(max(weight, safe.weight + margin * width), losing.weight - margin * width)


def unless_futile(
    crossing: Crossing, known: list[Point], scale: float, stepwise: bool
) -> tuple[Crossing, str]:
    """The crossing, and a sentence if breaking even means gaining nothing."""
    point, efficient = crossing.point, known[-1]
    unseen = point.welfare_error if math.isfinite(point.welfare_error) else 0.0
    if point.welfare > max(ROUNDING * scale, min(2 * unseen, efficient.welfare / 50)):
        return crossing, ""
    if crossing.weight < 1 and not stepwise:
        # Sales too rare to measure may lose money at any higher weight.
        crossing = Crossing(0.0, known[0])
    certain = efficient.welfare <= 0 and not efficient.welfare_error
    return crossing, NOTHING_TO_GAIN if certain else NOTHING_WITHOUT_LOSS
