"""The numbers behind the plot of profit against buyers' surplus, for one solved economy."""

from dataclasses import dataclass

import numpy as np

from mechanism.formats.catalogue import EVERY_FORMAT, OPTIMUM
from mechanism.formats.comparison import compare_with
from mechanism.model.results import DRAFTED, ESTIMATES, SAMPLED, UNCHECKED, Expected
from mechanism.solving.interactive import POINT_DRAWS
from mechanism.solving.solution import Solution, if_honest, mechanism_of, monopoly_of
from mechanism.welfare.break_even import Point
from mechanism.welfare.frontier import WEIGHTS, Frontier, frontier_draws, trace

# For a draft, and for a value that needs ironing for each size. Profit is flat near 0.
FEW_WEIGHTS = np.array([0, 0.35, 0.6, 0.75, 0.9, 1])


@dataclass(frozen=True)
class Dot:
    """One format. `strategy_proof` is None where a draft has not searched for lies."""

    expected: Expected
    strategy_proof: bool | None


@dataclass(frozen=True)
class WhoGains:
    frontier: Frontier
    # The second best. It is the efficient point if that makes no loss.
    break_even: Point
    by_lottery: bool
    efficient: Point
    dots: dict[str, Dot]
    # With v = g(k)·θ honesty pays at every weight. Otherwise it has to be checked.
    factors: bool


def who_gains(solution: Solution) -> WhoGains:
    """The same for every weight."""
    # A page can afford fewer weights and draws than `frontier` takes. Each further search for lies
    # would take as long as the whole frontier.
    sampled = mechanism_of(solution).expectations.method == SAMPLED
    few = if_honest(monopoly_of(solution)).method == DRAFTED or not solution.economy.factors
    weights = FEW_WEIGHTS if few else WEIGHTS[::2] if sampled else WEIGHTS
    found = trace(solution, min(frontier_draws(solution), POINT_DRAWS), weights, searched=(0,))
    last = found.weight, found.profit, found.welfare, found.profit_error, found.welfare_error
    efficient = Point(*(float(column[-1]) for column in last))
    dots, factors = format_dots(solution), solution.economy.factors
    even = found._break_even
    by_lottery = even.losing is not None and found.method not in ESTIMATES
    return WhoGains(found, even.point, by_lottery, efficient, dots, factors)


def format_dots(solution: Solution) -> dict[str, Dot]:
    """Every key of `selling_format`."""
    monopoly, results, dots = monopoly_of(solution), compare_with(solution), {}
    for key, entry in EVERY_FORMAT.items():
        running = entry.run(mechanism_of(monopoly))
        unchecked = entry is OPTIMUM and monopoly.status == UNCHECKED
        honest = None if unchecked else running.incentives.holds
        dots[key] = Dot(results.get(key) or running.expected, honest)
    return dots
