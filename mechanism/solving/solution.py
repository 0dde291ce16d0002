"""The front door: `solve` turns an economy into its optimal mechanism."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from mechanism.allocation.cutoffs import cutoff_steps, rivals_from
from mechanism.allocation.rule import best_rule
from mechanism.checks.assumptions import Check, check_assumptions, status_of
from mechanism.checks.trivial import triviality
from mechanism.expectations.draws import REPLICATES, default_draws
from mechanism.expectations.relaxed import gap_to_the_bound
from mechanism.model.economy import Economy
from mechanism.model.results import (
    MONEY,
    OPTIMAL,
    UNCHECKED,
    UPPER_BOUND,
    Cutoffs,
    Expected,
    Interim,
    Outcome,
    capped_at,
    held_within,
    widened,
)
from mechanism.solving.direct import DirectMechanism
from mechanism.solving.notebook import solution_html
from mechanism.solving.runnable import Runnable
from mechanism.solving.working import Working, working_of
from mechanism.support.arguments import Array, buyers_weight, whole_number
from mechanism.support.lazy import lazy
from mechanism.two_buyers.anatomy import Anatomy
from mechanism.two_buyers.outlines import tops_of
from mechanism.two_buyers.polygons import ConsumerSet

KEPT_IN_A_PICKLE = {"_expected", "status", "trivial"}
# Steps closer together than this share of the mean type are one step, but for rounding.
SAME_CUTOFF = 1e-12


@dataclass(frozen=True)
class Solution(Runnable):
    """The mechanism of Proposition 1, for profit + `weight` · buyers' surplus.

    `status` says whether it is known to be optimal for that objective.
    """

    economy: Economy
    draws: int = field(repr=False)
    seed: int = field(repr=False)
    _mechanism: DirectMechanism = field(repr=False, compare=False)
    weight: float = 0.0
    # The solution for weight 0, unless this is it.
    _monopoly: "Solution | None" = field(default=None, repr=False, compare=False)

    def expected(self) -> Expected:
        return self._expected

    def _run(self, profiles: Array, seed: int) -> Outcome:
        return self._mechanism.outcome(profiles, seed)

    def _curves(self, theta: Array, group: int) -> Interim:
        return self._mechanism.interim(theta, group)

    def _outlines(self, others: tuple[float, ...]) -> dict[ConsumerSet, Array]:
        return self._one_rule.regions(tops_of(self.economy, self._one_rule.window), others)

    @property
    def _one_rule(self) -> DirectMechanism:
        return self._mechanism

    def anatomy(self, buyer: int | None = None) -> Anatomy:
        """The regime, and the types at which a buyer's contract changes in kind."""
        return self._one_rule.anatomy(self._group_of(buyer))

    def explain(self, theta: ArrayLike) -> Working:
        """The paper's working for one profile of types, with a row for each audience size."""
        profile = self._one_profile(theta, "theta")
        return working_of(self._one_rule.rule.allocate(profile[None], self.seed))

    def cutoffs(
        self, others: ArrayLike, wins_ties: bool = True, *, buyer: int | None = None
    ) -> Cutoffs:
        """The types at which a buyer's audience changes, given the other N − 1 types in order."""
        rule, group, without = self._one_rule.rule, self._group_of(buyer), (self._buyer(buyer),)
        types = self.economy.groups[group].types
        keys = rule.psi.rival_keys(self._one_profile(others, "others", without), without)
        facing = rivals_from(rule, np.sort(keys)[None, ::-1])
        top = rule.psi.of(group).key(types.nodes[-1:])
        steps = cutoff_steps(rule, facing, np.array([wins_ties]), top, group=group)
        has_width = np.diff(steps.cutoff, append=np.inf) > SAME_CUTOFF * types.mean
        paid = np.cumsum(steps.prices(self.economy))
        return Cutoffs(steps.cutoff[has_width], steps.after[has_width], paid[has_width])

    def virtual_value(
        self, theta: ArrayLike, audience: int = 1, ironed: bool = True, *, buyer: int | None = None
    ) -> Array:
        """ψ(θ, k) for an audience of size k, with 1 − `weight` of the rent taken off."""
        economy, psi = self.economy, self._mechanism.rule.psi.of(self._group_of(buyer))
        types = psi.types.check(theta)
        if (audience := whole_number("audience", audience, 1)) > economy.buyers:
            raise ValueError(f"audience must be at most {economy.buyers}, not {audience}.")
        if ironed:
            return psi.at(psi.key(types), audience)
        if economy.factors:
            return economy.worth(psi.types.virtual(None, types, self.weight), audience)
        return psi.types.virtual(lambda t: economy.worth(t, audience), types, self.weight)

    def assumptions(self) -> list[Check]:
        """Each of the paper's assumptions, and incentive compatibility itself."""
        checks = check_assumptions(self._mechanism.rule)
        return checks if self.status == UNCHECKED else [*checks, self._mechanism.incentives]

    @lazy
    def status(self) -> str:
        """One of "optimal", "incentive compatible" (not proved best) and "upper bound"."""
        if self.economy.factors:
            return OPTIMAL
        if self.economy.effort.error:
            return UNCHECKED
        return status_of(self._mechanism.rule, self._mechanism.incentives)

    @lazy
    def trivial(self) -> str | None:
        """Lemma 8: "never provided", "free for all", or None."""
        return triviality(self._mechanism.rule)

    def __reduce__(self) -> tuple[Callable, tuple, dict]:
        """The inputs, and the small results that a worker process has already found."""
        found = {name: self.__dict__[name] for name in self.__dict__.keys() & KEPT_IN_A_PICKLE}
        again = partial(solve, weight=self.weight, draws=self.draws, seed=self.seed)
        return again, (self.economy,), found

    def _repr_html_(self) -> str:
        regions = self.regions() if self.economy.buyers == 2 else {}
        title = repr(self.economy) + f", weight={self.weight:.6g}" * (self.weight > 0)
        return solution_html(title, self.expected(), regions)

    @lazy
    def _expected(self) -> Expected:
        """The mechanism's own estimate, and what its status adds to that."""
        mechanism, result = self._mechanism, self._mechanism.expected
        if self.status == UPPER_BOUND:
            result = capped_at(self._relaxed(result), mechanism.first_best)
        elif self.status == OPTIMAL and not result.exact:
            result = held_within(result, profit=self._profit_range())
        else:
            result = held_within(result)
        if self.status == UNCHECKED and mechanism.rule.psi.ironed_by_size:
            # If a lie turns out to pay, the refinement shows the bound instead. Two standard
            # errors then reach it.
            gap, _ = gap_to_the_bound(mechanism.rule, mechanism.sample)
            result = widened(result, **dict.fromkeys(MONEY, gap / 2))
        return replace(result, status=self.status)

    def _relaxed(self, result: Expected) -> Expected:
        """The rule's own results, raised to the most that virtual values allow with no ironing."""
        mechanism = self._mechanism
        if not mechanism.rule.psi.ironed_by_size:
            return result
        gap, error = gap_to_the_bound(mechanism.rule, mechanism.sample)
        result = replace(result, profit=result.profit + gap, method=mechanism.sample.method)
        # The objective, profit + weight · surplus, must rise by the gap.
        if self.weight:
            result = replace(result, welfare=result.welfare + gap)
        else:
            result = replace(result, buyer_surplus=result.buyer_surplus - gap)
        return widened(result, **dict.fromkeys(MONEY, error))

    def _profit_range(self) -> tuple[float, float]:
        """The monopoly earns at least what simpler formats do, and any other weight no more."""
        if self._monopoly is None:
            return self._mechanism.simpler_profit, np.inf
        most = self._monopoly.expected().profit if self.economy.factors else np.inf
        return least_profit(self.economy), most


def least_profit(economy: Economy) -> float:
    """No buyer is paid to join, unless the lowest type dislikes the good."""
    if not economy.factors and economy.worth(economy.distribution.low, economy.sizes).min() < 0:
        return -np.inf
    return min(float(economy.net_income.min()), 0.0)


def mechanism_of(solution: Solution) -> DirectMechanism:
    """For formats, games and plots, which need more than the public members."""
    return solution._one_rule


def if_honest(solution: Solution) -> Expected:
    """The expected values, without the search for lies that a value may need for its status."""
    if not solution.economy.factors:
        return held_within(
            solution._mechanism.expected, profit=(least_profit(solution.economy), np.inf)
        )
    return solution.expected()


def monopoly_of(solution: Solution) -> Solution:
    """The most profitable mechanism in the same economy, on the same draws."""
    return solution._monopoly or solution


def reweighted(solution: Solution, weight: float) -> Solution:
    """The solution for another weight. It shares the draws and all that does not depend on it."""
    monopoly = monopoly_of(solution)
    if not (weight := buyers_weight(weight)):
        return monopoly
    mechanism = monopoly._mechanism.with_weight(weight)
    return Solution(monopoly.economy, monopoly.draws, monopoly.seed, mechanism, weight, monopoly)


def with_draws(solution: Solution, draws: int) -> Solution:
    """The most profitable mechanism in the same economy, on another number of draws."""
    monopoly = monopoly_of(solution)
    if draws == monopoly.draws:
        return monopoly
    return replace(monopoly, draws=draws, _mechanism=replace(monopoly._mechanism, draws=draws))


def solve(
    economy: Economy, *, weight: float = 0.0, draws: int | None = None, seed: int = 0
) -> Solution:
    """The mechanism that maximises profit + `weight` · buyers' surplus.

    `draws` and `seed` steer the sampling that more than two buyers need.
    """
    if not isinstance(economy, Economy):
        raise ValueError(f"economy must be an Economy, not {type(economy).__name__}.")
    if draws is None:
        draws = default_draws(economy.buyers, economy.effort)
    draws, seed = whole_number("draws", draws, REPLICATES), whole_number("seed", seed, 0)
    monopoly = Solution(economy, draws, seed, DirectMechanism(best_rule(economy), draws, seed))
    return reweighted(monopoly, weight)
