"""Simpler ways to sell, each run in the user's economy with incentive-compatible payments."""

from dataclasses import replace

import numpy as np

from mechanism.formats.catalogue import FIRST_BEST, OPTIMUM, SIMPLER
from mechanism.model.economy import Economy
from mechanism.model.results import OPTIMAL, UPPER_BOUND, Expected, held_within
from mechanism.solving.notebook import comparison_html
from mechanism.solving.solution import Solution, mechanism_of, monopoly_of, solve
from mechanism.support.lazy import once


class Comparison(dict[str, Expected]):
    """A dict that shows itself as a table in a notebook."""

    def _repr_html_(self) -> str:
        return comparison_html(self)


def compare(economy: Economy, *, draws: int | None = None, seed: int = 0) -> dict[str, Expected]:
    """Expected values of the optimal mechanism, the simpler formats and the first best."""
    return Comparison(compare_with(solve(economy, draws=draws, seed=seed)))


def compare_with(solution: Solution) -> dict[str, Expected]:
    """The formats do not depend on the solution's weight: "optimal" is the most profitable."""
    return _formats_beside(monopoly_of(solution))


def gain_over_a_price(solution: Solution) -> float | None:
    """The most profit as a multiple of the best posted price's, less 1. None if no price earns."""
    monopoly = monopoly_of(solution)
    offer = mechanism_of(monopoly).posted_price
    return monopoly.expected().profit / offer.profit - 1 if offer and offer.profit > 0 else None


@once
def _formats_beside(optimal: Solution) -> dict[str, Expected]:
    """Estimates are held to the order that theory proves, at the price of wider errors."""
    optimum, best = mechanism_of(optimal), optimal.expected()
    ceiling = best.profit if optimal.status == OPTIMAL else np.inf
    simpler = {}
    for entry in SIMPLER:
        floor = -np.inf if entry.can_lose else 0.0
        simpler[entry.key] = held_within(entry.run(optimum).expected, profit=(floor, ceiling))
    most = max(result.welfare for result in (best, *simpler.values()))
    efficient = held_within(optimum.first_best, welfare=(most, np.inf))
    results = {
        OPTIMUM.key: best,
        **{k: held_within(r, welfare=(-np.inf, efficient.welfare)) for k, r in simpler.items()},
        FIRST_BEST.key: _all_to_the_seller(efficient),
    }
    if optimal.status == UPPER_BOUND and not optimum.values_increase.holds:
        # Where value falls with the type, no cutoff rule is incentive compatible either.
        return {key: replace(result, status=UPPER_BOUND) for key, result in results.items()}
    return results


def _all_to_the_seller(efficient: Expected) -> Expected:
    error = efficient.errors["welfare"]
    return replace(
        efficient,
        profit=efficient.welfare,
        buyer_surplus=0.0,
        standard_error=error,
        errors=efficient.errors and efficient.errors | {"profit": error, "buyer_surplus": 0.0},
        status=UPPER_BOUND,
    )
