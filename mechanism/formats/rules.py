"""The allocation rules of sellers who maximise something other than virtual profit."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from mechanism.allocation.kernel import best_audience, highest_totals, pick, seated, tie_chance
from mechanism.allocation.rule import Rule, draw_tickets, factored_values
from mechanism.allocation.virtual_values import LinearVirtualValues
from mechanism.checks.assumptions import Check
from mechanism.expectations.estimator import mean_and_error
from mechanism.model.economy import Economy
from mechanism.model.results import STRATEGY_PROOF, Expected, Interim, Outcome
from mechanism.solving.direct import DirectMechanism
from mechanism.support.arguments import Array
from mechanism.support.effort import few_at_a_time
from mechanism.support.lazy import lazy
from mechanism.two_buyers.outlines import Tops
from mechanism.two_buyers.polygons import ConsumerSet
from mechanism.two_buyers.window import Window


@dataclass(frozen=True)
class KnownTypes:
    """The first best when it is run: each buyer who is served pays his whole value."""

    optimum: DirectMechanism

    incentives = Check(
        STRATEGY_PROOF, False, "It charges each buyer's value, so it must know them."
    )

    @lazy
    def _efficient(self) -> DirectMechanism:
        return self.optimum.efficient

    @property
    def expected(self) -> Expected:
        return self.optimum.first_best

    def outcome(self, profiles: Array, seed: int) -> Outcome:
        economy = self.optimum.economy
        if self.optimum.values_increase.holds:
            found = self._efficient.outcome(profiles, seed)
            served, audience = found.served, found.audience
        else:
            audience, worth = self._by_value(profiles)
            served = seated(worth, audience, draw_tickets(seed, profiles.shape))
        sizes = served * audience[:, None]
        return Outcome(served, audience, lambda: economy.worth_if_served(profiles, sizes))

    def _by_value(self, profiles: Array) -> tuple[Array, Array]:
        """Where values do not rise with the type: the audience, and each buyer's value in it."""
        worth = self.optimum.economy.worth(profiles[..., None], self.optimum.economy.sizes)
        audience = best_audience(highest_totals(worth) + self.optimum.rule.nudged_income)[0]
        return audience, pick(worth.swapaxes(1, 2), audience - 1)

    def _curves_by_value(self, theta: Array) -> Interim:
        """There are no cutoffs then, so each type is tried against every sampled profile."""
        sample = self.optimum.sample
        chances = np.zeros((sample.replicates, theta.size, sample.buyers + 1))
        for batch in sample.rivals(0):
            for index, own in enumerate(theta):
                size, worth = self._by_value(np.insert(batch.theta, 0, own, axis=1))
                seat = tie_chance(worth, worth[:, 0], size).clip(0, 1)
                np.add.at(chances[:, index], (batch.replicate, size), batch.chance * seat)
        served, error = mean_and_error(chances.sum(axis=2), 1 / sample.draws)
        by_audience, none = chances.mean(axis=0)[:, 1:], np.zeros(theta.size)
        return Interim(theta, served, by_audience, none, none, sample.method, error, none)

    def interim(self, theta: Array, group: int) -> Interim:
        economy, rising = self.optimum.economy, self.optimum.values_increase.holds
        curves = self._efficient.interim(theta, group) if rising else self._curves_by_value(theta)
        worth = economy.worth(theta[:, None], economy.sizes)
        # The value is uncertain through the chance of being served, and through the audience.
        error = np.hypot(curves.payment_error, curves.probability_error * np.abs(worth).max(axis=1))
        paid = (curves.by_audience * worth).sum(axis=1)
        return replace(curves, payment=paid, utility=0 * paid, payment_error=error)

    def regions(self, tops: Tops, others: tuple[float, ...] = ()) -> dict[ConsumerSet, Array]:
        if not (increasing := self.optimum.values_increase).holds:
            raise ValueError(f"{increasing.detail} The first best's regions cannot be traced then.")
        return self._efficient.regions(tops, others)

    def window(self, group: int) -> Window:
        return self._efficient.window(group)


def without_effects(economy: Economy) -> Rule:
    """Cornelli: every audience size gets the value averaged over the sizes, and φ is ignored."""
    level = np.ones(economy.buyers)
    if economy.factors:
        multipliers = level * (economy.multipliers.sum() / economy.buyers)
        psi = factored_values(economy, multipliers, 0.0)
    else:
        types, averaged = economy.distribution, partial(_mean_worth, economy)
        (curve,) = types.iron(averaged, 1)
        psi = LinearVirtualValues(types, level, curve, types.typical(averaged, 1))
    return Rule(economy, psi, -economy.cost * level)


def _mean_worth(economy: Economy, theta: Array, size: Array | int) -> Array:
    """v(θ, k) averaged over k. Only the shape of `size` counts, for broadcasting."""
    total = np.zeros(np.shape(theta))
    for rows in few_at_a_time(economy.buyers, total.size):
        sizes = economy.sizes[rows].reshape(-1, *[1] * total.ndim)
        total += economy.worth(theta, sizes).sum(axis=0)
    return total / economy.buyers + 0 * size
