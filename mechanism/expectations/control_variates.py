"""Control variates: formats whose expected profit is known show how far a sample is off.

Crowdfunding tracks the optimum where the audience is a crowd, and an auction where it is a few.
"""

from collections.abc import Iterable
from functools import cache
from itertools import product

import numpy as np

from mechanism.allocation.rule import Rule, first_sums
from mechanism.allocation.virtual_values import LinearVirtualValues
from mechanism.expectations.draws import REPLICATES, Batch, mean_and_error
from mechanism.expectations.pricing import Offer, offer_at
from mechanism.support.arguments import Array
from mechanism.support.lazy import once

# A control must cut the standard errors by this much, so that it is not chosen by chance.
WORTHWHILE = 0.9
FEW_DRAWS = 256


@once
def auction_on_the_grid(rule: Rule) -> float:
    """The best auction's profit, as accurate as the grid and ten times as fast as quadrature.

    It is the mean of the highest buyer's virtual profit, where that is positive. Each rise in that
    profit counts by the chance that somebody lies above it.
    """
    psi, buyers, income = rule.psi, rule.economy.buyers, rule.economy.net_income[:1]
    nodes = getattr(psi.curve(1), "nodes", psi.types.nodes)
    if (reserve := psi.first(1, -income)[0]) > nodes[-1]:
        return 0.0
    theta = np.append(reserve, nodes[nodes > reserve])
    profit = psi.at(psi.key(theta, interpolated=True), 1, interpolated=True) + income
    above = psi.types.tabulated_survival(theta)
    with np.errstate(divide="ignore", invalid="ignore"):
        log_below = np.log1p(-above)
        somebody = -np.expm1(buyers * log_below)
        # In a crowd that chance bends sharply within a cell, so take its exact mean there.
        mean = np.diff(above + np.expm1((buyers + 1) * log_below) / (buyers + 1)) / np.diff(above)
    chance = somebody[1:]
    if not psi.types.discrete:
        chance = np.fmin(np.fmax(mean, chance), somebody[:-1])
    return float(profit[0] * somebody[0] + np.diff(profit) @ chance)


def control_errors(rule: Rule, profiles: Iterable[Batch], offer: Offer | None) -> Array:
    """Each format's sampled profit less its known one: a row for each replicate."""
    economy, psi = rule.economy, rule.psi
    if offer:
        # Virtual values give an offer's profit only if its cutoff splits no ironed interval.
        ends = np.concatenate(psi.curve(1).tied_with(np.array([offer.cutoff])))
        offer = offer_at(economy, ends[np.isfinite(ends)], crowdfund=True)
    sold, backed = np.zeros((2, REPLICATES))
    for batch in profiles:
        alone = psi.at(batch.keys[:, 0], 1, interpolated=True) + economy.net_income[0]
        sold += batch.total(np.maximum(alone, 0) - auction_on_the_grid(rule), REPLICATES)
        if offer:
            backs = batch.theta >= offer.cutoff
            backers = backs.sum(axis=1)
            size = np.maximum(backers, 1)
            if isinstance(psi, LinearVirtualValues):
                virtual = psi.at(first_sums(batch.keys, size), size)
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
    spread = controls.std(axis=0)
    if not (varied := spread > 1e-9 * unseen).any():
        return best
    means, errors = _intercepts(totals, controls[:, varied] / spread[varied])
    if draws < FEW_DRAWS:
        # So few may miss a control's rare values, so doubt its correction as it is loose.
        errors = np.hypot(errors, (means - plain[0]) * errors / plain[1])
    for mean, error in zip(means, np.hypot(errors, unseen), strict=True):
        if (error / best[1]).prod() < WORTHWHILE ** len(error):
            best = mean, error
    return best


def _intercepts(totals: Array, controls: Array) -> tuple[Array, Array]:
    """What the totals would be had some controls no error: a row for each choice of them."""
    chosen = _choices(controls.shape[1])
    designs = np.column_stack([np.ones(len(controls)), controls]) * chosen[:, None]
    inverses = np.linalg.pinv(designs, rcond=1e-9)
    mean = totals.mean(axis=0)
    fits = inverses @ (totals - mean)
    freedom = len(controls) - chosen.sum(axis=1, keepdims=True)
    variances = ((totals - mean - designs @ fits) ** 2).sum(axis=1) / freedom
    return mean + fits[:, 0], np.sqrt(variances * (inverses[:, :1] ** 2).sum(axis=2))


@cache
def _choices(controls: int) -> Array:
    """Which columns of the design count, fewest first. The constant always does."""
    choices = sorted(product((1, 0), repeat=controls), key=sum)[1:]
    return np.array([(1, *choice) for choice in choices])
