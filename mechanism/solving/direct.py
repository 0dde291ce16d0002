"""A direct mechanism: an allocation rule, and what can be computed from it.

This is the one interface through which formats, games and plots use a solution. It is internal.
Its estimates are raw: `Solution` and `compare` hold them to the order that theory proves.
"""

from dataclasses import dataclass, replace

import numpy as np

from mechanism.allocation.payments import payments
from mechanism.allocation.rule import Rule, best_rule
from mechanism.checks.assumptions import Check, check_values_increase
from mechanism.checks.incentives import check_incentives
from mechanism.checks.landmarks import searched_anatomy
from mechanism.expectations.averaging import Averaged
from mechanism.expectations.control_variates import control_errors
from mechanism.expectations.draws import Sample
from mechanism.expectations.pricing import AnyOffer, Offer, best_offer
from mechanism.expectations.quadrature import ClosedForm
from mechanism.expectations.relaxed import first_best_in_any_order
from mechanism.model.economy import Economy
from mechanism.model.results import (
    DRAFTED,
    EXACT,
    STRATEGY_PROOF,
    Expected,
    Interim,
    Outcome,
    capped_at,
    widened,
)
from mechanism.support.arguments import Array
from mechanism.support.lazy import lazy, once
from mechanism.two_buyers.anatomy import Anatomy, read_anatomy
from mechanism.two_buyers.outlines import Tops, outlines
from mechanism.two_buyers.polygons import ConsumerSet, polygons
from mechanism.two_buyers.window import Window, beyond_every_landmark, window_of

# A draft's allowances, as multiples of its effort's error. The sweep of views checks them.
# A curve is read at one type, so its error does not average out as a total's does.
CURVE_ALLOWANCE = 2
# Profit is flat around the best price, so that price and all that follows from it are less sure.
PRICE_ALLOWANCE = 8
# Even where nothing is sold, a draft allows for this share of a typical value being at stake.
LEAST_AT_STAKE = 1 / 4
# An auction's integrals take the square of the number of groups. Beyond this many it is sampled,
# and the optimum's estimate does without the simpler formats' profits.
MANY_GROUPS = 16


@dataclass(frozen=True, eq=False)
class DirectMechanism:
    rule: Rule
    draws: int
    seed: int
    # For any other format or weight, the most profitable mechanism in the same economy.
    _monopoly: "DirectMechanism | None" = None

    @property
    def economy(self) -> Economy:
        return self.rule.economy

    @property
    def monopoly(self) -> "DirectMechanism":
        """Its virtual values say what the buyers really pay, whatever this rule maximises."""
        return self._monopoly or self

    def with_rule(self, rule: Rule) -> "DirectMechanism":
        """Another way to allocate in the same economy, sampled on the same draws."""
        return DirectMechanism(rule, self.draws, self.seed, self.monopoly)

    def with_weight(self, weight: float) -> "DirectMechanism":
        """The best rule for this weight on the buyers' surplus."""
        return self.with_rule(best_rule(self.economy, weight)) if weight else self.monopoly

    def outcome(self, profiles: Array, seed: int) -> Outcome:
        allocation = self.rule.allocate(profiles, seed)
        return Outcome(allocation.served, allocation.audience, lambda: payments(allocation))

    @lazy
    def sample(self) -> Sample:
        return Sample(self.economy, self.draws, self.seed)

    @lazy
    def averaged(self) -> Averaged:
        return Averaged(self.rule, self.monopoly.rule.psi, self.sample)

    @property
    def _has_few_groups(self) -> bool:
        return len(self.economy.groups) <= MANY_GROUPS

    @lazy
    def expectations(self) -> ClosedForm | Averaged:
        """In closed form where there is one."""
        if self.economy.buyers == 2 or (self.rule.serves_one_at_most and self._has_few_groups):
            return ClosedForm(self.rule)
        return self.averaged

    @lazy
    def expected(self) -> Expected:
        if isinstance(self.expectations, ClosedForm):
            return self.reported(self.expectations.expected())
        return self.reported(self.expectations.expected(self.monopoly._controls))

    def interim(self, theta: Array, group: int) -> Interim:
        curves = self.expectations.buyers[group].interim(theta)
        error = CURVE_ALLOWANCE * self._draft_error
        if not error:
            return curves
        return replace(
            curves,
            method=DRAFTED,
            probability_error=np.hypot(curves.probability_error, error),
            payment_error=np.hypot(curves.payment_error, error * self.economy.most_worth(theta)),
        )

    def reported(self, result: Expected) -> Expected:
        """What any format in this economy must add to its results before they are shown."""
        result = self._with_draft_error(result)
        if self.economy.factors or self.monopoly.values_increase.holds:
            return result
        # Cutoffs would charge buyers more than their values. No real seller can do that.
        return capped_at(result, self.first_best)

    @property
    def _draft_error(self) -> float:
        return 0.0 if self.rule.has_straight_edges else self.economy.effort.error

    def _with_draft_error(self, result: Expected) -> Expected:
        """A draft adds the error of its coarse grids to any sampling error."""
        # Unequal buyers' price is searched for even where their optimum is exact.
        searched = result.price is not None and self.economy.unequal
        if not (share := self.economy.effort.error if searched else self._draft_error):
            return result
        income = np.dot(result.audience_distribution[1:], self.economy.net_income)
        at_stake = abs(result.welfare - income) + LEAST_AT_STAKE * self.monopoly.rule.psi.scale
        loose = share if result.price is None else PRICE_ALLOWANCE * share
        return widened(
            replace(result, method=DRAFTED),
            profit=share * at_stake,
            welfare=loose * at_stake,
            buyer_surplus=loose * at_stake,
            provision_probability=loose,
            audience=loose * max(result.audience, 1),
        )

    @once
    def window(self, group: int) -> Window:
        """The group's range of types in a plot. It does not shrink as the weight rises."""
        own = window_of(self.rule, group)
        return max(own, self.monopoly.window(group)) if self._monopoly else own

    def regions(self, tops: Tops, others: tuple[float, ...] = ()) -> dict[ConsumerSet, Array]:
        """Of buyers 1 and 2, with these types for the rest."""
        return self._regions(tops, others)

    @once
    def _regions(self, tops: Tops, others: tuple[float, ...]) -> dict[ConsumerSet, Array]:
        if self.rule.has_straight_edges:
            return {key: np.array(shape) for key, shape in polygons(self.rule).items()}
        return outlines(self.rule, tops, np.array(others))

    @once
    def anatomy(self, group: int) -> Anatomy:
        """The paper's two equal buyers have it drawn in their regions. Others need a search."""
        if self.economy.buyers != 2 or self.economy.unequal:
            return searched_anatomy(self.rule, group)
        top = beyond_every_landmark(self.rule)
        shapes = {key: outline.tolist() for key, outline in self.regions((top, top)).items()}
        return read_anatomy(self.economy, shapes, top)

    @lazy
    def incentives(self) -> Check:
        """Whether honesty is best whatever the others do."""
        if self.rule.weight or not self._monopoly or not self.rule.has_one_cutoff:
            return check_incentives(self.rule)
        holds = Check(STRATEGY_PROOF, True, "Each buyer faces one cutoff, and pays its value.")
        return holds if self.monopoly.values_increase.holds else self.monopoly.values_increase

    @lazy
    def values_increase(self) -> Check:
        return check_values_increase(self.rule)

    # These two refer back to this mechanism. Were they kept here too, the circle would hold all
    # three in memory until Python's collector came by.

    @property
    def auction(self) -> "DirectMechanism":
        """The best mechanism that serves at most one buyer."""
        return self.with_rule(self.rule.restricted_to(1))

    @property
    def efficient(self) -> "DirectMechanism":
        """The first best's allocation, if values rise with the type: that of weight 1."""
        return self.with_rule(replace(best_rule(self.economy, 1.0), charges=False))

    @lazy
    def auction_profit(self) -> float:
        return self.auction.expected.profit

    @lazy
    def first_best(self) -> Expected:
        """Its welfare is the most that any mechanism can create, or earn."""
        if self._monopoly:
            return self._monopoly.first_best
        if self.values_increase.holds:
            return self.efficient.expected
        return self._with_draft_error(first_best_in_any_order(self.rule, self.sample))

    @property
    def simpler_profit(self) -> float:
        """What simpler formats are known to earn, and so the least that the optimum can."""
        if not self._has_few_groups:
            return 0.0
        return max(self.crowdfunding.profit if self.crowdfunding else 0.0, self.auction_profit)

    @lazy
    def crowdfunding(self) -> AnyOffer | None:
        return best_offer(self.economy, crowdfund=True)

    @lazy
    def posted_price(self) -> AnyOffer | None:
        if self.crowdfunding is None or self.crowdfunding.minimum == 1:
            return self.crowdfunding
        return best_offer(self.economy, crowdfund=False)

    @lazy
    def _controls(self) -> Array | None:
        """They need virtual values to give a format's profit, and a sample to correct."""
        valid = not self.rule.psi.ironed_by_size and self.values_increase.holds
        if self.sample.method == EXACT or not (valid and self._has_few_groups):
            return None
        offer = self.crowdfunding if isinstance(self.crowdfunding, Offer) else None
        return control_errors(self.rule, self.sample, self.auction_profit, offer)
