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
        shares, cutoffs = _shares(economy), _lowest_willing(economy).copy()
        cutoffs[optimum.rule.psi.worthless & (shares >= 0)] = np.inf
        cutoffs[: smallest - 1] = np.inf
        # An audience that every type accepts leaves no chance to any smaller one.
        cutoffs[: np.flatnonzero(cutoffs <= economy.distribution.low).max(initial=0)] = np.inf
        return cls(optimum, cutoffs, shares)

    @lazy
    def incentives(self) -> Check:
        """A lie pays exactly if a buyer who wants a seat at its price can be outranked for it."""
        if not (increasing := self.optimum.values_increase).holds:
            return increasing
        economy, types, cutoffs = self.economy, self.types, self.cutoffs
        size = np.flatnonzero(cutoffs[:-1] < cutoffs[1:]) + 1
        start, stop = cutoffs[size - 1], np.minimum(cutoffs[size], types.nodes[-1])
        if types.discrete:
            theta = types.nodes[np.maximum(np.searchsorted(types.nodes, stop) - 1, 0)]
        else:
            stop = np.minimum(stop, np.maximum(types.window[1], 2 * start))
            # Close to the next cutoff too, in case the value is level before that.
            size, theta = (
                np.tile(size, 2),
                np.append((start + stop) / 2, stop - JUST_BELOW * (stop - start)),
            )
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

    @lazy
    def expected(self) -> Expected:
        """If buyers are honest. The status says whether they have reason to be."""
        many = self.economy.buyers > MOST_SUMMED_IN_A_DRAFT and np.isfinite(self.cutoffs[:-1]).any()
        if self.falling and not (many and self.types.effort.error):
            result = self._summed()
        else:
            result = self._for_rivals() if self.economy.buyers == 2 else self._averaged()
        status = FEASIBLE if self.incentives.holds else MANIPULABLE
        result = self.optimum.reported(result)
        errors = result.errors and result.errors | {"profit": 0.0}
        return replace(result, standard_error=0.0, errors=errors, status=status)

    def _surplus_from_cutoff(self, size: Array) -> Array:
        """One buyer's expected surplus, were each of these audiences always open to him."""
        cutoff = self.cutoffs[size - 1]
        margin = self.economy.worth(cutoff, size) - self.prices[size - 1]
        return self.reach[size - 1] * margin + rent_above(self.economy, cutoff, size)

    def _summed(self) -> Expected:
        """Where cutoffs never rise with k: a sum over the largest audience open to one buyer."""
        economy = self.economy
        chances = economy.buyers * self.offered * self.reach / economy.sizes
        size = economy.sizes[chances > 0]
        each = self.offered[size - 1] @ self._surplus_from_cutoff(size) if size.size else 0.0
        surplus = economy.buyers * each
        return summarise(chances.tolist(), surplus, surplus, closed_method(economy))

    def _for_rivals(self) -> Expected:
        """Two buyers, where it takes a higher type to share than to be served alone.

        The higher type is served alone, and is θ or more, with chance 2S − S² − q² up to the
        cutoff for sharing. Here S = 1 − F(θ), and q is S at that cutoff. His surplus is
        the integral of that chance against his value: the rent gives the 2S, and Simpson's rule
        the `overlap` S² + q².
        """
        economy, types, (one, two) = self.economy, self.types, self.cutoffs
        (wide, narrow), alone = self.reach, np.ones(1, dtype=int)
        chances = [2 * wide - wide**2 - narrow**2, narrow**2]
        inner = types.nodes[(one < types.nodes) & (types.nodes <= two)]
        edges = np.unique(np.concatenate([[one], inner, [min(two, types.nodes[-1])]]))
        points = np.array([edges[:-1], (edges[:-1] + edges[1:]) / 2, edges[1:]])
        worth, both = economy.worth(points, 1), types.survival(points) ** 2 + narrow**2
        # Between two atoms, S is the chance of the upper one or more.
        overlap = both[2] * (worth[2] - worth[0]) if types.discrete else simpson(both, worth)
        surplus = chances[0] * (economy.worth(one, 1) - self.prices[0]) - overlap.sum()
        surplus += 2 * rent_above(economy, self.cutoffs[:1], alone)[0]
        if narrow:
            forgone = rent_above(economy, self.cutoffs[1:], alone)
            surplus += 2 * narrow * (self._surplus_from_cutoff(alone + 1) - forgone)[0]
        return summarise([float(c) for c in chances], surplus, surplus, closed_method(economy))

    def _averaged(self) -> Expected:
        economy = self.economy

        def serve(batch: Batch) -> Served:
            # By how much the k-th type passes its cutoff; a large negative where k is not offered.
            spare = np.maximum(batch.theta - self.cutoffs, -self.types.nodes[-1] - 1)
            size = self.audience(batch.theta)
            size = np.where(size > 0, size, spare.argmax(axis=1) + 1)
            worth = economy.worth(batch.theta, size[:, None])
            value = np.einsum("ij,ij->i", worth, economy.sizes <= size[:, None])
            return Served(size, spare.max(axis=1), value, size * self.prices[size - 1])

        sampled = Estimator.of(economy, self.optimum.sample, serve)
        result = sampled.expected(sampled.books(), self.optimum.rule.psi.scale)
        # The shares sum to the cost, but for rounding.
        return replace(result, profit=0.0, welfare=result.buyer_surplus)


def _shares(economy: Economy) -> Array:
    return 0.0 - economy.net_income / economy.sizes


@once
def _lowest_willing(economy: Economy) -> Array:
    """For each size, the lowest type that values the good at its share; infinite if none does."""
    types, sizes, shares = economy.distribution, economy.sizes, _shares(economy)
    # A round type on a boundary must not flip.
    needed = shares - NUDGE * (np.abs(shares) + economy.cost / sizes)
    if economy.factors:
        free = np.where(needed <= 0, 0.0, np.inf)
        cutoffs = np.divide(
            needed, economy.multipliers, out=free, where=economy.multipliers > LEAST_MULTIPLIER
        )
        if types.discrete:
            return np.append(types.nodes, np.inf)[np.searchsorted(types.nodes, cutoffs)]
        return np.where(cutoffs > types.high, np.inf, np.maximum(cutoffs, types.low))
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
