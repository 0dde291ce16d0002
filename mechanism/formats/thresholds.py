"""Formats with one cutoff and one price for each audience size.

The largest k whose k-th highest type reaches that size's cutoff is served, and each member pays
that size's price. A posted price, crowdfunding and both kinds of cost sharing are of this form.

Let k be the largest audience that the others could form with a buyer. He is then served in an
audience of k or not at all: if he reaches its cutoff and outranks the k-th highest of the others.
Where cutoffs never rise with k, the first implies the second.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln, xlogy

from mechanism.allocation.kernel import pick, seated, tie_chance
from mechanism.allocation.rule import draw_tickets
from mechanism.distributions.distribution import Distribution
from mechanism.distributions.empirical import Empirical
from mechanism.expectations.pricing import closed_method
from mechanism.expectations.sampled_steps import SampledSteps
from mechanism.model.economy import Economy
from mechanism.model.results import Interim, Outcome
from mechanism.solving.direct import DirectMechanism
from mechanism.support.arguments import Array
from mechanism.support.effort import checkpoint
from mechanism.support.lazy import lazy
from mechanism.two_buyers.polygons import ConsumerSet, moments
from mechanism.two_buyers.window import reaching

# A Poisson count exceeds its mean by 12 standard deviations plus 40 less than once in 10³⁰.
DEVIATIONS, SPARE = 12, 40
# A region below this share of the square is only rounding.
NO_AREA = 1e-12


@dataclass(frozen=True, eq=False)
class Thresholds:
    optimum: DirectMechanism
    # For k = 1..N. A size that is not on offer has an infinite cutoff.
    cutoffs: Array
    prices: Array
    # The chance that a buyer whose atom is the cutoff stays out.
    declines: float = 0.0

    @property
    def economy(self) -> Economy:
        return self.optimum.economy

    @property
    def types(self) -> Distribution:
        return self.economy.distribution

    @lazy
    def falling(self) -> bool:
        return bool((self.cutoffs[1:] <= self.cutoffs[:-1]).all())

    @lazy
    def reach(self) -> Array:
        """The share of buyers who accept each size's price."""
        offered, reach = np.isfinite(self.cutoffs), np.zeros(self.cutoffs.size)
        reach[offered] = self.types.survival(self.cutoffs[offered])
        if self.declines:
            above = self.types.survival(np.nextafter(self.cutoffs, np.inf))
            reach -= self.declines * (reach - above)
        return reach

    def audience(self, ranked: Array) -> Array:
        """For rows of falling types: the largest k whose k-th type reaches its cutoff, or 0."""
        reached = ranked >= self.cutoffs
        return (reached.shape[1] - reached[:, ::-1].argmax(axis=1)) * reached.any(axis=1)

    def _counted_as(self, theta: Array) -> Array:
        types = self.types
        return types.atoms[types.atom_index(theta)] if isinstance(types, Empirical) else theta

    def outcome(self, profiles: Array, seed: int) -> Outcome:
        theta, tickets = self._counted_as(profiles), draw_tickets(seed, profiles.shape)
        if self.declines:
            theta = np.where((theta == self.cutoffs[-1]) & (tickets < self.declines), -1, theta)
        audience = self.audience(np.sort(theta, axis=1)[:, ::-1])
        served = seated(theta, audience, tickets)
        return Outcome(
            served, audience, lambda: np.where(served, self.prices[audience - 1, None], 0)
        )

    def interim(self, theta: Array) -> Interim:
        economy, own = self.economy, self._counted_as(theta)[:, None]
        if not self.falling and economy.buyers > 2:
            return self._sampled_steps.interim(theta)
        accepts = (own >= self.cutoffs) * (1 - self.declines * (own == self.cutoffs))
        if self.falling:
            chances = accepts * self.offered
        else:
            # Alone he must outrank a rival who is too low to share, or win the draw.
            sides = np.minimum(np.hstack([own, np.nextafter(own, np.inf)]), self.cutoffs[1])
            beaten = 1 - self.types.survival(sides).mean(axis=1)
            chances = accepts * np.column_stack([beaten, np.full(theta.size, self.reach[1])])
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
        others, reach = self.economy.buyers - 1, np.maximum.accumulate(self.reach)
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

    @lazy
    def _sampled_steps(self) -> SampledSteps:
        """One step against each profile of rivals: at the cutoff, or at the rival to outrank."""
        sample, parts = self.optimum.sample, []
        for batch in sample.rivals():
            keenest = np.full((len(batch.theta), 1), np.finfo(float).max)
            size = np.maximum(self.audience(np.hstack([keenest, batch.theta])), 1)
            rival = pick(np.hstack([batch.theta, -keenest]), size - 1)
            wins, above = tie_chance(batch.theta, rival, size, joining=True), rival
            if isinstance(self.types, Empirical):
                atoms = np.append(self.types.atoms, np.inf)
                above = atoms[np.searchsorted(atoms, rival, "right")]
            for to_beat, chance in ((rival, wins), (above, 1 - wins)):
                step = np.maximum(self.cutoffs[size - 1], to_beat), 0 * size, size
                parts.append((*step, self.prices[size - 1], batch.chance * chance, batch.replicate))
        return SampledSteps.joined(self.economy, sample, parts)

    @property
    def window(self) -> tuple[float, float]:
        """The range of types that a plot of the regions shows."""
        return reaching(self.types, float(self.cutoffs.min()))

    def regions(self, top: float) -> dict[ConsumerSet, Array]:
        """For two buyers. An atom that accepts only sometimes is drawn as accepting."""
        low = self.types.low
        one, two = np.clip(self.cutoffs, low, top).tolist()
        least, most = min(one, two), max(one, two)
        alone = [(one, low), (top, low), (top, two), (most, two), (one, least)]
        nobody = [(low, low), (one, low), (one, least), (least, least), (least, one), (low, one)]
        shapes: dict[ConsumerSet, list[tuple[float, float]]] = {
            (): nobody,
            (0,): alone,
            (1,): [(y, x) for x, y in reversed(alone)],
            (0, 1): [(two, two), (top, two), (top, top), (two, top)],
        }
        outlines = {key: _corners(shape) for key, shape in shapes.items()}
        thin = NO_AREA * (top - low) ** 2
        return {
            key: outline for key, outline in outlines.items() if moments(outline.tolist())[0] > thin
        }


def _corners(shape: list[tuple[float, float]]) -> Array:
    """Without repeated points or spikes of no width."""
    points = np.array(shape)
    while len(points) > 2:
        before, after = points - np.roll(points, 1, axis=0), np.roll(points, -1, axis=0) - points
        if (turn := before[:, 0] * after[:, 1] - before[:, 1] * after[:, 0]).all():
            break
        points = np.delete(points, np.abs(turn).argmin(), axis=0)
    return points
