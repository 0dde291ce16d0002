"""Simpler ways to sell, each run in the user's economy with incentive-compatible payments."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from mechanism.allocation.rule import Rule
from mechanism.allocation.virtual_values import (
    GeneralVirtualValues,
    LinearVirtualValues,
    VirtualValues,
)
from mechanism.arguments import Array
from mechanism.distributions.ironing import BySize
from mechanism.economy import Economy
from mechanism.expectations.pricing import best_offer, offer_expectations
from mechanism.results import OPTIMAL, UPPER_BOUND, Expected, bounded
from mechanism.solution import Solution, regions_of, solve
from mechanism.two_buyers.polygons import ConsumerSet


def compare(economy: Economy, *, draws: int | None = None, seed: int = 0) -> dict[str, Expected]:
    """Expected values of the optimal mechanism, five simpler formats and the first best."""
    return compare_with(solve(economy, draws=draws, seed=seed))


def compare_with(optimal: Solution) -> dict[str, Expected]:
    best = optimal.expected()
    results = {"optimal": best, **one_price_formats(optimal), "myerson": optimal._auction}
    ceiling = best.profit if optimal.status == OPTIMAL else np.inf
    for key in ("guth_hellwig", "cornelli"):
        result = optimal._expected_of(optimal._model_of(_rule_of(optimal, key)))
        # Only Cornelli, who misjudges the economy, can lose money.
        results[key] = bounded(result, profit=(-np.inf if key == "cornelli" else 0, ceiling))
    known = optimal._expected_of(optimal._model_of(_rule_of(optimal, "first_best")))
    known = bounded(known, welfare=(max(result.welfare for result in results.values()), np.inf))
    for key in ("guth_hellwig", "cornelli"):
        results[key] = bounded(results[key], welfare=(-np.inf, known.welfare))
    error = known.errors.get("welfare", 0.0)
    results["first_best"] = replace(
        known,
        profit=known.welfare,
        buyer_surplus=0.0,
        standard_error=error,
        errors=known.errors and known.errors | {"profit": error, "buyer_surplus": 0.0},
        status=UPPER_BOUND,
    )
    if not optimal._incentives.holds and not optimal.assumptions()[0].holds:
        # Where value falls with the type, no cutoff rule is incentive compatible either.
        return {key: replace(result, status=UPPER_BOUND) for key, result in results.items()}
    return results


def one_price_formats(optimal: Solution) -> dict[str, Expected]:
    economy, backed = optimal.economy, optimal._crowdfunding
    crowdfunding = offer_expectations(economy, backed)
    if backed is None or backed.minimum == 1:
        return {"posted_price": crowdfunding, "crowdfunding": crowdfunding}
    posted = offer_expectations(economy, best_offer(economy, crowdfund=False))
    return {"posted_price": posted, "crowdfunding": crowdfunding}


def format_regions(optimal: Solution, key: str) -> dict[ConsumerSet, Array]:
    """The two-buyer regions of "myerson", "guth_hellwig", "cornelli" or "first_best"."""
    return regions_of(_rule_of(optimal, key))


def _rule_of(optimal: Solution, key: str) -> Rule:
    economy = optimal.economy
    if key == "first_best":
        return Rule(economy, _full_values(economy), economy.net_income)
    if key == "cornelli":
        return Rule(economy, _without_effects(economy), np.full(economy.buyers, -economy.cost))
    return optimal._rule.restricted_to({"myerson": 1, "guth_hellwig": economy.buyers}[key])


def _full_values(economy: Economy) -> VirtualValues:
    types = economy.distribution
    if economy.weights is None:
        curves = [types.full_value(partial(economy.worth, size=size)) for size in economy.sizes]
        return GeneralVirtualValues(types, economy.worth, curves, economy.worth)
    return LinearVirtualValues(types, economy.weights, types.full_value(None))


def _without_effects(economy: Economy) -> VirtualValues:
    """Every audience size gets the value averaged over the sizes."""
    types = economy.distribution
    if economy.weights is not None:
        weights = np.full(economy.buyers, economy.weights.sum() / economy.buyers)
        return LinearVirtualValues(types, weights, types.virtual_type)

    def average(theta: Array) -> Array:
        return economy.worth(theta[..., None], economy.sizes).mean(axis=-1)

    def every_size(function: Callable[[Array], Array]) -> BySize:
        return lambda theta, size: function(theta) + 0 * size

    (curve,) = types.iron(every_size(average), 1)
    return GeneralVirtualValues(
        types, every_size(average), [curve] * economy.buyers, every_size(curve)
    )
