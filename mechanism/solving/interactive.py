"""How many draws a page can afford, so that it answers within the budget of docs/performance.md."""

from mechanism.expectations.draws import REPLICATES, affordable_draws, default_draws
from mechanism.model.economy import Economy
from mechanism.solving.solution import Solution, solve, with_draws
from mechanism.support.lazy import once

# A value that does not factor costs N times as much for each draw.
UNFACTORED_DRAWS = 2048
# For one point among many on a plot, where an error of under a pixel will do. A value that does
# not factor gets a quarter of these.
POINT_DRAWS = 2048
# Draws times buyers in the search for breaking even, which solves about ten weights.
SEARCH_ENTRIES = 2**21


def page_draws(economy: Economy, headline: bool = True) -> int:
    """A draft is an economy whose distribution was tabulated for one."""
    effort = economy.effort
    draws = default_draws(economy.buyers, effort)
    if not headline:
        draws = min(draws, POINT_DRAWS)
    if not economy.factors:
        draws = min(draws, UNFACTORED_DRAWS)
        if effort.error:
            draws //= max(4, economy.buyers // 4)
        elif not headline:
            draws //= 4
    return max(draws, REPLICATES)


def solve_for_a_page(economy: Economy, headline: bool = True) -> Solution:
    return solve(economy, draws=page_draws(economy, headline))


@once
def for_a_search(monopoly: Solution) -> Solution:
    """In a crowd, the same solution on fewer draws."""
    affordable = affordable_draws(monopoly.economy.buyers, SEARCH_ENTRIES)
    return with_draws(monopoly, min(monopoly.draws, affordable))
