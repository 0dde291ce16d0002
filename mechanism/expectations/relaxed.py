"""Upper bounds: what a seller could reach if a higher type did not have to be served first.

Both are for a value that does not factor, and rank the buyers afresh for every audience size.
"""

import numpy as np

from mechanism.allocation.kernel import best_audience, best_if_made, highest_totals
from mechanism.allocation.rule import Rule
from mechanism.allocation.virtual_values import GeneralVirtualValues
from mechanism.expectations.averaging import seating
from mechanism.expectations.draws import Batch, Sample
from mechanism.expectations.estimator import Estimator, Served, mean_and_error
from mechanism.model.results import Expected
from mechanism.support.effort import few_at_a_time


def gap_to_the_bound(rule: Rule, sample: Sample) -> tuple[float, float]:
    """How far the rule's objective falls short of the best with no ironing, and the error.

    No mechanism can beat the rule's objective plus this gap. The difference in each profile is
    far less noisy than the bound itself, since both serve the rare types that matter most.
    """
    psi, income = rule.psi, rule.economy.net_income
    assert isinstance(psi, GeneralVirtualValues)
    unironed = psi.unironed(psi.nodes[:, None], psi.sizes)

    def shortfall(batch: Batch) -> Served:
        size, margin, seats = seating(rule, batch)
        gap = np.empty(size.size)
        for rows in few_at_a_time(size.size, psi.sizes.size**2):
            scores = psi.read_off(unironed, batch.theta[rows])
            in_its_audience = scores[np.arange(len(scores)), :, size[rows] - 1]
            own = (seats[rows] * in_its_audience).sum(axis=1) + income[size[rows] - 1]
            best = best_audience(highest_totals(scores) + income)[1]
            gap[rows] = best - np.where(margin[rows] >= 0, own, 0)
        # A gap counts whether or not the rule makes the good.
        return Served(size, np.zeros(size.size), gap, gap)

    estimator = Estimator.of(rule.economy, sample, shortfall)
    totals = estimator.books().value
    mean, error = mean_and_error(totals, psi.scale / sample.profile_draws)
    return float(mean), float(error)


def first_best_in_any_order(rule: Rule, sample: Sample) -> Expected:
    """For a value that falls with the type somewhere, so that no cutoffs describe it."""
    psi, economy = rule.psi, rule.economy
    assert isinstance(psi, GeneralVirtualValues)
    worth = economy.worth(psi.nodes[:, None], psi.sizes)

    def serve(batch: Batch) -> Served:
        parts = few_at_a_time(len(batch.theta), psi.sizes.size**2)
        totals = np.vstack([highest_totals(psi.read_off(worth, batch.theta[i])) for i in parts])
        size, welfare = best_if_made(totals + economy.net_income)
        value = welfare - economy.net_income[size - 1]
        return Served(size, welfare, value, value)

    estimator = Estimator.of(economy, sample, serve)
    return estimator.expected(estimator.books(), psi.scale)
