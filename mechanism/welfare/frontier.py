"""The frontier from the most profit to the most welfare, as the weight on the buyers rises."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from mechanism.allocation.rule import best_rule
from mechanism.checks.assumptions import weakest
from mechanism.expectations.quadrature import ClosedForm
from mechanism.model.economy import Economy
from mechanism.model.results import DRAFTED, EXACT, OPTIMAL, UNCHECKED, ArrayResult
from mechanism.solving.direct import DirectMechanism
from mechanism.solving.notebook import frontier_html
from mechanism.solving.solution import (
    Solution,
    if_honest,
    least_profit,
    mechanism_of,
    monopoly_of,
    reweighted,
    solve,
)
from mechanism.support.arguments import Array, buyers_weight, finite_array
from mechanism.support.effort import checkpoint
from mechanism.welfare.batch import WeightBatch
from mechanism.welfare.break_even import Point, find_crossing, unless_futile

WEIGHTS = np.arange(21) / 20
# Profit is flat near 0, so a draft spends its weights further up.
DRAFT_WEIGHTS = np.array([0, 0.2, 0.35, 0.5, 0.6, 0.7, 0.8, 0.9, 1])
# Further weights tried to place an estimated break-even point.
DRAFT_ROUNDS, SAMPLED_ROUNDS = 1, 4
# Totals need the ends of an ironed interval to eight digits, not to the last one.
IRONING_ROUNDS = 2

Tracer = Callable[[Array], list[Point]]


@dataclass(frozen=True, eq=False, repr=False)
class Frontier(ArrayResult):
    """What the best mechanism for each weight achieves. Errors are zero unless it is estimated."""

    weight: Array
    profit: Array
    welfare: Array
    buyer_surplus: Array
    profit_error: Array
    welfare_error: Array
    method: str
    status: str
    # Empty, unless nothing can be gained without a loss.
    note: str
    # The second best. Its weight is 1 if the efficient mechanism makes no loss.
    _break_even: Point = field(repr=False)
    # The largest weight that was seen to make no loss. It is lower where profit jumps past zero.
    _safe_weight: float = field(repr=False)

    def _repr_html_(self) -> str:
        return frontier_html(self._shown())


def frontier(
    economy: Economy, weights: ArrayLike | None = None, *, draws: int | None = None, seed: int = 0
) -> Frontier:
    """Profit and welfare of `solve(economy, weight=w)` for w = 0, 0.05, …, 1, or for `weights`."""
    if weights is not None:
        weights = np.atleast_1d(finite_array("weights", weights))
        if weights.ndim != 1 or not weights.size:
            raise ValueError("weights must be a flat list of at least one number from 0 to 1.")
        weights = np.array([buyers_weight(weight) for weight in weights])
    return trace(solve(economy, draws=draws, seed=seed), weights)


def trace(
    solution: Solution, weights: Array | None = None, searched: tuple[float, ...] = (0, 0.5, 1)
) -> Frontier:
    """The frontier of this solution's economy, whatever its own weight.

    Its status is the weakest at the weights `searched`. Single crossing holds for every weight if
    it does for 0 and 1, but ironing may differ between.
    """
    monopoly = monopoly_of(solution)
    optimum = mechanism_of(monopoly)
    types, scale = monopoly.economy.distribution, optimum.rule.psi.scale
    quick = not types.effort.error or types.discrete or optimum.rule.has_straight_edges
    if isinstance(optimum.expectations, ClosedForm) and quick:
        method, points_at, estimated = optimum.expected.method, _one_by_one(optimum), False
    else:
        batch = WeightBatch(optimum)
        method, points_at, estimated = batch.method, batch.points, batch.method != EXACT
    if weights is None:
        weights = DRAFT_WEIGHTS if method == DRAFTED else WEIGHTS
    grid = np.union1d(weights, [0, 1])
    points, status = points_at(grid), _status(monopoly, searched)
    if estimated:
        points_at, points = _anchored(points_at, points, Point.of(0.0, if_honest(monopoly)))
    if status in (OPTIMAL, UNCHECKED):
        points = _in_order(points, least_profit(monopoly.economy))
    stepwise = types.discrete and not estimated
    crossing = find_crossing(
        lambda weight: points_at(np.array([weight]))[0],
        points,
        scale,
        stepwise,
        exact=method == EXACT,
        rounds=None if not estimated else DRAFT_ROUNDS if types.effort.error else SAMPLED_ROUNDS,
    )
    crossing, note = unless_futile(crossing, points, scale, stepwise)
    chosen = [points[index] for index in np.searchsorted(grid, weights)]
    columns = ("weight", "profit", "welfare", "buyer_surplus", "profit_error", "welfare_error")
    arrays = {name: np.array([getattr(point, name) for point in chosen]) for name in columns}
    return Frontier(
        **arrays,
        method=method,
        status=status,
        note=note,
        _break_even=crossing.point,
        _safe_weight=crossing.safe.weight,
    )


def _one_by_one(optimum: DirectMechanism) -> Tracer:
    """A closed form is quick, and more accurate than the batch's cells could be."""
    effort = replace(optimum.economy.distribution.effort, ironing_rounds=IRONING_ROUNDS)

    def point_at(weight: float) -> Point:
        checkpoint()
        rule = best_rule(optimum.economy, weight, effort) if weight else optimum.rule
        return Point.of(weight, optimum.with_own_error(ClosedForm(rule).expected()))

    return lambda weights: list(map(point_at, weights.tolist()))


def _status(monopoly: Solution, searched: tuple[float, ...]) -> str:
    if monopoly.economy.factors or monopoly.status == UNCHECKED:
        return monopoly.status
    return weakest(*(reweighted(monopoly, weight).status for weight in searched))


def _anchored(points_at: Tracer, points: list[Point], start: Point) -> tuple[Tracer, list[Point]]:
    """Begin at the optimum's own estimate if that is better, and fade the correction out."""
    if start.profit_error > 2 * points[0].profit_error:
        return points_at, points
    profit, welfare = start.profit - points[0].profit, start.welfare - points[0].welfare

    def moved(point: Point) -> Point:
        if not point.weight:
            return start
        share = (1 - point.weight) ** 2
        return replace(
            point, profit=point.profit + share * profit, welfare=point.welfare + share * welfare
        )

    return lambda weights: list(map(moved, points_at(weights))), list(map(moved, points))


def _in_order(points: list[Point], least: float) -> list[Point]:
    """Profit falls and welfare rises with the weight. Only noise or rounding can say otherwise."""
    profits = np.minimum.accumulate([max(point.profit, least) for point in points]).tolist()
    welfares = np.maximum.accumulate([point.welfare for point in points]).tolist()
    return [
        replace(point, profit=profit, welfare=welfare)
        for point, profit, welfare in zip(points, profits, welfares, strict=True)
    ]
