"""A posted price or a crowdfunding campaign, as a format that can be run."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from mechanism.checks.assumptions import Check
from mechanism.expectations.pricing import Offer, offer_expectations
from mechanism.formats.thresholds import Thresholds
from mechanism.model.results import PAYMENT_ERROR, STRATEGY_PROOF, Expected
from mechanism.solving.direct import DirectMechanism
from mechanism.support.lazy import lazy


@dataclass(frozen=True, eq=False)
class OnePrice(Thresholds):
    offer: Offer | None = None

    @classmethod
    def of(cls, optimum: DirectMechanism, offer: Offer | None) -> Self:
        economy, declines = optimum.economy, 0.0
        if offer is None:
            return cls(optimum, np.full(economy.buyers, np.inf), np.zeros(economy.buyers))
        if economy.distribution.discrete:
            ends = np.array([offer.cutoff, np.nextafter(offer.cutoff, np.inf)])
            reach, above = economy.distribution.survival(ends).tolist()
            declines = max((reach - offer.share) / (reach - above), 0)
        cutoffs = np.where(economy.sizes >= offer.minimum, offer.cutoff, np.inf)
        return cls(optimum, cutoffs, np.full(economy.buyers, offer.price), declines, offer)

    @property
    def expected(self) -> Expected:
        return self.optimum.reported(offer_expectations(self.economy, self.offer))

    @lazy
    def incentives(self) -> Check:
        """One price suits every audience only if the cutoff type values them all alike."""
        if not (increasing := self.optimum.values_increase).holds:
            return increasing
        size = self.economy.sizes[np.isfinite(self.cutoffs)]
        types, cutoff, price = self.types, self.cutoffs[-1], self.prices[-1]
        everyone = cutoff <= types.low and not self.declines
        if not size.size:
            return Check(STRATEGY_PROOF, True, "Nothing is sold.")
        # The keenest type that may stay out.
        below = cutoff
        if types.discrete and not self.declines:
            below = types.nodes[max(np.searchsorted(types.nodes, cutoff) - 1, 0)]
        size = size[-1:] if everyone else size
        regret = np.maximum(
            price - self.economy.worth(cutoff, size), self.economy.worth(below, size) - price
        )
        if regret.max() <= PAYMENT_ERROR * (abs(price) + self.optimum.rule.psi.scale):
            return Check(STRATEGY_PROOF, True, "Whoever values the good at its price buys it.")
        return Check(
            STRATEGY_PROOF,
            False,
            "Each buyer's choice is best on average over the others', but one near the cutoff "
            f"regrets it if the audience would be {size[regret.argmax()]}.",
        )
