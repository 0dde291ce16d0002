"""Interim curves and expected values for more than two buyers, as averages over profiles.

One profile of the others gives all of a buyer's cutoffs, and so the whole of each curve.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from mechanism.allocation.crowds import best_audience
from mechanism.allocation.cutoffs import Steps, cutoff_steps, sampled_rivals
from mechanism.allocation.rule import Rule, first_sums, pick
from mechanism.allocation.virtual_values import (
    GeneralVirtualValues,
    LinearVirtualValues,
    VirtualValues,
)
from mechanism.expectations.control_variates import without_noise
from mechanism.expectations.draws import (
    REPLICATES,
    Batch,
    Sample,
    can_list,
    listed,
    mean_and_error,
    needs_a_table,
)
from mechanism.expectations.lotteries import seating, win_chance
from mechanism.expectations.rents import Rents
from mechanism.model.results import EXACT, SAMPLED, Expected, Interim, summarise
from mechanism.support.arguments import Array
from mechanism.support.effort import FULL, checkpoint
from mechanism.support.lazy import lazy, once

# Cutoffs are found up to the type with this share of buyers above, unless asked for more.
RARE = 1e-6
FEW_SALES = 10
QUANTITIES = ("profit", "welfare", "buyer_surplus", "provision_probability", "audience")


@dataclass(frozen=True)
class WeightedSteps:
    steps: Steps
    weight: Array
    replicate: Array
    price: Array


@dataclass(frozen=True, eq=False)
class Averaged:
    """`true_psi` holds the economy's own virtual values, whatever the rule maximises."""

    rule: Rule
    true_psi: VirtualValues
    draws: int
    seed: int

    @lazy
    def method(self) -> str:
        return EXACT if can_list(self.true_psi.types, self.rule.economy.buyers) else SAMPLED

    @property
    def replicates(self) -> int:
        return 1 if self.method == EXACT else REPLICATES

    def batches(self, buyers: int, draws: int) -> Iterator[Batch]:
        if self.method == EXACT:
            return listed(self.true_psi, buyers)
        return self._sample.batches(buyers, draws)

    @lazy
    def _sample(self) -> Sample:
        return Sample(self.true_psi, self.rule.economy.buyers, self.draws, self.seed)

    def _keyed_for(self, rule: Rule) -> "Averaged":
        """Drawing a weighted rule's own keys is quicker than looking them up for each type."""
        return replace(self, true_psi=rule.psi) if rule.weight else self

    @lazy
    def _values_outgrow_types(self) -> bool:
        """Types can be sampled but their values cannot, so only the rivals are drawn."""
        economy, types = self.rule.economy, self.true_psi.types
        general = not economy.factors
        return general and types.is_wild(economy.most_worth) and not types.too_wild_to_sample

    @lazy
    def usual_top(self) -> float:
        types = self.true_psi.types
        if self._values_outgrow_types:
            return float(self.true_psi.curve(1).nodes[-1])
        return types.high if np.isfinite(types.high) else float(types.quantile(np.array(1 - RARE)))

    @property
    def usual_steps(self) -> WeightedSteps:
        return self._kept_steps(self.usual_top)

    @once
    def _kept_steps(self, top: float) -> WeightedSteps:
        return self._steps(top)

    def _steps(self, top: float) -> WeightedSteps:
        rule, psi = self.rule, self.rule.psi
        top_key = psi.key(np.array([top]))
        parts = []
        for batch in self._keyed_for(rule).batches(rule.economy.buyers - 1, self.draws):
            others = batch.keys_for(psi)
            sizes, rivals = sampled_rivals(rule, others, top_key[0])
            wins = win_chance(psi, others, rivals)
            # A case for each profile and each way that its lottery can go.
            chances = np.array([wins, 1 - wins])
            loses, rows = (chances > 0).nonzero()
            these = rivals[rows] if loses.any() else rivals
            limits = loses == 0, top_key.repeat(rows.size)
            steps = cutoff_steps(rule, sizes, these, *limits, interpolated=True)
            weight = (batch.weight * chances)[loses, rows][steps.row]
            replicate = batch.replicate[rows[steps.row]]
            parts.append((steps.cutoff, steps.before, steps.after, weight, replicate))
        columns = [np.concatenate(column) for column in zip(*parts, strict=True)]
        order = np.argsort(columns[0], kind="stable")
        cutoff, before, after, weight, replicate = (column[order] for column in columns)
        steps = Steps(order, cutoff, before, after)
        return WeightedSteps(steps, weight, replicate, steps.prices(rule.economy))

    @property
    def sums_cutoffs(self) -> bool:
        """Whether the expected values rest on `usual_steps`, which then serve the curves too."""
        always = bool(self.rule.weight) or self._values_outgrow_types
        return always or (ironed_by_size(self.true_psi) and self.rule.charges)

    def _steps_up_to(self, theta: Array) -> WeightedSteps:
        """Far in a long tail there are many cutoffs, so look no higher than is asked."""
        types = self.true_psi.types
        if (top := min(float(theta.max(initial=0)), types.high)) > self.usual_top:
            return self._steps(top)
        reach = self.usual_top if self.sums_cutoffs else types.window[1]
        # In doublings, so that few sets of steps are kept.
        while reach < top:
            reach *= 2
        return self._kept_steps(min(reach, self.usual_top))

    def payment(self, theta: Array) -> Array:
        sample = self._steps_up_to(theta)
        paid = np.append(0, np.cumsum(sample.weight * sample.price)) / self.replicates
        return paid[np.searchsorted(sample.steps.cutoff, theta, "right")]

    def interim(self, theta: Array) -> Interim:
        return self.curves_from(self._steps_up_to(theta), theta)

    def curves_from(self, sample: WeightedSteps, theta: Array) -> Interim:
        """For steps found against `batches` of N − 1 others."""
        economy = self.rule.economy
        steps, (grid, where) = sample.steps, np.unique(theta, return_inverse=True)
        first_reached = np.searchsorted(grid, steps.cutoff)

        def accumulate(label: Array, labels: int, amount: Array) -> Array:
            cells = np.bincount(
                label * (grid.size + 1) + first_reached, amount, labels * (grid.size + 1)
            )
            return cells.reshape(labels, -1).cumsum(axis=1, dtype=float)[:, where]

        # In a crowd most sizes never occur.
        occurs = np.arange(economy.buyers + 1) == 0
        occurs[steps.before] = occurs[steps.after] = True
        sizes, label = np.flatnonzero(occurs)[1:], np.cumsum(occurs) - 1
        by_size = accumulate(label[steps.after], sizes.size + 1, sample.weight)
        by_size -= accumulate(label[steps.before], sizes.size + 1, sample.weight)
        chances = np.clip(by_size[1:].T / self.replicates, 0, 1)
        by_audience = np.zeros((theta.size, economy.buyers))
        by_audience[:, sizes - 1] = chances
        entries = accumulate(sample.replicate, self.replicates, sample.weight * (steps.before == 0))
        probability, probability_error = mean_and_error(entries, 1 / self.draws)
        paid = accumulate(sample.replicate, self.replicates, sample.weight * sample.price)
        payment, payment_error = mean_and_error(paid, economy.most_worth(theta) / self.draws)
        utility = (chances * economy.worth(theta[:, None], sizes)).sum(axis=1) - payment
        curves = (theta, np.minimum(probability, 1), by_audience, payment, utility)
        return Interim(*curves, self.method, probability_error, payment_error)

    @property
    def profile_draws(self) -> int:
        # A whole profile says far more about a total than it does about one buyer's chance.
        return max(self.draws // (4 if self.rule.economy.buyers > 30 else 1), REPLICATES)

    def profiles(self) -> Iterable[Batch]:
        """Whole profiles. A small sample is kept, for the other formats to use."""
        buyers = self.rule.economy.buyers
        if self.profile_draws * buyers <= self.true_psi.types.effort.kept_cells:
            return self._kept_profiles
        return self.batches(buyers, self.profile_draws)

    def profiles_for(self, rule: Rule) -> Iterable[Batch]:
        """The same profiles, in the form in which this rule gets through them soonest."""
        buyers, draws = rule.economy.buyers, self.profile_draws
        large = self.method == SAMPLED and needs_a_table(self.true_psi.types, buyers * draws)
        if large and rule.weight and isinstance(rule.psi, LinearVirtualValues):
            return self._keyed_for(rule).batches(buyers, draws)
        return self.profiles()

    @lazy
    def _kept_profiles(self) -> list[Batch]:
        return list(map(Batch.to_keep, self.batches(self.rule.economy.buyers, self.profile_draws)))

    def forget_large_sample(self) -> None:
        """It is drawn again if it is needed."""
        if self.profile_draws * self.rule.economy.buyers > FULL.kept_cells:
            self.__dict__.pop("_kept_profiles", None)

    def expected(self, profiles: Iterable[Batch], controls: Array | None = None) -> Expected:
        """`controls` has a column for each control variate: its error in each replicate."""
        economy = self.rule.economy
        size_chances = np.zeros(self.replicates * (economy.buyers + 1))
        (gross, revenue), richest = np.zeros((2, self.replicates)), 0.0
        serve = self._serve_by_sums if economy.factors else self._serve
        for batch in profiles:
            checkpoint()
            size, value, virtual = serve(batch)
            cell = batch.replicate * (economy.buyers + 1) + size
            size_chances += np.bincount(cell, batch.weight, size_chances.size)
            gross += batch.total(value, self.replicates)
            revenue += batch.total(virtual, self.replicates)
            richest = virtual.max(initial=richest)
        swing = richest - revenue.mean()
        if self._values_outgrow_types:
            paid = self._revenue_from_cutoffs()
            gross = paid + self._surplus_from_cutoffs()
            revenue, controls = paid if self.rule.charges else gross, None
        elif ironed_by_size(self._paying_psi) and self.rule.charges:
            revenue = self._revenue_from_cutoffs()
        elif self.rule.weight:
            # The weighted virtual values have summed to revenue + weight · surplus.
            rent = self._surplus_from_cutoffs()
            revenue -= self.rule.weight * rent
            gross = revenue + rent
            # The payments at the cutoffs estimate the same revenue, and best at a high weight.
            gap = (revenue - self._revenue_from_cutoffs())[:, None]
            controls = gap if controls is None else np.hstack([controls, gap])
        chances = size_chances.reshape(self.replicates, -1)[:, 1:]
        income = chances @ economy.net_income
        money = np.column_stack([revenue + income, gross + income, gross - revenue])
        if self._values_outgrow_types:
            unseen = float(np.abs(gross).max()) / self.draws
        else:
            # A draft's few draws may hold no profile in which the rule differs from a control.
            doubted = controls is not None and self.true_psi.types.effort.error > 0
            unseen = max(self.one_draw(chances), swing * doubted) / self.profile_draws
        (_, welfare, surplus), errors = without_noise(money, controls, unseen, self.profile_draws)
        counts = np.column_stack([chances.sum(axis=1), chances @ economy.sizes])
        if self.true_psi.types.too_wild_to_sample:
            errors[:] = np.inf
        errors = np.append(errors, mean_and_error(counts, 1 / self.profile_draws)[1])
        result = summarise(chances.mean(axis=0).tolist(), welfare, surplus, self.method)
        named = dict(zip(QUANTITIES, errors.tolist(), strict=True))
        return replace(result, standard_error=named["profit"], errors=named)

    def one_draw(self, chances: Array) -> float:
        """What one more profile could add. Where sales are rare, that is a whole sale."""
        economy, usual = self.rule.economy, self.true_psi.scale
        if chances.sum() / self.replicates * self.profile_draws >= FEW_SALES:
            return usual
        rare = economy.distribution.quantile(
            np.array(1 - 0.1 / economy.buyers / self.profile_draws)
        )
        gross = economy.sizes * economy.worth(rare, economy.sizes)
        needed = np.maximum(-economy.net_income, gross / economy.sizes)[
            gross + economy.net_income > 0
        ]
        return float(needed.max(initial=usual))

    @property
    def _paying_psi(self) -> VirtualValues:
        """A weighted rule splits the intervals that profit irons, so it keeps its own books."""
        return self.rule.psi if self.rule.weight else self.true_psi

    def _serve_by_sums(self, batch: Batch) -> tuple[Array, Array, Array]:
        """`_serve` for v = g(k)·θ, from sums."""
        psi, weights = self.rule.psi, self.rule.economy.multipliers
        assert isinstance(psi, LinearVirtualValues)
        keys = batch.keys_for(psi)
        size, virtual = best_audience(keys, psi.multipliers, self.rule.nudged_income)
        if self.rule.weight:
            # Its value comes from the cutoffs.
            return size, np.zeros(size.size), virtual
        seats = np.maximum(size, 1)
        types = first_sums(batch.theta, seats)
        level, next_level = pick(keys, seats - 1), pick(keys, np.minimum(seats, len(weights) - 1))
        if psi.has_ties and (split := np.flatnonzero(level == next_level)).size:
            # The last seats go to any of the tied buyers, so they count at the mean of those.
            theta, keys_there, level = batch.theta[split], keys[split], level[split, None]
            first, end = (keys_there > level).sum(axis=1), (keys_there >= level).sum(axis=1)
            above = first_sums(theta, np.maximum(first, 1)) * (first > 0)
            mean = (first_sums(theta, end) - above) / (end - first)
            types[split] = above + (seats[split] - first) * mean
        weight = weights[seats - 1] * (size > 0)
        return size, weight * types, weight * first_sums(batch.keys, seats)

    def _serve(self, batch: Batch) -> tuple[Array, Array, Array]:
        """The audience, its value and its virtual value, with lotteries averaged out."""
        size, share = seating(batch, self.rule)
        last = np.maximum(size, 1)[:, None]
        virtual = self._paying_psi.at(batch.keys, last, interpolated=True)
        value = self.rule.economy.worth(batch.theta, last)
        return size, np.einsum("ij,ij->i", share, value), np.einsum("ij,ij->i", share, virtual)

    def _surplus_from_cutoffs(self) -> Array:
        """Each step leaves a rent to the types above it.

        Rents summed over profiles would be far noisier: a high weight serves types that are
        hardly ever drawn, and they carry much of the rent.
        """
        sample, above = self.usual_steps, Rents.of(self.rule.economy).above
        steps = sample.steps
        gained = above(steps.cutoff, steps.after)
        moved = steps.before > 0
        gained[moved] -= above(steps.cutoff[moved], steps.before[moved])
        totals = np.bincount(sample.replicate, sample.weight * gained, self.replicates)
        return self.rule.economy.buyers * totals

    def _revenue_from_cutoffs(self) -> Array:
        """Ironing each size apart breaks the link from virtual values to payments; this holds."""
        sample = self.usual_steps
        paid = sample.weight * sample.price * self.true_psi.types.survival(sample.steps.cutoff)
        return self.rule.economy.buyers * np.bincount(sample.replicate, paid, self.replicates)


def ironed_by_size(psi: VirtualValues) -> bool:
    return isinstance(psi, GeneralVirtualValues) and psi.is_ironed
