"""One rule that about breaks even, read off a frontier: quick, and never a lottery to draw."""

from dataclasses import replace

import numpy as np

from mechanism.results import DRAFTED, SAMPLED, Expected, no_surer_than
from mechanism.solution import Solution, reweighted
from mechanism.welfare.frontier import Frontier

# What quadrature may leave of a profit of zero, as a share of the welfare.
LEFT_OVER = 1e-6
LONGEST_STEP = 0.05
LOTTERY = (
    "Profit jumps past zero here, so breaking even exactly takes a lottery between this rule "
    "and one that loses."
)
NEARLY = "That weight is an estimate, and leaves a small loss."


def nearly_even(monopoly: Solution, found: Frontier) -> tuple[Solution, str, float]:
    """With a note on how it falls short, and the error in the frontier's profit there."""
    even, note = found._break_even, found.note
    optimal = _corrected(reweighted(monopoly, even.weight), found)
    if _misses_zero(optimal, even.profit_error):
        optimal = reweighted(monopoly, found._safe_weight)
        note = note or LOTTERY * (optimal.expected().exact and _misses_zero(optimal, 0))
    result = optimal.expected()
    if result.method == SAMPLED and result.profit < -3 * result.standard_error:
        note = note or NEARLY
    return optimal, note, even.profit_error


def as_breaking_even(result: Expected, frontier_error: float) -> Expected:
    """A draft is no surer than its weight, and what quadrature leaves over is no profit."""
    if result.method == DRAFTED:
        result = no_surer_than(result, frontier_error)
    is_zero = abs(result.profit) <= LEFT_OVER * abs(result.welfare)
    return replace(result, profit=0.0) if is_zero else result


def _corrected(optimal: Solution, found: Frontier) -> Solution:
    """The frontier's draws are fewer than the solution's, so take one step along its slope."""
    result = optimal.expected()
    if result.method != SAMPLED or not _is_off(optimal, result.standard_error):
        return optimal
    slope = np.interp(optimal.weight, found.weight, np.gradient(found.profit, found.weight))
    if slope < 0 and abs(step := result.profit / slope) < LONGEST_STEP:
        return reweighted(optimal, min(max(optimal.weight - step, 0), 1))
    return optimal


def _misses_zero(optimal: Solution, error: float) -> bool:
    result = optimal.expected()
    return _is_off(optimal, 3 * (result.standard_error + error) + LEFT_OVER * abs(result.welfare))


def _is_off(optimal: Solution, allowed: float) -> bool:
    """A profit at weight 1 is no miss: no weight could give it away."""
    profit = optimal.expected().profit
    return abs(profit) > allowed and (profit < 0 or optimal.weight < 1)
