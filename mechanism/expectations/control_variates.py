"""Control variates: formats whose expected profit is known show how far a sample is off.

Crowdfunding tracks the optimum where the audience is a crowd, and an auction where it is a few.
"""

import numpy as np

from mechanism.allocation.rule import Rule
from mechanism.expectations.draws import REPLICATES, Sample
from mechanism.expectations.pricing import Offer, offer_at
from mechanism.support.arguments import Array


def control_errors(rule: Rule, sample: Sample, auction_profit: float, offer: Offer | None) -> Array:
    """The two formats' sampled virtual profit less their known profit, in shape (REPLICATES, 2).

    An `offer` needs equal buyers.
    """
    economy, psi = rule.economy, rule.psi
    if offer:
        # Virtual values give an offer's profit only if its cutoff splits no ironed interval.
        ends = np.concatenate(psi.of(0).curve(1).tied_with(np.array([offer.cutoff])))
        offer = offer_at(economy, ends[np.isfinite(ends)], crowdfund=True)
    sold, backed = np.zeros((2, REPLICATES))
    for batch in sample.profiles():
        keys = batch.keys(psi)
        alone = psi.at(keys.max(axis=1), 1, interpolated=True) + economy.net_income[0]
        sold += batch.total(np.maximum(alone, 0) - auction_profit)
        if offer:
            backs = batch.theta >= offer.cutoff
            backers = np.count_nonzero(backs, axis=1)
            size = np.maximum(backers, 1)
            scores = np.einsum("ij,ij->i", backs, psi.score(keys, size[:, None], interpolated=True))
            profit = psi.multipliers[size - 1] * scores + economy.net_income[size - 1]
            backed += batch.total(np.where(backers >= offer.minimum, profit, 0) - offer.profit)
    return np.column_stack([sold, backed])
