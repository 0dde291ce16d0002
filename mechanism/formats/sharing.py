"""Cost sharing: an audience of k splits c − φ(k) equally, so the seller breaks even every time.

Serial sharing serves the largest audience whose members all value the good at their share or
more. Equal shares offers it to all N or to nobody. Neither is in the paper.

The tie rule of `allocation/rule.py` holds here too, in terms of cutoffs: a type on a boundary
accepts his share, and an audience that has no value and brings no money is not served.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from mechanism.allocation.rule import NUDGE
from mechanism.allocation.virtual_values import LEAST_MULTIPLIER
from mechanism.checks.assumptions import Check
from mechanism.distributions.grids import simpson
from mechanism.expectations.draws import Batch
from mechanism.expectations.estimator import Estimator, Served
from mechanism.expectations.pricing import closed_method
from mechanism.expectations.rents import rent_above
from mechanism.formats.thresholds import Thresholds
from mechanism.model.economy import Economy
from mechanism.model.results import FEASIBLE, MANIPULABLE, STRATEGY_PROOF, Expected, summarise
from mechanism.solving.direct import DirectMechanism
from mechanism.support.arguments import Array
from mechanism.support.effort import checkpoint
from mechanism.support.lazy import lazy, once

# Each round of the search for a cutoff tries these places within its range.
SECTIONS = np.linspace(0, 1, 33)
# A gain below this share of a typical value is only rounding.
NO_GAIN = 1e-12
# How near to the next cutoff a liar is tried, as a share of the way from the last one.
JUST_BELOW = 1e-6
# The exact sum takes a step for each cutoff, so with more buyers than this a draft samples.
MOST_SUMMED_IN_A_DRAFT = 50


@dataclass(frozen=True, eq=False)
class CostSharing(Thresholds):
    @classmethod
    def among(cls, optimum: DirectMechanism, smallest: int) -> Self:
        """Audiences of this size or more may share the cost."""
        economy = optimum.economy
        shares, each = _shares(economy), [group.types for group in economy.groups]
        cutoffs = np.min([_lowest_willing(economy, group) for group in range(len(each))], axis=0)
        cutoffs[optimum.rule.psi.worthless & (shares >= 0)] = np.inf
        cutoffs[: smallest - 1] = np.inf
        # An audience that every type accepts leaves no chance to any smaller one.
        lowest = min(types.low for types in each)
        cutoffs[: np.flatnonzero(cutoffs <= lowest).max(initial=0)] = np.inf
        return cls(optimum, cutoffs, shares)

    @lazy
    def incentives(self) -> Check:
        """A lie pays exactly if a buyer who wants a seat at its price can be outranked for it."""
        if not (increasing := self.optimum.values_increase).holds:
            return increasing
        economy, groups = self.economy, range(len(self.economy.groups))
        size, theta = map(np.concatenate, zip(*map(self._possible_liars, groups), strict=True))
        gain = economy.worth(theta, size) - self.prices[size - 1] if size.size else np.zeros(0)
        if not (pays := gain > NO_GAIN * self.optimum.rule.psi.scale).any():
            return Check(STRATEGY_PROOF, True, "A buyer is served if he would pay the share asked.")
        case = pays.argmax()
        return Check(
            STRATEGY_PROOF,
            False,
            f"An audience of {size[case] + 1} needs keener buyers than one of {size[case]}, so a "
            f"buyer of type {theta[case]:.3g} who is outranked can gain {gain[case]:.3g} by "
            "overstating it.",
        )

    def _possible_liars(self, group: int) -> tuple[Array, Array]:
        """Sizes whose cutoff is below the next, and this group's types that lie between the two."""
        groups, cutoffs = self.economy.groups, self.own_cutoffs(group)
        types, size = groups[group].types, np.flatnonzero(cutoffs[:-1] < cutoffs[1:]) + 1
        start, stop = cutoffs[size - 1], np.minimum(cutoffs[size], types.nodes[-1])
        if types.discrete:
            last = np.searchsorted(types.nodes, stop) - 1
            tried = [types.nodes[np.maximum(last, 0)], start]
        else:
            stop = np.minimum(stop, np.maximum(types.window[1], 2 * start))
            # Close to the next cutoff too, in case the value is level before that.
            shares = (1 / 2, 1 - JUST_BELOW, 1 / 100)
            tried = [start + share * (stop - start) for share in shares]
        size, theta = np.tile(size, len(tried)), np.concatenate(tried)
        if not self.economy.unequal:
            return size, theta
        # Among unequal buyers there may be no rival with a type that could take his seat.
        contested = np.zeros(size.size, dtype=bool)
        for other, (rivals, members) in enumerate(groups):
            if members.size > (other == group):
                contested |= rivals.survival(theta) > self.reach(other)[size]
        return size[contested], theta[contested]

    @lazy
    def expected(self) -> Expected:
        """If buyers are honest. The status says whether they have reason to be."""
        many = self.economy.buyers > MOST_SUMMED_IN_A_DRAFT and np.isfinite(self.cutoffs[:-1]).any()
        if self.is_a_sum and not (many and self.economy.effort.error):
            result = self._summed()
        else:
            result = self._for_a_pair() if self.economy.buyers == 2 else self._averaged()
        status = FEASIBLE if self.incentives.holds else MANIPULABLE
        result = self.optimum.reported(result)
        errors = result.errors and result.errors | {"profit": 0.0}
        return replace(result, standard_error=0.0, errors=errors, status=status)

    def _surplus_from_cutoff(self, group: int, size: Array) -> Array:
        """One buyer's expected surplus, were each of these audiences always open to him."""
        cutoff = self.own_cutoffs(group)[size - 1]
        margin = self.economy.worth(cutoff, size) - self.prices[size - 1]
        return self.reach(group)[size - 1] * margin + rent_above(self.economy, cutoff, size, group)

    def _summed(self) -> Expected:
        """A sum over the largest audience that is open to one buyer."""
        economy = self.economy
        chances = economy.buyers * self.offered * self.reach(0) / economy.sizes
        size = economy.sizes[chances > 0]
        each = self.offered[size - 1] @ self._surplus_from_cutoff(0, size) if size.size else 0.0
        surplus = economy.buyers * each
        return summarise(chances.tolist(), surplus, surplus, closed_method(economy))

    def _for_a_pair(self) -> Expected:
        """Each is offered the shared good if his rival would share, and else the good alone.

        From that is taken what he loses by being outranked for the one seat.
        """
        economy, seats, surplus = self.economy, np.zeros(2), 0.0
        for group, (_, members) in enumerate(economy.groups):
            shared, reach = self.reach(len(economy.groups) - 1 - group)[1], self.reach(group)
            offered, size = np.array([1 - shared, shared]), economy.sizes[reach > 0]
            lost_seats, lost_surplus = self._lost_to_the_rival(group)
            kept = offered[size - 1] @ self._surplus_from_cutoff(group, size) if size.size else 0.0
            seats += members.size * (offered * reach - [lost_seats, 0])
            surplus += members.size * (kept - lost_surplus)
        chances = np.maximum(seats, 0) / economy.sizes
        return summarise(chances.tolist(), surplus, surplus, closed_method(economy))

    def _lost_to_the_rival(self, group: int) -> Array:
        """His chance of wanting the one seat and being outranked, and his surplus had he got it."""
        groups, (alone, sharing) = self.economy.groups, self.cutoffs
        types, rival = groups[group].types, groups[-1 - group].types

        def amounts(theta: Array) -> Array:
            return np.array([np.ones(theta.shape), self.economy.worth(theta, 1) - self.prices[0]])

        if types.discrete:
            theta, chances = types.tail(types.low)
            return amounts(theta) @ (chances * (theta >= alone) * self.outranked(group, theta))
        start, stop = np.clip([alone, max(alone, sharing)], types.low, types.nodes[-1])
        edges = np.unique(np.clip(np.concatenate([types.nodes, rival.nodes]), start, stop))
        points = np.array([edges[:-1], (edges[:-1] + edges[1:]) / 2, edges[1:]])
        # Between two of a rival's atoms the chance is level, whatever it is at the atoms.
        chances = self.outranked(group, points[1] if rival.discrete else points)
        heights = (amounts(points) * chances).swapaxes(0, 1)
        return simpson(heights, -types.survival(points)).sum(axis=1)

    def _averaged(self) -> Expected:
        economy = self.economy
        highest = max(group.types.nodes[-1] for group in economy.groups)

        def serve(batch: Batch) -> Served:
            # By how much the k-th type passes its cutoff; a large negative where k is not offered.
            theta = batch.ranked(batch.theta)
            spare = np.maximum(theta - self.cutoffs, -highest - 1)
            size = self.audience(theta)
            size = np.where(size > 0, size, spare.argmax(axis=1) + 1)
            worth = economy.worth(theta, size[:, None])
            value = np.einsum("ij,ij->i", worth, economy.sizes <= size[:, None])
            return Served(size, spare.max(axis=1), value, size * self.prices[size - 1])

        sampled = Estimator.of(economy, self.optimum.sample, serve)
        result = sampled.expected(sampled.books(), self.optimum.rule.psi.scale)
        # The shares sum to the cost, but for rounding.
        return replace(result, profit=0.0, welfare=result.buyer_surplus)


def _shares(economy: Economy) -> Array:
    return 0.0 - economy.net_income / economy.sizes


@once
def _lowest_willing(economy: Economy, group: int) -> Array:
    """For each size, the lowest type that values the good at its share; infinite if none does."""
    types, sizes, shares = economy.groups[group].types, economy.sizes, _shares(economy)
    # A round type on a boundary must not flip.
    needed = shares - NUDGE * (np.abs(shares) + economy.cost / sizes)
    if economy.factors:
        free = np.where(needed <= 0, 0.0, np.inf)
        cutoffs = np.divide(
            needed, economy.multipliers, out=free, where=economy.multipliers > LEAST_MULTIPLIER
        )
        return types.lowest_from(cutoffs)
    points = types.nodes if types.discrete else np.append(types.nodes[:-1:8], types.nodes[-1])
    willing = economy.worth(points, sizes[:, None]) >= needed[:, None]
    first = willing.argmax(axis=1)
    left, right = points[np.maximum(first - 1, 0)], points[first]
    for _ in range(0 if types.discrete else types.effort.quantile_rounds):
        checkpoint()
        inner = left[:, None] + SECTIONS * (right - left)[:, None]
        inner[:, -1] = right
        step = (economy.worth(inner, sizes[:, None]) >= needed[:, None]).argmax(axis=1)
        left, right = inner[sizes - 1, np.maximum(step - 1, 0)], inner[sizes - 1, step]
    return np.where(willing.any(axis=1), right, np.inf)
