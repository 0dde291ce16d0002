"""Formats with one cutoff and one price for each audience size.

The largest k whose k-th highest type reaches that size's cutoff is served, and each member pays
that size's price. Both kinds of cost sharing are of this form. The cutoffs are the same for all
buyers, whatever their distributions.

Let k be the largest audience that the others could form with a buyer. He is then served in an
audience of k or not at all: if he reaches its cutoff and outranks the k-th highest of the others.
Where cutoffs never rise with k, the first implies the second.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln, xlogy

from mechanism.allocation.kernel import pick, seated, tie_chance
from mechanism.allocation.rule import draw_tickets
from mechanism.expectations.pricing import closed_method
from mechanism.expectations.sampled_steps import SampledSteps
from mechanism.formats.cutoff_regions import cutoff_regions
from mechanism.model.economy import Economy
from mechanism.model.results import Interim, Outcome
from mechanism.solving.direct import DirectMechanism
from mechanism.support.arguments import Array
from mechanism.support.effort import checkpoint
from mechanism.support.lazy import lazy, once
from mechanism.two_buyers.outlines import Tops
from mechanism.two_buyers.polygons import ConsumerSet
from mechanism.two_buyers.window import Window, reaching

# A Poisson count exceeds its mean by 12 standard deviations plus 40 less than once in 10³⁰.
DEVIATIONS, SPARE = 12, 40


@dataclass(frozen=True, eq=False)
class Thresholds:
    optimum: DirectMechanism
    # For k = 1..N. A size that is not on offer has an infinite cutoff.
    cutoffs: Array
    prices: Array

    @property
    def economy(self) -> Economy:
        return self.optimum.economy

    @lazy
    def is_a_sum(self) -> bool:
        """Whether `offered` applies: the buyers are equal, and cutoffs never rise with k."""
        return not self.economy.unequal and bool((self.cutoffs[1:] <= self.cutoffs[:-1]).all())

    @once
    def own_cutoffs(self, group: int) -> Array:
        """For each size, the group's lowest type that reaches the cutoff."""
        return self.economy.groups[group].types.lowest_from(self.cutoffs)

    @once
    def reach(self, group: int) -> Array:
        """The share of the group that accepts each size's price."""
        offered, reach = np.isfinite(self.cutoffs), np.zeros(self.cutoffs.size)
        reach[offered] = self.economy.groups[group].types.survival(self.cutoffs[offered])
        return reach

    def audience(self, ranked: Array) -> Array:
        """For rows of falling types: the largest k whose k-th type reaches its cutoff, or 0."""
        reached = ranked >= self.cutoffs
        return (reached.shape[1] - reached[:, ::-1].argmax(axis=1)) * reached.any(axis=1)

    def outcome(self, profiles: Array, seed: int) -> Outcome:
        groups, tickets = self.economy.groups, draw_tickets(seed, profiles.shape)
        theta = self.economy.by_group(lambda i, own: groups[i].types.counted_as(own), profiles)
        audience = self.audience(np.sort(theta, axis=1)[:, ::-1])
        served = seated(theta, audience, tickets)
        return Outcome(
            served, audience, lambda: np.where(served, self.prices[audience - 1, None], 0)
        )

    def outranked(self, group: int, theta: Array) -> Array:
        """Of two buyers: the chance that his rival is too low to share, yet takes the one seat.

        A rival of the same type wins the draw half of the time.
        """
        rival = len(self.economy.groups) - 1 - group
        sides = np.minimum([theta, np.nextafter(theta, np.inf)], self.cutoffs[1])
        return self.economy.groups[rival].types.survival(sides).mean(axis=0) - self.reach(rival)[1]

    def interim(self, theta: Array, group: int) -> Interim:
        economy = self.economy
        own = economy.groups[group].types.counted_as(theta)
        accepts = own[:, None] >= self.cutoffs
        if self.is_a_sum:
            chances = accepts * self.offered
        elif economy.buyers == 2:
            shared = np.full(theta.size, self.reach(len(economy.groups) - 1 - group)[1])
            chances = accepts * np.column_stack([1 - shared - self.outranked(group, own), shared])
        else:
            return self._sampled_steps(group).interim(theta)
        payment, none = chances @ self.prices, np.zeros(theta.size)
        utility = (chances * economy.worth(theta[:, None], economy.sizes)).sum(axis=1) - payment
        total = np.minimum(chances.sum(axis=1), 1)
        return Interim(theta, total, chances, payment, utility, closed_method(economy), none, none)

    @lazy
    def offered(self) -> Array:
        """For falling cutoffs, the chance that k is the largest audience open to a buyer.

        Going up through the cutoffs, count the others who fall below each. With a Poisson number
        of others those counts are independent; conditioning on N − 1 in all gives the answer.
        """
        others, reach = self.economy.buyers - 1, np.maximum.accumulate(self.reach(0))
        log_factorial = gammaln(np.arange(1, others + 2))

        def poisson(share: float, count: Array) -> Array:
            return np.exp(xlogy(count, others * share) - others * share - log_factorial[count])

        chances, below, wider, settled = np.zeros(others + 1), np.ones(1), 1.0, 0
        for first in np.flatnonzero(np.diff(reach, prepend=-1))[::-1].tolist():
            checkpoint()
            share, mean = reach[first], others * (wider - reach[first])
            likely = np.arange(
                min(int(mean + DEVIATIONS * mean**0.5) + SPARE, others + 1 - settled)
            )
            below = np.convolve(below, poisson(wider - share, likely))[: others + 1 - settled]
            # `below` starts at `settled` others; with more than others − first, this size fails.
            count = others - np.arange(settled, min(others - first + 1, settled + below.size))
            chances[count] = below[: count.size] * poisson(share, count)
            below, wider, settled = below[count.size :], share, others - first + 1
            if not below.size:
                break
        return chances / poisson(1.0, np.array(others))

    @once
    def _sampled_steps(self, group: int) -> SampledSteps:
        """One step against each profile of rivals: at the cutoff, or at the rival to outrank."""
        sample, types, parts = self.optimum.sample, self.economy.groups[group].types, []
        for batch in sample.rivals(group):
            others = batch.ranked(batch.theta)
            keenest = np.full((len(others), 1), np.finfo(float).max)
            size = np.maximum(self.audience(np.hstack([keenest, others])), 1)
            rival = pick(np.hstack([others, -keenest]), size - 1)
            wins = tie_chance(others, rival, size, joining=True)
            for to_beat, chance in ((rival, wins), (np.nextafter(rival, np.inf), 1 - wins)):
                step = (
                    types.lowest_from(np.maximum(self.cutoffs[size - 1], to_beat)),
                    0 * size,
                    size,
                )
                parts.append((*step, self.prices[size - 1], batch.chance * chance, batch.replicate))
        return SampledSteps.joined(sample, group, parts)

    def window(self, group: int) -> Window:
        """The range of types that a plot of the regions shows."""
        return reaching(self.economy.groups[group].types, float(self.cutoffs.min()))

    def regions(self, tops: Tops, others: tuple[float, ...] = ()) -> dict[ConsumerSet, Array]:
        cutoffs = np.array([self.own_cutoffs(group) for group in range(len(self.economy.groups))])
        return cutoff_regions(self.economy, cutoffs, tops)
