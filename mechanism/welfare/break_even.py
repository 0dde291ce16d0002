"""The weight on the buyers at which the seller just breaks even.

The best value of profit + w · surplus is convex in w, and each rule is a line that touches it.
Profit therefore falls in w. It jumps where two rules are optimal at once, and there a lottery
between the two breaks even.

The search keeps a `safe` rule, which makes no loss, and a `losing` one. It takes secant steps
between them while those make progress. Otherwise it tries the weight at which the two are equally
good: if no third rule is better there, that is the jump.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from mechanism.allocation.rule import ALL_BUT_ONE
from mechanism.model.results import EXACT, Expected
from mechanism.solving.solution import Solution, if_honest, mechanism_of
from mechanism.support.effort import checkpoint

# Shares of the money at stake: what rounding may leave of a zero, and what quadrature may.
ROUNDING, QUADRATURE_ERROR = 1e-12, 1e-7
# The search ends at a profit below this share of the monopoly's, if profit is known exactly.
EXACTLY_EVEN = 1e-9
# For an estimate it ends within a quarter of its error, and 1% of the monopoly's profit.
SHARE_OF_ERROR, SHARE_OF_MONOPOLY = 1 / 4, 1 / 100
# Where a tail is too heavy for a standard error, this share of the money at stake stands in.
ASSUMED_ERROR = 1e-3
# An estimated jump is placed to this share of 1 − w. The lottery then loses no visible welfare.
JUMP_WIDTH = 1e-3
# A step in the weight that undoes a tie, and no more.
JUST_BELOW = 1e-9
# A secant step makes progress if it cuts one end's distance from zero profit to this share.
PROGRESS = 0.7
# Profit is level at w = 0, so it takes these weights to see how soon a loss would show.
NEAR_ZERO = (1 / 16, 1 / 8, 1 / 4, 1 / 2)
# More than halving needs to use up a float's digits.
MOST_ROUNDS = 80
# A second best with welfare within two errors of zero gains nothing that can be measured, if it
# also has under this share of the efficient welfare.
FUTILE_SHARE = 1 / 50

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
        errors = result.standard_error, result.errors["welfare"]
        return cls(weight, result.profit, result.welfare, *errors)

    @property
    def buyer_surplus(self) -> float:
        return self.welfare - self.profit

    def objective(self, weight: float) -> float:
        return self.profit + weight * self.buyer_surplus


@dataclass(frozen=True)
class BreakEven:
    """The rule of `safe` makes no loss. If it gains, `losing` is drawn so as to undo that."""

    weight: float
    safe: Point
    losing: Point | None = None
    # What the error in profit leaves open: in the weight, and through that in the welfare.
    weight_error: float = 0.0
    welfare_error: float = 0.0
    # Empty, unless nothing can be gained without a loss.
    note: str = ""

    @property
    def chance_of_loss(self) -> float:
        return self.safe.profit / (self.safe.profit - self.losing.profit) if self.losing else 0.0

    @property
    def point(self) -> Point:
        safe = self.safe
        if self.losing is None:
            return safe
        welfare = safe.welfare + self.chance_of_loss * (self.losing.welfare - safe.welfare)
        return replace(safe, weight=self.weight, profit=0.0, welfare=welfare)


def find_break_even(
    monopoly: Solution,
    point_at: Callable[[float], Point],
    known: list[Point],
    rounds: int = MOST_ROUNDS,
) -> BreakEven:
    """`point_at` solves for one weight. The points already `known` rise in weight from 0 to 1.

    If the `rounds` run out, the result lies on the chord between the two nearest rules.
    """
    result, psi, tried = if_honest(monopoly), mechanism_of(monopoly).rule.psi, list(known)

    def attempt(weight: float) -> Point:
        checkpoint()
        tried.append(point_at(weight))
        return tried[-1]

    money = psi.scale + abs(known[-1].buyer_surplus)
    # With atoms that are summed exactly, profit is a step function of the weight.
    stepwise = monopoly.economy.discrete and result.exact
    if known[-1].profit >= -money * (ROUNDING if result.method == EXACT else QUADRATURE_ERROR):
        found = BreakEven(1.0, known[-1])
    else:
        found = _search(attempt, known, money, stepwise, psi.has_flats, rounds)
    found = _unless_futile(found, known, psi.scale, stepwise)
    if result.exact:
        return found
    if not found.weight and len(tried) < len(NEAR_ZERO):
        tried += map(point_at, NEAR_ZERO)
    return _with_errors(found, tried)


def _search(
    attempt: Callable[[float], Point],
    known: list[Point],
    money: float,
    stepwise: bool,
    has_flats: bool,
    rounds: int,
) -> BreakEven:
    """Given that the efficient rule, the last of `known`, makes a loss."""
    monopoly, rounding = known[0], ROUNDING * money
    # An estimate may wobble, so start from the first loss rather than the last gain.
    first_loss = next(index for index, point in enumerate(known) if point.profit < -rounding)
    if not first_loss:
        return BreakEven(0.0, monopoly)
    safe, losing = known[first_loss - 1 : first_loss + 1]
    older, newer = sorted((safe, losing), key=lambda point: -abs(point.profit))
    closing_in, progress, jump = not stepwise, False, None
    for _ in range(rounds):
        noise = safe.profit_error if math.isfinite(safe.profit_error) else ASSUMED_ERROR * money
        near = SHARE_OF_ERROR * noise or EXACTLY_EVEN * monopoly.profit
        near = max(min(near, SHARE_OF_MONOPOLY * monopoly.profit), 0)
        if safe.profit <= near and not stepwise:
            return BreakEven(safe.weight, safe)
        # Two close weights may also lie on a steep slope, where steps still make progress. At a
        # jump they must stay apart: a rule within rounding of it would settle its ties by noise.
        at_a_jump = safe.weight >= ALL_BUT_ONE or (_adjacent(safe, losing) and not progress)
        if noise and (at_a_jump or safe.profit - losing.profit < 2 * near):
            break
        weight = _secant(older, newer, near / 2, known[-1].profit) if closing_in else math.nan
        if stalled := not safe.weight < weight < losing.weight:
            weight = _halfway(safe, losing) if noise else _equally_good(safe, losing)
        point = attempt(min(weight, ALL_BUT_ONE) if noise else weight)
        if stalled and not noise and point.objective(weight) <= safe.objective(weight) + rounding:
            jump = point
            break
        replaced = safe if point.profit >= -rounding else losing
        progress = abs(point.profit) < PROGRESS * abs(replaced.profit)
        closing_in = not stepwise and (stalled or progress)
        older, newer = sorted((newer, point), key=lambda point: -abs(point.profit))
        safe, losing = (point, losing) if replaced is safe else (safe, point)
    else:
        chord = [losing.profit, safe.profit], [losing.weight, safe.weight]
        return BreakEven(float(np.interp(0, *chord)), safe, losing)

    if jump and stepwise and safe.profit <= rounding:
        # This rule breaks even over a whole range of weights; name the largest.
        if jump.profit < -rounding:
            jump = attempt(max(jump.weight - JUST_BELOW, safe.weight))
        safe = jump if abs(jump.profit) <= rounding else safe
    negligible = rounding if stepwise else noise or QUADRATURE_ERROR * monopoly.profit
    # Profit jumps only where a mass of tied types changes sides, or at w = 1 itself. Any other
    # jump in an estimate is one draw that changes sides.
    if safe.profit <= negligible or not (jump or has_flats or losing.weight == 1):
        return BreakEven(safe.weight, safe)
    return BreakEven(jump.weight if jump else safe.weight, safe, losing)


def _secant(first: Point, second: Point, target: float, least: float) -> float:
    """The weight at which a curve through both points has the target profit, or NaN.

    Near w = 1, profit lies above the efficient rule's, `least`, by a power of 1 − w. The curve is
    therefore a straight line in the logarithms of both, wherever those exist.
    """
    if first.profit == second.profit:
        return math.nan
    if max(first.weight, second.weight) == 1 or min(first.profit, second.profit) <= least:
        share = (first.profit - target) / (first.profit - second.profit)
        return first.weight + share * (second.weight - first.weight)
    x1, x2 = (math.log1p(-point.weight) for point in (first, second))
    y1, y2 = (math.log1p((point.profit - target) / (target - least)) for point in (first, second))
    return min(-math.expm1(min(x1 + (x2 - x1) * y1 / (y1 - y2), 0)), ALL_BUT_ONE)


def _equally_good(safe: Point, losing: Point) -> float:
    """The weight at which the two rules' lines cross."""
    gain = losing.buyer_surplus - safe.buyer_surplus
    weight = (safe.profit - losing.profit) / gain if gain > 0 else _halfway(safe, losing)
    return min(max(weight, safe.weight), losing.weight)


def _halfway(safe: Point, losing: Point) -> float:
    """In the logarithm of 1 − w. Towards w = 1 itself, the digits of 1 − w are doubled."""
    rest = 1 - safe.weight
    return 1 - (math.sqrt(rest * (1 - losing.weight)) or rest * min(rest, 1 / 2))


def _adjacent(safe: Point, losing: Point) -> bool:
    return losing.weight - safe.weight <= JUMP_WIDTH * (1 - safe.weight)


def _unless_futile(found: BreakEven, known: list[Point], scale: float, stepwise: bool) -> BreakEven:
    """With a note, if breaking even means gaining nothing."""
    point, efficient = found.point, known[-1]
    unseen = point.welfare_error if math.isfinite(point.welfare_error) else 0.0
    if point.welfare > max(ROUNDING * scale, min(2 * unseen, FUTILE_SHARE * efficient.welfare)):
        return found
    if found.weight < 1 and not stepwise:
        # Sales too rare to measure may lose money at any higher weight.
        found = BreakEven(0.0, known[0])
    certain = efficient.welfare <= 0 and not efficient.welfare_error
    return replace(found, note=NOTHING_TO_GAIN if certain else NOTHING_WITHOUT_LOSS)


def _with_errors(found: BreakEven, tried: list[Point]) -> BreakEven:
    """Read off the tried points: how far an amount moves while profit moves by its error.

    The slope is taken over two errors to either side of zero, so that the noise between
    neighbouring points does not set it. The distance to zero profit itself counts too.
    """
    own, rising = found.point, sorted(tried, key=lambda point: -point.weight)
    if math.isinf(own.profit_error):
        return replace(found, weight_error=math.inf, welfare_error=math.inf)
    profits = np.maximum.accumulate([point.profit for point in rising])
    around_zero = own.profit_error * np.array([-2, 0, 2])

    def error(name: str) -> float:
        below, at, above = np.interp(around_zero, profits, [getattr(p, name) for p in rising])
        return math.hypot((above - below) / 4, at - getattr(own, name))

    return replace(found, weight_error=error("weight"), welfare_error=error("welfare"))
