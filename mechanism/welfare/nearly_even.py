"""One rule that about breaks even, read off a frontier: quick, and never a lottery to draw."""

from dataclasses import replace

import numpy as np

from mechanism.results import DRAFTED, SAMPLED, Expected, no_surer_than
from mechanism.solution import Solution, mechanism_of, reweighted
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
    clearly_gains = found.profit[-1] > 3 * found.profit_error[-1]
    if found.method != SAMPLED or found.note or clearly_gains:
        return optimal
    # The cutoffs take most of the time, and a quarter of them tell the step nearly as well.
    profit = replace(mechanism_of(optimal), draws=optimal.draws // 4).expected.profit
    slope = np.interp(optimal.weight, found.weight, np.gradient(found.profit, found.weight))
    if found.weight[-2] < optimal.weight < 1:
        # Profit may fall off a cliff between the last two weights of the frontier.
        slope = min(slope, (found.profit[-1] - profit) / (1 - optimal.weight))
    if slope < 0 and abs(step := profit / slope) < LONGEST_STEP:
        return reweighted(optimal, min(max(optimal.weight - step, 0), 1))
    return optimal


def _misses_zero(optimal: Solution, error: float) -> bool:
    """A profit at weight 1 is no miss: no weight could give it away."""
    result = optimal.expected()
    allowed = 3 * (result.standard_error + error) + LEFT_OVER * abs(result.welfare)
    return abs(result.profit) > allowed and (result.profit < 0 or optimal.weight < 1)
