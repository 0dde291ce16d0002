"""A direct mechanism: an allocation rule, and what can be computed from it.

This is the one interface through which formats, games and plots use a solution. It is internal.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from mechanism.allocation.payments import payments
from mechanism.allocation.rule import Rule, best_rule
from mechanism.checks.assumptions import Check, check_values_increase
from mechanism.checks.incentives import check_incentives
from mechanism.expectations.averaging import Averaged, ironed_by_size
from mechanism.expectations.control_variates import control_errors
from mechanism.expectations.pricing import Offer, best_offer
from mechanism.expectations.quadrature import ClosedForm
from mechanism.model.economy import Economy
from mechanism.model.results import DRAFTED, EXACT, Expected, Interim, Outcome
from mechanism.support.arguments import Array
from mechanism.support.lazy import lazy
from mechanism.two_buyers.anatomy import Anatomy, read_anatomy
from mechanism.two_buyers.outlines import outlines
from mechanism.two_buyers.polygons import ConsumerSet


@dataclass(frozen=True, eq=False)
class DirectMechanism:
    rule: Rule
    draws: int
    seed: int
    # For any other format or weight, the most profitable one:
    # its virtual values say what the buyers really pay.
    optimum: "DirectMechanism | None" = None

    @property
    def economy(self) -> Economy:
        return self.rule.economy

    def with_rule(self, rule: Rule) -> "DirectMechanism":
        """Another way to allocate in the same economy, sampled on the same draws."""
        return DirectMechanism(rule, self.draws, self.seed, self.optimum or self)

    def with_weight(self, weight: float) -> "DirectMechanism":
        """The best rule for this weight on the buyers' surplus."""
        optimum = self.optimum or self
        return optimum.with_rule(best_rule(self.economy, weight)) if weight else optimum

    def outcome(self, profiles: Array, seed: int) -> Outcome:
        allocation = self.rule.allocate(profiles, seed)
        return Outcome(allocation.served, allocation.audience, lambda: payments(allocation))

    @lazy
    def averaged(self) -> Averaged:
        return Averaged(self.rule, (self.optimum or self).rule.psi, self.draws, self.seed)

    @lazy
    def expectations(self) -> ClosedForm | Averaged:
        """In closed form where there is one."""
        if self.economy.buyers == 2 or self.rule.serves_one_at_most:
            return ClosedForm(self.rule)
        return self.averaged

    @lazy
    def expected(self) -> Expected:
        if isinstance(self.expectations, ClosedForm):
            return self.with_own_error(self.expectations.expected())
        optimum = self.optimum or self
        profiles = optimum.averaged.profiles_for(self.rule)
        return self.with_own_error(self.expectations.expected(profiles, optimum._controls))

    def interim(self, theta: Array) -> Interim:
        curves, share = self.expectations.interim(theta), self._draft_error
        if not share:
            return curves
        worth = self.economy.most_worth(theta)
        return replace(
            curves,
            method=DRAFTED,
            probability_error=np.hypot(curves.probability_error, 2 * share),
            payment_error=np.hypot(curves.payment_error, 2 * share * worth),
        )

    @property
    def _draft_error(self) -> float:
        return 0.0 if self.rule.has_straight_edges else self.economy.distribution.effort.error

    def with_own_error(self, result: Expected) -> Expected:
        """A draft adds the error of its coarse grids to any sampling error."""
        if not (share := self._draft_error):
            return result
        gross = abs(
            result.welfare - np.dot(result.audience_distribution[1:], self.economy.net_income)
        )
        money = share * (gross + (self.optimum or self).rule.psi.scale / 4)
        # Profit is flat around a best price, so the price and all that follows it are less sure.
        loose = 1 if result.price is None else 8
        coarse = {"profit": money, "welfare": loose * money, "buyer_surplus": loose * money}
        coarse["provision_probability"] = loose * share
        coarse["audience"] = loose * share * max(result.audience, 1)
        errors = {
            name: math.hypot(error, result.errors.get(name, 0)) for name, error in coarse.items()
        }
        return replace(result, method=DRAFTED, standard_error=errors["profit"], errors=errors)

    @lazy
    def regions(self) -> dict[ConsumerSet, Array]:
        if isinstance(self.expectations, ClosedForm) and self.rule.has_straight_edges:
            return {key: np.array(shape) for key, shape in self.expectations.polygons.items()}
        return outlines(self.rule, self.economy.distribution.window[1])

    @lazy
    def anatomy(self) -> Anatomy:
        types = self.economy.distribution
        if isinstance(self.expectations, ClosedForm) and self.rule.has_straight_edges:
            return read_anatomy(self.economy, self.expectations.polygons, types.high)
        if types.window[1] >= types.high:
            top, regions = types.window[1], self.regions
        else:
            top = types.practical_top
            regions = outlines(self.rule, top)
        return read_anatomy(self.economy, {k: r.tolist() for k, r in regions.items()}, top)

    @lazy
    def incentives(self) -> Check:
        return check_incentives(self.rule)

    @lazy
    def values_increase(self) -> Check:
        return check_values_increase(self.rule)

    @lazy
    def auction(self) -> "DirectMechanism":
        """The best mechanism that serves at most one buyer."""
        return DirectMechanism(self.rule.restricted_to(1), self.draws, self.seed)

    @lazy
    def crowdfunding(self) -> Offer | None:
        return best_offer(self.economy, crowdfund=True)

    @lazy
    def posted_price(self) -> Offer | None:
        if self.crowdfunding is None or self.crowdfunding.minimum == 1:
            return self.crowdfunding
        return best_offer(self.economy, crowdfund=False)

    @lazy
    def _controls(self) -> Array | None:
        if self.averaged.method == EXACT or ironed_by_size(self.rule.psi):
            return None
        profiles = self.averaged.profiles()
        return control_errors(self.rule, profiles, self.crowdfunding)
