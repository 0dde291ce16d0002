"""The weight on the buyers: from its setting to a solution, a frontier and their words."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from layouts.figures.base import Plot
from layouts.figures.frontier import frontier_plot
from layouts.objective import Objective
from mechanism.frontier_data import WhoGains, who_gains
from mechanism.results import DRAFTED, SAMPLED, Expected, no_surer_than
from mechanism.solution import Solution, reweighted
from mechanism.welfare.break_even import Point
from mechanism.welfare.frontier import Frontier, trace

from .economies import Market, Pair
from .memory import remembered
from .view import View

# What quadrature may leave of a profit of zero, as a share of the welfare.
LEFT_OVER = 1e-6
LONGEST_STEP = 0.05
LOTTERY = (
    "Profit jumps past zero here, so breaking even exactly takes a lottery between this rule "
    "and one that loses."
)
NEARLY = "That weight is an estimate, and leaves a small loss."


def solved(economy: Pair | Market, buyers: int) -> Solution:
    return economy.solve() if isinstance(economy, Pair) else economy.solve(buyers)


@remembered
def _frontier(economy: Pair | Market, buyers: int) -> Frontier:
    # Each further search for lies would take as long as the whole frontier.
    return trace(solved(economy, buyers), searched=(0,))


@remembered
def gains_in(economy: Pair | Market, buyers: int) -> WhoGains:
    return who_gains(solved(economy, buyers), found=_frontier(economy, buyers))


def weighted(
    economy: Pair | Market, weight: float | None, buyers: int = 2
) -> tuple[Solution, Objective]:
    """With no weight, the one that just breaks even."""
    monopoly = solved(economy, buyers)
    if weight is not None:
        return reweighted(monopoly, weight), Objective(weight)
    found = _frontier(economy, buyers)
    optimal, note = reweighted(monopoly, found._break_even.weight), found.note
    result = optimal.expected()
    if (
        result.method == SAMPLED
        and (optimal.weight < 1 or result.profit < 0)
        and abs(result.profit) > result.standard_error
    ):
        # The frontier's draws are fewer than the solution's, so take one step along its slope.
        slope = np.interp(optimal.weight, found.weight, np.gradient(found.profit, found.weight))
        if slope < 0 and abs(step := result.profit / slope) < LONGEST_STEP:
            optimal = reweighted(monopoly, min(max(optimal.weight - step, 0), 1))
    if _misses_zero(optimal, found._break_even.profit_error):
        optimal = reweighted(monopoly, found._safe_weight)
        note = note or LOTTERY * (optimal.expected().exact and _misses_zero(optimal, 0))
    result = optimal.expected()
    if result.method == SAMPLED and result.profit < -3 * result.standard_error:
        note = note or NEARLY
    return optimal, Objective(optimal.weight, True, note, found._break_even.profit_error)


def _misses_zero(optimal: Solution, error: float) -> bool:
    result = optimal.expected()
    allowed = 3 * (result.standard_error + error) + LEFT_OVER * abs(result.welfare)
    return abs(result.profit) > allowed and (result.profit < 0 or optimal.weight < 1)


def headline_result(optimal: Solution, objective: Objective) -> Expected:
    result = optimal.expected()
    if objective.breaks_even and result.method == DRAFTED:
        result = no_surer_than(result, objective.error)
    is_zero = objective.breaks_even and abs(result.profit) <= LEFT_OVER * abs(result.welfare)
    return replace(result, profit=0.0) if is_zero else result


def frontier_of(economy: Pair | Market, optimal: Solution) -> Callable[[], Plot]:
    return lambda: frontier_plot(
        gains_in(economy, optimal.economy.buyers), Point.of(optimal.weight, optimal.expected())
    )


def name_the_objective(
    view: View, objective: Objective, follow: Iterable[str], for_profit: Iterable[str] = ()
) -> None:
    """Says of each plot whether it follows the weight, or speaks of profit whatever it is."""

    def marked(draw: Callable[[], Plot], mark: Callable[[Plot], Plot]) -> Callable[[], Plot]:
        return lambda: mark(draw())

    for names, mark in ((follow, objective.weighted), (for_profit, objective.unweighted)):
        view.plots |= {name: marked(view.plots[name], mark) for name in names}
    if objective.breaks_even:
        view.chosen["weight"] = objective.weight
    view.texts["objective"] = f"Here she seeks {objective.aim}. {objective.note}".strip()
    view.texts["weight-note"] = objective.note
