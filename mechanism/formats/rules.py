"""The allocation rules of sellers who maximise something other than virtual profit."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from mechanism.allocation.rule import Rule
from mechanism.allocation.virtual_values import (
    GeneralVirtualValues,
    LinearVirtualValues,
    VirtualValues,
)
from mechanism.model.economy import Economy
from mechanism.model.results import Interim, Outcome
from mechanism.solving.direct import DirectMechanism
from mechanism.support.arguments import Array
from mechanism.support.effort import few_at_a_time
from mechanism.two_buyers.polygons import ConsumerSet


def knowing_the_types(economy: Economy) -> Rule:
    """The first best: with no rent to leave, a buyer counts for his whole value."""
    types = economy.distribution
    values: VirtualValues
    if not economy.factors:
        curves = [
            types.tabulate(row, partial(economy.worth, size=size))
            for rows in few_at_a_time(economy.buyers, types.nodes.size)
            for size, row in enumerate(
                economy.worth(types.nodes, economy.sizes[rows, None]), rows.start + 1
            )
        ]
        values = GeneralVirtualValues(types, economy.worth, curves, economy.worth)
    else:
        values = LinearVirtualValues(types, economy.multipliers, types.own_type())
    return Rule(economy, values, economy.net_income, charges=False)


@dataclass(frozen=True)
class KnownTypes:
    """The first best when it is run: each buyer who is served pays his whole value."""

    efficient: DirectMechanism

    def outcome(self, profiles: Array, seed: int) -> Outcome:
        found, worth = (
            self.efficient.outcome(profiles, seed),
            self.efficient.economy.worth_if_served,
        )
        sizes = found.served * found.audience[:, None]
        return Outcome(found.served, found.audience, lambda: worth(profiles, sizes))

    def interim(self, theta: Array) -> Interim:
        curves, economy = self.efficient.interim(theta), self.efficient.economy
        worth = economy.worth(theta[:, None], economy.sizes)
        # The value is uncertain through the chance of being served, and through the audience.
        error = np.hypot(curves.payment_error, curves.probability_error * np.abs(worth).max(axis=1))
        paid = (curves.by_audience * worth).sum(axis=1)
        return replace(curves, payment=paid, utility=0 * paid, payment_error=error)

    @property
    def regions(self) -> dict[ConsumerSet, Array]:
        return self.efficient.regions


def without_effects(optimal: Rule) -> Rule:
    """Cornelli: every audience size gets the value averaged over the sizes, and φ is ignored."""
    economy, psi = optimal.economy, optimal.psi
    types, income = economy.distribution, np.full(economy.buyers, -economy.cost)
    if economy.factors:
        multipliers = np.full(economy.buyers, economy.multipliers.sum() / economy.buyers)
        return Rule(economy, LinearVirtualValues(types, multipliers, types.virtual_type), income)
    assert isinstance(psi, GeneralVirtualValues)
    return Rule(economy, psi.averaged_over_sizes, income)
