"""One buyer's cutoffs against every sampled profile of his rivals, and what follows from them.

A profile of the others gives all of his steps, and so the whole of each interim curve. His own
type is never drawn: it is integrated exactly. That matters where rare types carry much of a
total, as they do for the buyers' surplus under a high weight.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np

from mechanism.allocation.cutoffs import cutoff_steps, rivals_from
from mechanism.allocation.kernel import tie_chance
from mechanism.allocation.rule import Rule
from mechanism.expectations.draws import Sample
from mechanism.expectations.estimator import mean_and_error
from mechanism.expectations.rents import rent_above
from mechanism.model.economy import Economy
from mechanism.model.results import Interim
from mechanism.support.arguments import Array


@dataclass(frozen=True, eq=False)
class SampledSteps:
    """Flat arrays by rising cutoff. At `cutoff` his audience changes from `before` to `after`.

    He pays `price` for that. `chance` is that of the rivals, and of the way their lottery went.
    """

    sample: Sample
    group: int
    cutoff: Array
    before: Array
    after: Array
    price: Array
    chance: Array
    replicate: Array

    @property
    def economy(self) -> Economy:
        return self.sample.economy

    @classmethod
    def joined(cls, sample: Sample, group: int, parts: Sequence[tuple[Array, ...]]) -> Self:
        """Each part has the six arrays, in any order of cutoffs."""
        columns = [np.concatenate(column) for column in zip(*parts, strict=True)]
        order = np.argsort(columns[0], kind="stable")
        return cls(sample, group, *(column[order] for column in columns))

    @classmethod
    def of(cls, rule: Rule, sample: Sample, group: int, top: float) -> Self:
        """The rule's steps for a member of this group, for his types up to `top`."""
        psi, parts = rule.psi, []
        top_key = psi.of(group).key(np.array([top]))
        # Without flats a tie has no width, so either way of breaking it gives the same cutoffs.
        draws_lots = psi.has_flats
        for batch in sample.rivals(group):
            others = batch.ranked(batch.keys(psi))
            rivals, wins = rivals_from(rule, others, interpolated=True), np.ones(len(others))
            if draws_lots:
                seats = np.maximum(rivals.size_without, 1)
                scores = psi.score(others, seats[:, None], interpolated=True)
                chance = tie_chance(scores, rivals.marginal, seats, joining=True)
                wins = np.where(rivals.size_without > 0, chance, 1.0)
            # One case for each profile and each way that its lottery can go.
            chances = np.array([wins, 1 - wins])
            loses, rows = (chances > 0).nonzero()
            cases = rivals[rows] if loses.any() else rivals
            tops = top_key.repeat(rows.size)
            steps = cutoff_steps(rule, cases, loses == 0, tops, True, group=group)
            chance = (batch.chance * chances)[loses, rows][steps.row]
            prices, replicate = steps.prices(rule.economy), batch.replicate[rows[steps.row]]
            parts.append((steps.cutoff, steps.before, steps.after, prices, chance, replicate))
        return cls.joined(sample, group, parts)

    def payment(self, theta: Array) -> Array:
        """M alone, which is quicker than all the curves."""
        paid = np.append(0, np.cumsum(self.chance * self.price)) / self.sample.replicates
        return paid[np.searchsorted(self.cutoff, theta, "right")]

    def interim(self, theta: Array) -> Interim:
        economy, replicates, draws = self.economy, self.sample.replicates, self.sample.draws
        grid, where = np.unique(theta, return_inverse=True)
        first_reached = np.searchsorted(grid, self.cutoff)

        def accumulate(label: Array, labels: int, amount: Array) -> Array:
            """In shape (labels, types): the amounts of the steps at or below each type."""
            entry = label * (grid.size + 1) + first_reached
            gained = np.bincount(entry, amount, labels * (grid.size + 1)).reshape(labels, -1)
            return gained.cumsum(axis=1, dtype=float)[:, where]

        # In a crowd most sizes never occur, so only those that do are labelled.
        occurs = np.arange(economy.buyers + 1) == 0
        occurs[self.before] = occurs[self.after] = True
        sizes, label = np.flatnonzero(occurs)[1:], np.cumsum(occurs) - 1
        by_size = accumulate(label[self.after], sizes.size + 1, self.chance)
        by_size -= accumulate(label[self.before], sizes.size + 1, self.chance)
        chances = np.clip(by_size[1:].T / replicates, 0, 1)
        by_audience = np.zeros((theta.size, economy.buyers))
        by_audience[:, sizes - 1] = chances
        entered = accumulate(self.replicate, replicates, self.chance * (self.before == 0))
        probability, probability_error = mean_and_error(entered, 1 / draws)
        paid = accumulate(self.replicate, replicates, self.chance * self.price)
        payment, payment_error = mean_and_error(paid, economy.most_worth(theta) / draws)
        utility = (chances * economy.worth(theta[:, None], sizes)).sum(axis=1) - payment
        curves = theta, np.minimum(probability, 1), by_audience, payment, utility
        return Interim(*curves, self.sample.method, probability_error, payment_error)

    def revenue(self) -> Array:
        """Each replicate's estimate: every type above a step pays its price."""
        types = self.economy.groups[self.group].types
        return self._for_the_group(self.price * types.survival(self.cutoff))

    def surplus(self) -> Array:
        """Each replicate's estimate: every type above a step gains a rent from it."""
        rent, moved = partial(rent_above, self.economy, group=self.group), self.before > 0
        gained = rent(self.cutoff, self.after)
        gained[moved] -= rent(self.cutoff[moved], self.before[moved])
        return self._for_the_group(gained)

    def _for_the_group(self, amount: Array) -> Array:
        each = np.bincount(self.replicate, self.chance * amount, self.sample.replicates)
        return self.economy.groups[self.group].size * each
