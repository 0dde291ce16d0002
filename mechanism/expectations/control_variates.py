"""Control variates: formats whose expected profit is known show how far a sample is off.

Crowdfunding tracks the optimum where the audience is a crowd, and an auction where it is a few.
"""

from collections.abc import Iterable
from itertools import combinations

import numpy as np

from mechanism.allocation.rule import Rule, pick
from mechanism.allocation.virtual_values import LinearVirtualValues
from mechanism.arguments import Array
from mechanism.expectations.draws import REPLICATES, Batch, mean_and_error
from mechanism.expectations.pricing import Offer, offer_at
from mechanism.results import Expected

# A control must cut the standard errors by this much, so that it is not chosen by chance.
WORTHWHILE = 0.9
FEW_DRAWS = 256


def control_errors(
    rule: Rule, profiles: Iterable[Batch], offer: Offer | None, auction: Expected
) -> Array:
    """Each format's sampled profit less its known one: a row for each replicate."""
    economy, psi = rule.economy, rule.psi
    if offer:
        # Virtual values give an offer's profit only if its cutoff splits no ironed interval.
        ends = np.concatenate(psi.curve(1).tied_with(np.array([offer.cutoff])))
        offer = offer_at(economy, ends[np.isfinite(ends)], crowdfund=True)
    sold, backed = np.zeros((2, REPLICATES))
    for batch in profiles:
        alone = psi.at(batch.keys[:, 0], 1, interpolated=True) + economy.net_income[0]
        sold += batch.total(np.maximum(alone, 0) - auction.profit, REPLICATES)
        if offer:
            backs = batch.theta >= offer.cutoff
            backers = backs.sum(axis=1)
            size = np.maximum(backers, 1)
            if isinstance(psi, LinearVirtualValues):
                virtual = psi.at(pick(batch.key_sums, size - 1), size)
            else:
                each = psi.at(batch.keys, size[:, None], interpolated=True)
                virtual = np.einsum("ij,ij->i", backs, each)
            profit = np.where(backers >= offer.minimum, virtual + economy.net_income[size - 1], 0)
            backed += batch.total(profit - offer.profit, REPLICATES)
    return np.column_stack([sold, backed])


def without_noise(
    totals: Array, controls: Array | None, unseen: float, draws: int
) -> tuple[Array, Array]:
    """Each column's mean and standard error, by regression on the controls that help.

    All columns use the same controls, so that a sum of columns stays their sum.
    """
    best = plain = mean_and_error(totals, unseen)
    if controls is None or not unseen:
        return best
    varied = [column for column in controls.T if column.std() > 1e-9 * unseen]
    for count in range(1, len(varied) + 1):
        for chosen in combinations(varied, count):
            mean, error = _intercept(totals, np.column_stack(chosen))
            if draws < FEW_DRAWS:
                # So few may miss a control's rare values, so doubt its correction as it is loose.
                error = np.hypot(error, (mean - plain[0]) * error / plain[1])
            error = np.hypot(error, unseen)
            if np.prod(error / best[1]) < WORTHWHILE ** len(error):
                best = mean, error
    return best


def _intercept(totals: Array, controls: Array) -> tuple[Array, Array]:
    """What the totals would be, had the controls no error."""
    design = np.column_stack([np.ones(len(controls)), controls / controls.std(axis=0)])
    inverse = np.linalg.pinv(design, rcond=1e-9)
    mean = totals.mean(axis=0)
    fit = inverse @ (totals - mean)
    variance = ((totals - mean - design @ fit) ** 2).sum(axis=0) / np.subtract(*design.shape)
    return mean + fit[0], np.sqrt(variance * (inverse[0] @ inverse[0]))
