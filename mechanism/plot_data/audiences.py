"""The numbers behind the plots of many buyers, and of the same economy with more or fewer."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from mechanism.model.economy import Economy
from mechanism.model.results import Expected, Interim
from mechanism.plot_data.curves import action_window, plotted_types
from mechanism.solving.interactive import solve_for_a_page
from mechanism.solving.solution import Solution, mechanism_of
from mechanism.support.arguments import Array

# The numbers of buyers whose curves are drawn, and those whose profits are. A draft has the first.
CURVE_SIZES = (2, 10, 100, 1000)
PROFIT_SIZES = (1, 2, 3, 5, 10, 20, 50, 100, 300, 1000)
# A value that does not factor needs a curve for each audience size, so it stops here.
MOST_UNFACTORED = 20
# An audience counts as worthless below this share of the best one's value.
WORTHLESS = 1e-3
# The accuracy of quadrature: an event that is less likely is not mentioned.
NEVER = 1e-9
GOLDEN = (5**0.5 - 1) / 2


def worthless_audience(optimal: Solution) -> tuple[int, float] | None:
    """The likeliest audience that is served only for its side income, and the chance of any."""
    economy = optimal.economy
    worth = economy.worth(max(group.types.mean for group in economy.groups), economy.sizes)
    chances = np.array(optimal.expected().audience_distribution[1:])
    chances *= (np.abs(worth) <= WORTHLESS * worth.max()) & (economy.net_income > 0)
    return (int(chances.argmax()) + 1, float(chances.sum())) if chances.sum() > NEVER else None


@dataclass(frozen=True)
class Growth:
    """By the number of buyers: Q for a few, and a posted price's and the optimum's results."""

    curves: dict[int, Interim]
    posted: dict[int, float]
    optimal: list[Expected]


def growth(economy_of: Callable[[int], Economy | None], factors: bool, draft: bool) -> Growth:
    """`economy_of(N)` is the economy with N buyers, or None to leave that number out."""
    largest = PROFIT_SIZES[-1] if factors else MOST_UNFACTORED
    sizes = sorted({min(size, largest) for size in (CURVE_SIZES if draft else PROFIT_SIZES)})
    economies = filter(None, map(economy_of, sizes))
    solutions = {economy.buyers: solve_for_a_page(economy, headline=False) for economy in economies}
    drawn = {n: optimal for n, optimal in solutions.items() if n in (*CURVE_SIZES, largest)}
    offers = {n: mechanism_of(optimal).posted_price for n, optimal in solutions.items()}
    return Growth(
        _curves_side_by_side(drawn, 21 if draft else 81),
        {n: offer.profit if offer else 0.0 for n, offer in offers.items()},
        [optimal.expected() for optimal in solutions.values()],
    )


def _curves_side_by_side(solutions: dict[int, Solution], points: int) -> dict[int, Interim]:
    """Each curve over one common range of types, and finely where it changes."""
    windows = {buyers: action_window(optimal) for buyers, optimal in solutions.items()}
    curves = {}
    for buyers, optimal in solutions.items():
        types = optimal.economy.distribution
        whole = types.low, max(high for _, high in windows.values())
        own = plotted_types(optimal, points, windows[buyers])
        theta = np.unique(np.append(own, np.linspace(*whole, 41)).clip(max=types.high))
        curves[buyers] = replace(optimal.interim(theta), by_audience=np.empty(0))
    return curves


def typical_others(economy: Economy) -> Array:
    """Types for buyers 3 to N: even quantiles of each group, in an order that spreads them out."""

    def quantiles(group: int, columns: Array) -> Array:
        shares = np.arange(0.5, columns.size) / columns.size
        # Steps of the golden ratio, so that the first few already cover the range.
        order = np.argsort(np.argsort((0.8 + np.arange(columns.size) * GOLDEN) % 1))
        return economy.groups[group].types.quantile(shares[order])

    return economy.by_group(quantiles, np.zeros(economy.buyers - 2), without=(0, 1))
