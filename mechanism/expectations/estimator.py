"""The one estimator behind every sampled expectation, and its standard error.

A format says what it does in each profile. The estimate is the mean over the replicates of
`draws.py`, corrected by control variates. Its error is their spread, combined with an allowance
for events that were too rare to be drawn, which leave no trace in any spread.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple, Self

import numpy as np

from mechanism.expectations.draws import Batch, Sample
from mechanism.model.economy import Economy
from mechanism.model.results import AMOUNTS, EXACT, Expected, summarise, with_errors
from mechanism.support.arguments import Array

# An event that is drawn this often shows in the spread: once in each replicate, on average.
OFTEN = 32
# With fewer sales than this, the next could be unlike all that were seen.
FEW_SALES = 10
# Fewer profiles than this cannot measure well how a format and a control variate are related.
FEW_DRAWS = 256
# A control must cut the standard errors by a tenth. One that is pure noise seldom does.
WORTHWHILE = 0.9
# A control that varies by less than this share of one draw's effect holds only rounding.
CONSTANT = 1e-9


class Served(NamedTuple):
    """What a format would do in each profile if it had to make the good. Arrays are flat."""

    size: Array
    # By how much its objective prefers that to serving nobody. It is made where this is ≥ 0.
    margin: Array
    # What the audience is worth to its members, and what it pays on average over profiles.
    value: Array
    revenue: Array


class Books(NamedTuple):
    """Each replicate's estimate of the audience's value and of the revenue."""

    value: Array
    revenue: Array
    # A row for each replicate and a column for each control variate, whose true mean is zero.
    controls: Array | None = None
    # Whether they come from integrating over a buyer's own type, so that no sale goes unseen.
    integrated: bool = False
    # For rare events that only the caller knows of, as `Estimator._unseen` has it for one draw.
    allowance: Array | float = 0.0


@dataclass(frozen=True, eq=False)
class Estimator:
    """One format's outcome in every profile of a sample, with each profile's chance."""

    economy: Economy
    sample: Sample
    served: Served
    chance: Array
    replicate: Array

    @classmethod
    def of(cls, economy: Economy, sample: Sample, serve: Callable[[Batch], Served]) -> Self:
        parts = [(*serve(batch), batch.chance, batch.replicate) for batch in sample.profiles()]
        *served, chance, replicate = map(np.concatenate, zip(*parts, strict=True))
        return cls(economy, sample, Served(*served), chance, replicate)

    def total(self, amount: Array | float) -> Array:
        """Each replicate's mean of an amount that arises only where the good is made."""
        made = np.where(self.served.margin >= 0, self.chance * amount, 0.0)
        return np.bincount(self.replicate, made, self.sample.replicates)

    def books(self) -> Books:
        """As the profiles have them."""
        return Books(self.total(self.served.value), self.total(self.served.revenue))

    def expected(self, books: Books, scale: float, weight: float = 0.0) -> Expected:
        """`scale` is a typical value, and `weight` the one in the format's objective."""
        served, sample, (value, revenue, controls, *_) = self.served, self.sample, books
        income = self.total(self.economy.net_income[served.size - 1])
        money = np.column_stack([revenue + income, value + income, value - revenue])
        counts = np.column_stack([self.total(1.0), self.total(served.size)])
        unseen = np.zeros(5) if sample.method == EXACT else self._unseen(scale, weight)
        unseen = np.maximum(unseen, books.allowance / self.chance.size)
        if books.integrated:
            unseen[:3] = np.abs(value).max() / sample.draws
        (_, welfare, surplus), errors = controlled_mean(
            money, controls, unseen[:3], self.chance.size
        )
        if controls is not None and self.economy.effort.error:
            # A draft's few draws may miss every profile in which the format differs from its
            # controls. One such profile could lead the mean revenue by as much as the best drawn.
            lead = served.revenue[served.margin >= 0].max(initial=0) - self.books().revenue.mean()
            errors = np.maximum(errors, lead / sample.profile_draws)
        wild = any(group.types.too_wild_to_sample for group in self.economy.groups)
        if sample.method != EXACT and wild:
            errors[:] = np.inf
        errors = np.append(errors, mean_and_error(counts, unseen[3:])[1])
        by_size = np.bincount(served.size, self.chance * (served.margin >= 0), sample.buyers + 1)
        result = summarise(
            (by_size[1:] / sample.replicates).tolist(), welfare, surplus, sample.method
        )
        return with_errors(result, dict(zip(AMOUNTS, errors.tolist(), strict=True)))

    def _unseen(self, scale: float, weight: float) -> Array:
        """The least error of profit, welfare, surplus, the chance of provision and the audience.

        It is never below what one more draw of a typical value could add. Far more is at stake
        where the good is nearly always made, or nearly never. The rare side then comes up a
        Poisson number of times, with mean λ, and each time an amount jumps by J. That alone is a
        standard error of J·√λ over the number of draws, even if the sample holds no such profile.
        """
        margin = self.served.margin
        one_draw = np.array([scale, scale, scale, 1, 1])
        if np.count_nonzero(margin >= 0) < FEW_SALES:
            one_draw[:3] = max(scale, self._rare_sale())
        # Under a weight, profit also jumps where a single buyer could tip the decision.
        nearest, rare_count, overshoot = rare_side(margin, within=weight * scale)
        if rare_count:
            size, margin, value, revenue = (part[nearest] for part in self.served)
            income = self.economy.net_income[size - 1]
            # The margin itself passes through zero without a jump. Under a weight, `revenue` holds
            # that share of the buyers' surplus too, which is at most their value.
            profit = np.abs(revenue + income - margin) + weight * np.abs(value) + overshoot
            welfare = np.abs(value + income - margin) + overshoot
            surplus = np.abs(value - revenue) + weight * np.abs(value)
            jumps = np.mean([profit, welfare, surplus, np.ones(size.size), size], axis=1)
            one_draw = np.maximum(one_draw, jumps * rare_count**0.5)
        return one_draw / self.chance.size

    def _rare_sale(self) -> float:
        """The cost or the value of a sale to types ten times as rare as the sample's rarest."""
        economy = self.economy
        rare = max(
            float(group.types.quantile(np.array(1 - 0.1 / group.size / self.chance.size)))
            for group in economy.groups
        )
        worth = economy.worth(rare, economy.sizes)
        possible = economy.sizes * worth + economy.net_income > 0
        return float(np.maximum(-economy.net_income, worth)[possible].max(initial=0))


def rare_side(margin: Array, within: float) -> tuple[Array, float, float]:
    """The profiles nearest the rarer side of zero, how many to expect there, and how far beyond.

    The method is peaks over threshold: an exponential tail is fitted to the most extreme margins.
    A sum of many buyers' scores has a thinner tail than that, so the count errs on the high side.
    It includes those `within` this distance of zero.
    It is given as 0 where that side is drawn often, and needs no allowance.
    """
    count = min(OFTEN, margin.size // 4)
    distance = margin if np.median(margin) >= 0 else -margin
    nearest = np.argpartition(distance, count)[: count + 1]
    threshold = distance[nearest[-1]]
    mean_excess = float((threshold - distance[nearest[:-1]]).mean())
    if threshold <= 0 or mean_excess == 0:
        return nearest, 0.0, 0.0
    return nearest, count * float(np.exp(min(within - threshold, 0) / mean_excess)), mean_excess


def mean_and_error(by_replicate: Array, unseen: Array | float) -> tuple[Array, Array]:
    """Replicates run along the first axis. A single one is a full listing, with no error.

    `unseen` is the allowance for events that were too rare to be drawn.
    """
    count = len(by_replicate)
    mean = by_replicate.sum(axis=0) / count
    if count == 1:
        return mean, np.zeros_like(mean)
    variance = ((by_replicate - mean) ** 2).sum(axis=0) / (count * (count - 1))
    return mean, np.hypot(np.sqrt(variance), unseen)


def controlled_mean(
    totals: Array, controls: Array | None, unseen: Array, draws: int
) -> tuple[Array, Array]:
    """The mean and standard error of each column of `totals`, by regression on the controls.

    The estimate is the regression's intercept: what the total would be had the controls come out
    at their true mean of zero. Of all choices of controls the one with the least errors is taken.
    All columns use the same choice, so that a sum of columns stays their sum.
    """
    best = plain = mean_and_error(totals, unseen)
    if controls is None or not unseen.all():
        return best
    spread = controls.std(axis=0)
    if not (varied := spread > CONSTANT * unseen.min()).any():
        return best
    means, errors = _intercepts(totals, controls[:, varied] / spread[varied])
    if draws < FEW_DRAWS:
        # The correction is then doubted by the share of the noise that it leaves unexplained.
        errors = np.hypot(errors, (means - plain[0]) * errors / plain[1])
    for mean, error in zip(means, np.hypot(errors, unseen), strict=True):
        if (error / best[1]).prod() < WORTHWHILE ** len(error):
            best = mean, error
    return best


def _intercepts(totals: Array, controls: Array) -> tuple[Array, Array]:
    """The intercepts and their errors, with a row for each choice of controls, fewest first."""
    choices = sorted(product((1, 0), repeat=controls.shape[1]), key=sum)[1:]
    chosen = np.array([(1, *choice) for choice in choices])
    designs = np.column_stack([np.ones(len(controls)), controls]) * chosen[:, None]
    inverses = np.linalg.pinv(designs, rcond=CONSTANT)
    mean = totals.mean(axis=0)
    fits = inverses @ (totals - mean)
    freedom = len(controls) - chosen.sum(axis=1, keepdims=True)
    variances = ((totals - mean - designs @ fits) ** 2).sum(axis=1) / freedom
    return mean + fits[:, 0], np.sqrt(variances * (inverses[:, :1] ** 2).sum(axis=2))
