"""A rule's interim curves and expected values for more than two buyers, from a sample.

Curves come from one buyer's sampled steps. Totals come from whole profiles, where by Myerson's
lemma the audience's virtual values stand for its payments. `_books` lists the three cases in
which they cannot, and the steps are used instead.
"""

from dataclasses import dataclass, replace

import numpy as np

from mechanism.allocation.kernel import best_if_made, pick, seat_chances
from mechanism.allocation.rule import Rule
from mechanism.allocation.virtual_values import VirtualValues
from mechanism.distributions.distribution import Distribution
from mechanism.expectations.draws import REPLICATES, Batch, Sample
from mechanism.expectations.estimator import Books, Estimator, Served
from mechanism.expectations.sampled_steps import SampledSteps
from mechanism.expectations.second_peak import second_peak
from mechanism.model.economy import Economy
from mechanism.model.results import EXACT, Expected, Interim
from mechanism.support.arguments import Array
from mechanism.support.lazy import lazy, once
from mechanism.two_buyers.window import reaching

# Steps are found up to the type with this share of buyers above, unless asked for more. That is
# below what any sample of ours can resolve.
RARE = 1e-6


@dataclass(frozen=True, eq=False)
class SampledBuyer:
    """The curves of any one member of a group."""

    rule: Rule
    true_psi: VirtualValues
    sample: Sample
    group: int

    @property
    def types(self) -> Distribution:
        return self.rule.economy.groups[self.group].types

    def payment(self, theta: Array) -> Array:
        return self._steps_for(theta).payment(theta)

    def interim(self, theta: Array) -> Interim:
        return self._steps_for(theta).interim(theta)

    @lazy
    def usual_top(self) -> float:
        types = self.types
        if _values_outgrow_types(self.rule.economy):
            return float(self.true_psi.of(self.group).curve(1).nodes[-1])
        return types.high if np.isfinite(types.high) else float(types.quantile(np.array(1 - RARE)))

    @lazy
    def usual_steps(self) -> SampledSteps:
        return SampledSteps.of(self.rule, self.sample, self.group, self.usual_top)

    def _steps_for(self, theta: Array) -> SampledSteps:
        """Far out in a long tail there are very many steps, so look no higher than is needed."""
        if (top := min(float(theta.max(initial=0)), self.types.high)) > self.usual_top:
            return SampledSteps.of(self.rule, self.sample, self.group, top)
        # The window grows in a few fixed steps, so that few sets of steps are kept.
        reach = reaching(self.types, top, beyond=1)[1]
        at_hand = "usual_steps" in vars(self)
        return self.usual_steps if at_hand or reach >= self.usual_top else self._steps_up_to(reach)

    @once
    def _steps_up_to(self, top: float) -> SampledSteps:
        return SampledSteps.of(self.rule, self.sample, self.group, top)


@once
def _values_outgrow_types(economy: Economy) -> bool:
    """Whether types can be sampled but their values cannot, as θ³ for lognormal types."""
    if economy.factors:
        return False
    types = economy.distribution
    return types.is_wild(economy.most_worth) and not types.too_wild_to_sample


@dataclass(frozen=True, eq=False)
class Averaged:
    """`true_psi` holds the economy's own virtual values, whatever the rule maximises."""

    rule: Rule
    true_psi: VirtualValues
    sample: Sample

    @property
    def method(self) -> str:
        return self.sample.method

    @lazy
    def buyers(self) -> list[SampledBuyer]:
        """One for each group."""
        groups = range(len(self.rule.economy.groups))
        return [SampledBuyer(self.rule, self.true_psi, self.sample, group) for group in groups]

    def _from_steps(self) -> tuple[Array, Array]:
        """Each replicate's revenue and buyers' surplus, summed over the groups.

        More than two groups share the draws of two, so that the work does not grow with them.
        """
        buyers = self.buyers
        if len(buyers) > 2:
            draws = max(2 * self.sample.draws // len(buyers), REPLICATES)
            buyers = [replace(each, sample=replace(self.sample, draws=draws)) for each in buyers]
        steps = [buyer.usual_steps for buyer in buyers]
        revenue, surplus = np.sum([(each.revenue(), each.surplus()) for each in steps], axis=0)
        return revenue, surplus

    def expected(self, controls: Array | None = None) -> Expected:
        """`controls` has a column for each control variate: its error in each replicate."""
        estimator = Estimator.of(self.rule.economy, self.sample, self.serve)
        books = self._books(estimator.books()._replace(controls=controls))
        if self.method != EXACT:
            books = books._replace(allowance=second_peak(self.rule, self.sample))
        return estimator.expected(books, self.true_psi.scale, self.rule.weight * self.rule.charges)

    def serve(self, batch: Batch) -> Served:
        """With the lotteries among tied buyers averaged out."""
        rule, paying = self.rule, self._paying_psi
        size, margin, seats = seating(rule, batch)
        scores = paying.score(batch.keys(paying), size[:, None], interpolated=True)
        virtual = paying.multipliers[size - 1] * np.einsum("ij,ij->i", seats, scores)
        value = np.einsum("ij,ij->i", seats, rule.economy.worth(batch.theta, size[:, None]))
        return Served(size, margin, value, virtual)

    @property
    def _paying_psi(self) -> VirtualValues:
        """A weighted rule splits the intervals that profit irons, so it keeps its own books."""
        return self.rule.psi if self.rule.weight else self.true_psi

    def _books(self, drawn: Books) -> Books:
        """The profiles' own, whose revenue is a sum of virtual values, or better ones."""
        rule = self.rule
        if _values_outgrow_types(rule.economy):
            # Drawn values would have no finite variance, so the buyer's own type is integrated.
            revenue, surplus = self._from_steps()
            value = revenue + surplus
            return Books(value, revenue if rule.charges else value, integrated=True)
        if self._paying_psi.ironed_by_size and rule.charges:
            # Myerson's lemma needs one ironing for all sizes. The steps' prices always hold.
            return drawn._replace(revenue=self.buyers[0].usual_steps.revenue())
        if rule.weight and rule.charges:
            # Weighted virtual values sum to revenue + w · surplus, and the steps give the surplus.
            priced, surplus = self._from_steps()
            revenue = drawn.revenue - rule.weight * surplus
            # The steps' prices estimate the same revenue, so the difference is one more control.
            gap = revenue - priced
            others = [] if drawn.controls is None else [drawn.controls]
            return Books(revenue + surplus, revenue, np.column_stack([*others, gap]))
        return drawn


def seating(rule: Rule, batch: Batch) -> tuple[Array, Array, Array]:
    """If the good is made: each profile's audience and objective, and each buyer's chance."""
    psi, keys = rule.psi, batch.keys(rule.psi)
    ranked = batch.ranked(keys)
    size, objective = best_if_made(rule.objectives(ranked, interpolated=True))
    scores = psi.score(keys, size[:, None], interpolated=True)
    last_in = psi.score(pick(ranked, size - 1), size, interpolated=True)
    return size, objective, seat_chances(scores, size, last_in)
