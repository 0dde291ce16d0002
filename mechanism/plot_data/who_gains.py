"""The numbers behind the plot of profit against buyers' surplus, for one solved economy."""

from dataclasses import dataclass

from mechanism.formats.catalogue import EVERY_FORMAT, OPTIMUM, Sharing
from mechanism.formats.comparison import compare_with
from mechanism.model.results import UNCHECKED, Expected
from mechanism.solving.interactive import page_draws
from mechanism.solving.solution import Solution, mechanism_of, monopoly_of
from mechanism.welfare.break_even import Point
from mechanism.welfare.frontier import Frontier, trace


@dataclass(frozen=True)
class Dot:
    """One format. `strategy_proof` is None where a draft has not searched for lies."""

    expected: Expected
    strategy_proof: bool | None
    reason: str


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
    # Each further search for lies would take as long as the whole frontier.
    found = trace(solution, page_draws(solution.economy, headline=False), searched=(0,))
    last = found.weight, found.profit, found.welfare, found.profit_error, found.welfare_error
    efficient = Point(*(float(column[-1]) for column in last))
    dots, factors = format_dots(solution), solution.economy.factors
    even = found._break_even
    return WhoGains(found, even.point, even.losing is not None, efficient, dots, factors)


def format_dots(solution: Solution) -> dict[str, Dot]:
    """Every key of `selling_format`."""
    monopoly, results = monopoly_of(solution), compare_with(solution)
    optimum, dots = mechanism_of(monopoly), {}
    for key, entry in EVERY_FORMAT.items():
        if isinstance(entry, Sharing):
            sharing = entry.rule(optimum)
            result, check = sharing.expected, sharing.incentives
        elif entry is OPTIMUM and monopoly.status == UNCHECKED:
            dots[key] = Dot(results[key], None, "A draft does not search for lies.")
            continue
        else:
            result, check = results[key], entry.incentives(optimum)
        dots[key] = Dot(result, check.holds, check.detail)
    return dots
