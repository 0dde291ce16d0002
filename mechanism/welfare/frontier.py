"""The frontier from the most profit to the most welfare, as the weight on the buyers rises.

Each weight is solved as `solve` would, and all on the same draws, so that the curve is smooth.
"""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from mechanism.checks.assumptions import weakest
from mechanism.expectations.draws import affordable_draws
from mechanism.model.economy import Economy
from mechanism.model.results import (
    DRAFTED,
    OPTIMAL,
    SAMPLED,
    UNCHECKED,
    ArrayResult,
    Expected,
    held_within,
)
from mechanism.solving.notebook import frontier_html
from mechanism.solving.solution import (
    Solution,
    if_honest,
    monopoly_of,
    reweighted,
    solve,
    with_draws,
)
from mechanism.support.arguments import Array, buyers_weight, finite_array
from mechanism.support.effort import checkpoint
from mechanism.welfare.break_even import MOST_ROUNDS, BreakEven, Point, find_break_even

WEIGHTS = np.arange(21) / 20
# Unless draws are given, each weight above 0 gets a quarter of the usual ones, for twice the error.
# In a crowd it gets no more than this many draws times buyers, which take about 20 ms.
FEWER_DRAWS, MOST_ENTRIES = 4, 2**19
# An estimated frontier only marks where it breaks even, so a few further weights will do for that.
ESTIMATED_ROUNDS = {DRAFTED: 1, SAMPLED: 4}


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
    _break_even: BreakEven = field(repr=False)

    def _repr_html_(self) -> str:
        return frontier_html(self._shown())


def frontier(
    economy: Economy, weights: ArrayLike | None = None, *, draws: int | None = None, seed: int = 0
) -> Frontier:
    """Profit and welfare of `solve(economy, weight=w)` for w = 0, 0.05, …, 1, or for `weights`."""
    given = np.atleast_1d(finite_array("weights", WEIGHTS if weights is None else weights))
    if given.ndim != 1 or not given.size:
        raise ValueError("weights must be a flat list of at least one number from 0 to 1.")
    weights = np.array([buyers_weight(weight) for weight in given])
    monopoly = solve(economy, draws=draws, seed=seed)
    return trace(monopoly, monopoly.draws if draws else frontier_draws(monopoly), weights)


def frontier_draws(solution: Solution) -> int:
    """A draft's draws are few already."""
    if solution.economy.effort.error:
        return solution.draws
    return min(
        solution.draws // FEWER_DRAWS, affordable_draws(solution.economy.buyers, MOST_ENTRIES)
    )


def trace(
    solution: Solution,
    draws: int,
    weights: Array,
    searched: tuple[float, ...] = (0, 0.5, 1),
) -> Frontier:
    """The frontier of this solution's economy, whatever its own weight.

    It starts from the monopoly's own result, and takes `draws` for each further weight. Its status
    is the weakest at the weights `searched`. Single crossing holds for every weight if it does for
    0 and 1, but ironing may differ between.
    """
    monopoly, quicker = monopoly_of(solution), with_draws(solution, draws)
    status = weakest(*(reweighted(monopoly, weight).status for weight in searched))

    def result_at(weight: float) -> Expected:
        checkpoint()
        return if_honest(reweighted(quicker, weight) if weight else monopoly)

    method = result_at(0).method
    grid = np.union1d(weights, [0, 1]).tolist()
    results = list(map(result_at, grid))
    if status in (OPTIMAL, UNCHECKED):
        results = _in_order(results)
    points = list(map(Point.of, grid, results))
    rounds = ESTIMATED_ROUNDS.get(method, MOST_ROUNDS)
    even = find_break_even(monopoly, lambda w: Point.of(w, result_at(w)), points, rounds)
    chosen = [points[index] for index in np.searchsorted(grid, weights)]
    columns = ("weight", "profit", "welfare", "buyer_surplus", "profit_error", "welfare_error")
    arrays = {name: np.array([getattr(point, name) for point in chosen]) for name in columns}
    return Frontier(**arrays, method=method, status=status, note=even.note, _break_even=even)


def _in_order(results: list[Expected]) -> list[Expected]:
    """Profit falls and welfare rises with the weight. An estimate that says otherwise is moved."""
    ordered = results[:1]
    for result in results[1:]:
        last = ordered[-1]
        ordered.append(held_within(result, (-np.inf, last.profit), (last.welfare, np.inf)))
    return ordered
