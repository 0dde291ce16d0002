"""Interim curves and expected values for more than two buyers, as averages over profiles.

One profile of the others gives a buyer's whole ladder, and so the whole of each curve.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from mechanism.allocation.cutoffs import Rivals, Rungs, climb, rivals_from
from mechanism.allocation.rule import Rule, best_size, pick
from mechanism.allocation.virtual_values import GeneralScores, Scores
from mechanism.arguments import Array
from mechanism.expectations.control_variates import without_noise
from mechanism.expectations.draws import (
    REPLICATES,
    Batch,
    can_list,
    listed,
    mean_and_error,
    sampled,
)
from mechanism.lazy import lazy
from mechanism.results import EXACT, SAMPLED, Expected, Interim, summarise

# Ladders are climbed up to the type with this share of buyers above, unless asked for more.
RARE = 1e-6
QUANTITIES = ("profit", "welfare", "buyer_surplus", "provision_probability", "audience")


@dataclass(frozen=True)
class WeightedRungs:
    rungs: Rungs
    weight: Array
    replicate: Array
    price: Array


@dataclass(frozen=True, eq=False)
class Averaged:
    """`truth` holds the economy's own virtual values, whatever the rule maximises."""

    rule: Rule
    truth: Scores
    draws: int
    seed: int

    @lazy
    def method(self) -> str:
        return EXACT if can_list(self.truth.types, self.rule.economy.buyers) else SAMPLED

    @property
    def replicates(self) -> int:
        return 1 if self.method == EXACT else REPLICATES

    def batches(self, buyers: int, draws: int) -> Iterator[Batch]:
        if self.method == EXACT:
            return listed(self.truth.types, buyers)
        return sampled(self.truth.types, buyers, draws, self.seed)

    @lazy
    def usual_top(self) -> float:
        types = self.truth.types
        return types.high if np.isfinite(types.high) else float(types.quantile(np.array(1 - RARE)))

    @lazy
    def usual_rungs(self) -> WeightedRungs:
        return self._rungs(self.usual_top)

    def _rungs(self, top: float) -> WeightedRungs:
        rule, scores = self.rule, self.rule.scores
        top_key = scores.key(np.array([top]))
        parts = []
        for batch in self.batches(rule.economy.buyers - 1, self.draws):
            others = scores.key(batch.theta, rough=True)
            rivals = rivals_from(rule, others, rough=True)
            win_chance = _win_chance(scores, others, rivals)
            for wins, chance in ((True, win_chance), (False, 1 - win_chance)):
                rows = np.flatnonzero(chance > 0)
                if rows.size:
                    these = rivals if rows.size == chance.size else rivals[rows]
                    limits = np.full(rows.size, wins), top_key.repeat(rows.size)
                    rungs = climb(rule, rule.economy.sizes, these, *limits, rough=True)
                    weight = (batch.weight * chance)[rows[rungs.row]]
                    replicate = batch.replicate[rows[rungs.row]]
                    parts.append((rungs.cutoff, rungs.before, rungs.after, weight, replicate))
        columns = [np.concatenate(column) for column in zip(*parts, strict=True)]
        order = np.argsort(columns[0], kind="stable")
        cutoff, before, after, weight, replicate = (column[order] for column in columns)
        rungs = Rungs(order, cutoff, before, after)
        return WeightedRungs(rungs, weight, replicate, rungs.prices(rule.economy))

    @lazy
    def _plotted_rungs(self) -> WeightedRungs:
        return self._rungs(self.truth.types.window[1])

    def _rungs_up_to(self, theta: Array) -> WeightedRungs:
        """Far in a long tail the ladder has many rungs, so climb no higher than is asked."""
        top = float(theta.max(initial=0))
        if top <= self.truth.types.window[1] < self.usual_top:
            return self._plotted_rungs
        return self.usual_rungs if top <= self.usual_top else self._rungs(top)

    def payment(self, theta: Array) -> Array:
        steps = self._rungs_up_to(theta)
        paid = np.append(0, np.cumsum(steps.weight * steps.price)) / self.replicates
        return paid[np.searchsorted(steps.rungs.cutoff, theta, "right")]

    def interim(self, theta: Array) -> Interim:
        economy, steps = self.rule.economy, self._rungs_up_to(theta)
        rungs, (grid, where) = steps.rungs, np.unique(theta, return_inverse=True)
        first_reached = np.searchsorted(grid, rungs.cutoff)

        def accumulate(label: Array, labels: int, amount: Array) -> Array:
            cells = np.bincount(
                label * (grid.size + 1) + first_reached, amount, labels * (grid.size + 1)
            )
            return cells.reshape(labels, -1).cumsum(axis=1, dtype=float)[:, where]

        by_size = accumulate(rungs.after, economy.buyers + 1, steps.weight)
        by_size -= accumulate(rungs.before, economy.buyers + 1, steps.weight)
        by_audience = np.clip(by_size[1:].T / self.replicates, 0, 1)
        entries = accumulate(steps.replicate, self.replicates, steps.weight * (rungs.before == 0))
        probability, probability_error = mean_and_error(entries, 1 / self.draws)
        worth = economy.worth(theta[:, None], economy.sizes)
        paid = accumulate(steps.replicate, self.replicates, steps.weight * steps.price)
        payment, payment_error = mean_and_error(paid, np.abs(worth).max(axis=1) / self.draws)
        utility = (by_audience * worth).sum(axis=1) - payment
        curves = (theta, np.minimum(probability, 1), by_audience, payment, utility)
        return Interim(*curves, self.method, probability_error, payment_error)

    @property
    def profile_draws(self) -> int:
        # A whole profile says far more about a total than it does about one buyer's chance.
        return max(self.draws // (4 if self.rule.economy.buyers > 30 else 1), REPLICATES)

    def profiles(self) -> Iterator[tuple[Batch, Array]]:
        """Whole profiles, with the keys of their virtual values."""
        for batch in self.batches(self.rule.economy.buyers, self.profile_draws):
            yield batch, self.truth.key(batch.theta, rough=True)

    def expected(self, controls: Array | None = None) -> Expected:
        """`controls` has a column for each control variate: its error in each replicate."""
        economy = self.rule.economy
        size_chances = np.zeros((self.replicates, economy.buyers + 1))
        gross, revenue = np.zeros((2, self.replicates))
        for batch, keys in self.profiles():
            size, value, virtual = self._serve(batch.theta, keys)
            np.add.at(size_chances, (batch.replicate, size), batch.weight)
            gross += batch.total(value, self.replicates)
            revenue += batch.total(virtual, self.replicates)
        if ironed_by_size(self.truth):
            revenue = self._revenue_from_rungs()
        chances = size_chances[:, 1:]
        income = chances @ economy.net_income
        money = np.column_stack([revenue + income, gross + income, gross - revenue])
        (_, welfare, surplus), errors = without_noise(
            money, controls, self.truth.scale / self.profile_draws
        )
        counts = np.column_stack([chances.sum(axis=1), chances @ economy.sizes])
        if self.truth.types.too_wild_to_sample:
            errors[:] = np.inf
        errors = np.append(errors, mean_and_error(counts, 1 / self.profile_draws)[1])
        result = summarise(chances.mean(axis=0).tolist(), welfare, surplus, self.method)
        named = dict(zip(QUANTITIES, errors.tolist(), strict=True))
        return replace(result, standard_error=named["profit"], errors=named)

    def _serve(self, theta: Array, true_keys: Array) -> tuple[Array, Array, Array]:
        """The audience, its value and its virtual value, with lotteries averaged out."""
        rule, scores = self.rule, self.rule.scores
        alike = scores.curve(1) is self.truth.curve(1)
        keys = true_keys if alike else scores.key(theta, rough=True)
        size, _ = best_size(rule.objectives(keys, rough=True))
        seats, last = size[:, None], np.maximum(size, 1)[:, None]
        share: Array = rule.economy.sizes <= seats
        if scores.has_ties:
            standing = scores.standing(keys, last, rough=True)
            tied = standing == pick(standing, last[:, 0] - 1)[:, None]
            each = (share & tied).sum(axis=1, keepdims=True) / tied.sum(axis=1, keepdims=True)
            share = np.where(tied, each, share)
        virtual = self.truth.at(true_keys, last, rough=True)
        value = rule.economy.worth(theta, last)
        return size, np.einsum("ij,ij->i", share, value), np.einsum("ij,ij->i", share, virtual)

    def _revenue_from_rungs(self) -> Array:
        """Ironing each size apart breaks the link from virtual values to payments."""
        steps = self.usual_rungs
        paid = steps.weight * steps.price * self.truth.types.survival(steps.rungs.cutoff)
        return self.rule.economy.buyers * np.bincount(steps.replicate, paid, self.replicates)


def ironed_by_size(scores: Scores) -> bool:
    return isinstance(scores, GeneralScores) and any(c.ironed.size for c in scores.curves)


def _win_chance(scores: Scores, others: Array, rivals: Rivals) -> Array:
    """The chance of a seat for a buyer who joins the group tied for the last ones."""
    if not scores.has_ties:
        return np.ones(len(others))
    seats = rivals.size_without
    standing = scores.standing(others, np.maximum(seats, 1)[:, None], rough=True)
    ahead = (standing > rivals.marginal[:, None]).sum(axis=1)
    tied = (standing == rivals.marginal[:, None]).sum(axis=1)
    chance = np.where(seats > 0, (seats - ahead) / (tied + 1), 1.0)
    if isinstance(scores, GeneralScores):
        # Without flats a tie has no width, so either way of breaking it gives the same cutoffs.
        has_flats = np.array([curve.flats.size > 0 for curve in scores.curves])
        return np.where(has_flats[seats - 1], chance, 1.0)
    return chance
