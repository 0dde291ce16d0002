"""A posted price or a crowdfunding campaign, as a format that can be run.

Each buyer accepts if his type reaches his group's cutoff. If enough do, they are all served.
"""

from dataclasses import dataclass

import numpy as np

from mechanism.allocation.rule import draw_tickets
from mechanism.checks.assumptions import Check
from mechanism.expectations.pricing import (
    AnyOffer,
    audiences_on_accepting,
    closed_method,
    offer_expectations,
)
from mechanism.formats.cutoff_regions import cutoff_regions
from mechanism.model.economy import Economy
from mechanism.model.results import PAYMENT_ERROR, STRATEGY_PROOF, Expected, Interim, Outcome
from mechanism.solving.direct import DirectMechanism
from mechanism.support.arguments import Array
from mechanism.support.lazy import lazy
from mechanism.two_buyers.outlines import Tops
from mechanism.two_buyers.polygons import ConsumerSet
from mechanism.two_buyers.window import Window, reaching


@dataclass(frozen=True, eq=False)
class OnePrice:
    optimum: DirectMechanism
    # None if every price loses money, so that nothing is sold.
    offer: AnyOffer | None

    @property
    def economy(self) -> Economy:
        return self.optimum.economy

    @property
    def cutoffs(self) -> tuple[float, ...]:
        return self.offer.cutoffs if self.offer else (np.inf,) * len(self.economy.groups)

    @property
    def expected(self) -> Expected:
        return self.optimum.reported(offer_expectations(self.economy, self.offer))

    def accepts(self, group: int, theta: Array) -> Array:
        """The chance that each type does. An atom at the cutoff may accept at random."""
        types, cutoff = self.economy.groups[group].types, self.cutoffs[group]
        theta, at_cutoff = types.counted_as(theta), 1.0
        if self.offer and types.discrete and np.isfinite(cutoff):
            reach, above = types.survival(np.array([cutoff, np.nextafter(cutoff, np.inf)]))
            at_cutoff = min((self.offer.shares[group] - above) / (reach - above), 1)
        return np.where(theta == cutoff, at_cutoff, theta > cutoff)

    def outcome(self, profiles: Array, seed: int) -> Outcome:
        declines = 1 - self.economy.by_group(self.accepts, profiles)
        served = draw_tickets(seed, profiles.shape) >= declines
        minimum, price = (self.offer.minimum, self.offer.price) if self.offer else (1, 0.0)
        served &= served.sum(axis=1, keepdims=True) >= minimum
        return Outcome(served, served.sum(axis=1), lambda: np.where(served, price, 0.0))

    def interim(self, theta: Array, group: int) -> Interim:
        economy, offer, none = self.economy, self.offer, np.zeros(theta.size)
        joins = audiences_on_accepting(economy, offer)[group] if offer else np.zeros(economy.buyers)
        chances = self.accepts(group, theta)[:, None] * joins
        total = np.minimum(chances.sum(axis=1), 1)
        payment = total * (offer.price if offer else 0.0)
        utility = (chances * economy.worth(theta[:, None], economy.sizes)).sum(axis=1) - payment
        return Interim(theta, total, chances, payment, utility, closed_method(economy), none, none)

    def window(self, group: int) -> Window:
        return reaching(self.economy.groups[group].types, self.cutoffs[group])

    def regions(self, tops: Tops, others: tuple[float, ...] = ()) -> dict[ConsumerSet, Array]:
        """An atom that accepts only sometimes is drawn as accepting."""
        sharing = np.array(self.cutoffs)
        alone = sharing if self.offer and self.offer.minimum == 1 else sharing + np.inf
        return cutoff_regions(self.economy, np.column_stack([alone, sharing]), tops)

    @lazy
    def incentives(self) -> Check:
        """One price suits every audience only if the cutoff type values them all alike."""
        if not (increasing := self.optimum.values_increase).holds:
            return increasing
        if self.offer is None:
            return Check(STRATEGY_PROOF, True, "Nothing is sold.")
        regret = np.max([self._regret(self.offer, g) for g in range(len(self.cutoffs))], axis=0)
        if regret.max() <= PAYMENT_ERROR * (abs(self.offer.price) + self.optimum.rule.psi.scale):
            return Check(STRATEGY_PROOF, True, "Whoever values the good at its price buys it.")
        return Check(
            STRATEGY_PROOF,
            False,
            "Each buyer's choice is best on average over the others', but one near the cutoff "
            f"regrets it if the audience would be {regret.argmax() + 1}.",
        )

    def _regret(self, offer: AnyOffer, group: int) -> Array:
        """For each audience, the most that a member of this group can regret his choice."""
        economy, types, cutoff = self.economy, self.economy.groups[group].types, self.cutoffs[group]
        rivals = np.array([each.size - (i == group) for i, each in enumerate(economy.groups)])
        always = [
            self.accepts(i, np.array(each.types.low)) == 1 for i, each in enumerate(economy.groups)
        ]
        fewest, most = 1 + rivals @ always, 1 + rivals @ np.isfinite(self.cutoffs)
        sizes, regret = economy.sizes, np.zeros(economy.buyers)
        if np.isfinite(cutoff):
            regret = offer.price - economy.worth(cutoff, sizes)
        if not always[group]:
            # The keenest type that may stay out.
            below = min(cutoff, types.nodes[-1])
            if types.discrete and self.accepts(group, np.array(below)) == 1:
                below = types.nodes[np.searchsorted(types.nodes, cutoff) - 1]
            regret = np.maximum(regret, economy.worth(below, sizes) - offer.price)
        return np.where((max(fewest, offer.minimum) <= sizes) & (sizes <= most), regret, 0.0)
