"""How many draws a page can afford, so that it answers within the budget of docs/performance.md."""

from mechanism.expectations.draws import REPLICATES, default_draws
from mechanism.model.economy import Economy
from mechanism.solving.solution import Solution, solve
from mechanism.support.effort import FULL

# A value that does not factor costs N times as much for each draw.
UNFACTORED_DRAWS = 2048
# For one point among many on a plot, where an error of under a pixel will do. A value that does
# not factor gets a quarter of these.
POINT_DRAWS, DRAFT_POINT_DRAWS = 2048, 128


def refined_draws(economy: Economy) -> int:
    """Those behind a page's headline, which a copied script must use to get the same numbers."""
    return default_draws(economy.buyers, FULL) if economy.factors else UNFACTORED_DRAWS


def page_draws(economy: Economy, headline: bool = True) -> int:
    """A draft is an economy whose distribution was tabulated for one."""
    effort = economy.distribution.effort
    draws = DRAFT_POINT_DRAWS if effort.error else POINT_DRAWS
    draws = refined_draws(economy) if headline else draws // (1 if economy.factors else 4)
    if effort.error:
        dearer = 1 if economy.factors else max(4, economy.buyers // 4)
        draws = min(draws, default_draws(economy.buyers, effort)) // dearer
    return max(draws, REPLICATES)


def solve_for_a_page(economy: Economy, headline: bool = True) -> Solution:
    return solve(economy, draws=page_draws(economy, headline))
