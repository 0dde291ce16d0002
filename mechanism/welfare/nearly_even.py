"""One rule that about breaks even, read off a frontier: quick, and never a lottery to draw."""

import math
from dataclasses import replace

import numpy as np

from mechanism.model.results import DRAFTED, SAMPLED, Expected, no_surer_than
from mechanism.solving.solution import Solution, mechanism_of, reweighted
from mechanism.welfare.frontier import Frontier

# What quadrature may leave of a profit of zero, as a share of the welfare.
LEFT_OVER = 1e-6
LONGEST_STEP = 0.05
# Tries to place a weight that is all but 1, and the nearest to 1 that they go.
CLIFF_ROUNDS, NEAREST_TO_ONE = 4, 1e-12
LOTTERY = (
    "Profit jumps past zero here, so breaking even exactly takes a lottery between this rule "
    "and one that loses."
)
NEARLY = "That weight is an estimate, and leaves a small loss."
SOME_PROFIT = "That weight is an estimate, and leaves some profit."


def nearly_even(monopoly: Solution, found: Frontier) -> tuple[Solution, str]:
    """With a note on how it falls short."""
    even, note = found._break_even, found.note
    optimal = _corrected(reweighted(monopoly, even.weight), found)
    nearer = found.method == SAMPLED and optimal.weight > found._safe_weight
    if _misses_zero(optimal, even.profit_error) and not (nearer and optimal.expected().profit > 0):
        optimal = reweighted(monopoly, found._safe_weight)
        note = note or LOTTERY * (optimal.expected().exact and _misses_zero(optimal, 0))
    result = optimal.expected()
    if result.method == SAMPLED and _misses_zero(optimal, 0):
        worth_saying = result.profit > result.welfare / 1000
        note = note or (NEARLY if result.profit < 0 else SOME_PROFIT * worth_saying)
    return optimal, note


def as_breaking_even(optimal: Solution, found: Frontier) -> Expected:
    """A draft is no surer than its weight, and what quadrature leaves over is no profit."""
    result = optimal.expected()
    if result.method == DRAFTED:
        left_over = result.profit * (optimal.weight < 1 or result.profit < 0)
        error = math.hypot(found._break_even.profit_error, left_over / 2)
        result = _moved_along(found, no_surer_than(result, error))
    is_zero = abs(result.profit) <= LEFT_OVER * abs(result.welfare)
    return replace(result, profit=0.0) if is_zero else result


def _moved_along(found: Frontier, result: Expected) -> Expected:
    """Where the frontier is steep, a little profit stands for a great deal of the rest."""
    profits = result.standard_error * np.array([-1, 0, 1])
    welfares = np.interp(profits, found.profit[::-1], found.welfare[::-1])
    shift = float(np.abs(np.diff(welfares)).max())
    share = min(shift / abs(result.welfare), 1) if result.welfare else 0.0
    more = {
        "welfare": shift,
        "buyer_surplus": shift,
        "audience": share * result.audience,
        "provision_probability": share * result.provision_probability,
    }
    errors = {name: math.hypot(own, more.get(name, 0)) for name, own in result.errors.items()}
    return replace(result, errors=errors)


def _corrected(optimal: Solution, found: Frontier) -> Solution:
    """The frontier's draws are fewer than the solution's, so take one step along its slope."""
    clearly_gains = found.profit[-1] > 3 * found.profit_error[-1]
    if found.method != SAMPLED or found.note or clearly_gains:
        return optimal
    on_the_cliff = found.weight[-2] < optimal.weight < 1 and found.profit[-1] < 0
    if on_the_cliff and not optimal.economy.distribution.discrete:
        return _down_the_cliff(optimal, -float(found.profit[-1]))
    profit = _roughly(optimal).profit
    slope = np.interp(optimal.weight, found.weight, np.gradient(found.profit, found.weight))
    if on_the_cliff:
        slope = min(slope, (found.profit[-1] - profit) / (1 - optimal.weight))
    if slope < 0 and abs(step := profit / slope) < LONGEST_STEP:
        return reweighted(optimal, min(max(optimal.weight - step, 0), 1))
    return optimal


def _down_the_cliff(optimal: Solution, loss: float) -> Solution:
    """Near weight 1, what is earned against the efficient rule's loss is a power of 1 − w.

    Where low types are rare that power is small, and the frontier's cells cannot follow it.
    """
    power, last = 1.0, None
    for _ in range(CLIFF_ROUNDS):
        result, rest = _roughly(optimal), 1 - optimal.weight
        if (covered := 1 + result.profit / loss) <= 0:
            break
        if last and covered != last[1] and rest != last[0]:
            power = min(max(math.log(covered / last[1]) / math.log(rest / last[0]), 0.1), 2)
        wanted = min(max(rest * covered ** (-1 / power), NEAREST_TO_ONE), 2 * LONGEST_STEP)
        optimal, last = reweighted(optimal, 1 - wanted), (rest, covered)
        near = abs(result.profit) < max(3 * result.standard_error, loss / 100)
        if near or wanted == NEAREST_TO_ONE:
            break
    return optimal


def _roughly(optimal: Solution) -> Expected:
    """The cutoffs take most of the time, and a quarter of them tell a step nearly as well."""
    return replace(mechanism_of(optimal), draws=optimal.draws // 4).expected


def _misses_zero(optimal: Solution, error: float) -> bool:
    """A profit at weight 1 is no miss: no weight could give it away."""
    result = optimal.expected()
    allowed = 3 * (result.standard_error + error) + LEFT_OVER * abs(result.welfare)
    return abs(result.profit) > allowed and (result.profit < 0 or optimal.weight < 1)
