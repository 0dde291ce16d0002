"""The front door: `solve` turns an economy into its optimal mechanism."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from mechanism.allocation.cutoffs import cutoff_steps, rivals_from
from mechanism.allocation.rule import Rule, best_rule
from mechanism.allocation.virtual_values import GeneralVirtualValues
from mechanism.checks.assumptions import Check, check_assumptions, status_of
from mechanism.checks.trivial import triviality
from mechanism.expectations.averaging import ironed_by_size
from mechanism.expectations.control_variates import auction_on_the_grid
from mechanism.expectations.draws import REPLICATES, default_draws
from mechanism.expectations.relaxed import gap_to_the_bound
from mechanism.model.economy import Economy
from mechanism.model.results import (
    FEASIBLE,
    OPTIMAL,
    UNCHECKED,
    UPPER_BOUND,
    Cutoffs,
    Expected,
    Interim,
    Outcome,
    bounded,
    no_surer_than,
)
from mechanism.solving.direct import DirectMechanism
from mechanism.solving.notebook import solution_html
from mechanism.solving.runnable import Runnable
from mechanism.support.arguments import Array, buyers_weight, whole_number
from mechanism.support.lazy import lazy
from mechanism.two_buyers.anatomy import Anatomy
from mechanism.two_buyers.polygons import ConsumerSet

KEPT_IN_A_PICKLE = {"_expected", "status", "trivial"}
# Far beyond the error of any grid.
CLEARLY_MORE = 1.01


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

    def _curves(self, theta: Array) -> Interim:
        return self._mechanism.interim(theta)

    def _outlines(self) -> dict[ConsumerSet, Array]:
        return self._one_rule.regions

    @property
    def _one_rule(self) -> DirectMechanism:
        return self._mechanism

    def anatomy(self) -> Anatomy:
        """The regime and the breakpoints of a two-buyer allocation."""
        self._need_two_buyers("anatomy")
        return self._one_rule.anatomy

    def cutoffs(self, others: ArrayLike, wins_ties: bool = True) -> Cutoffs:
        """The types at which a buyer's audience changes, given the other N − 1 types."""
        types, rule = self.economy.distribution, self._one_rule.rule
        rivals = np.atleast_1d(types.check(others))
        if rivals.shape != (self.economy.buyers - 1,):
            raise ValueError(
                f"others must list the {self.economy.buyers - 1} other buyers' types; "
                f"its shape is {rivals.shape}."
            )
        facing = rivals_from(rule, rule.psi.key(np.sort(rivals)[None, ::-1]))
        top = rule.psi.key(types.nodes[-1:])
        steps = cutoff_steps(rule, self.economy.sizes, facing, np.array([wins_ties]), top)
        has_width = np.diff(steps.cutoff, append=np.inf) > 1e-12 * types.mean
        paid = np.cumsum(steps.prices(self.economy))
        return Cutoffs(steps.cutoff[has_width], steps.after[has_width], paid[has_width])

    def virtual_value(self, theta: ArrayLike, audience: int = 1, ironed: bool = True) -> Array:
        """ψ(θ, k) for an audience of size k, with 1 − `weight` of the rent taken off."""
        economy, psi = self.economy, self._mechanism.rule.psi
        types = economy.distribution.check(theta)
        if (audience := whole_number("audience", audience, 1)) > economy.buyers:
            raise ValueError(f"audience must be at most {economy.buyers}, not {audience}.")
        if ironed:
            return psi.at(psi.key(types), audience)
        if economy.factors:
            return economy.worth(economy.distribution.virtual(None, types, self.weight), audience)
        return economy.distribution.virtual(
            lambda t: economy.worth(t, audience), types, self.weight
        )

    def assumptions(self) -> list[Check]:
        """Each of the paper's assumptions, and incentive compatibility itself."""
        checks = check_assumptions(self._mechanism.rule)
        return checks if self.status == UNCHECKED else [*checks, self._mechanism.incentives]

    @lazy
    def status(self) -> str:
        """One of "optimal", "incentive compatible" (not proved best) and "upper bound"."""
        if self.economy.factors:
            return OPTIMAL
        if self.economy.distribution.effort.error:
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
        mechanism, result = self._mechanism, self._mechanism.expected
        if self.status == OPTIMAL and not result.exact:
            least, most = self._profit_range(result)
            if self._monopoly and result.profit > most:
                result = no_surer_than(result, self._monopoly.expected().standard_error)
            result = bounded(result, profit=(least, most))
        elif self.status in (FEASIBLE, UNCHECKED):
            result = bounded(result)
            if self.status == UNCHECKED and ironed_by_size(mechanism.rule.psi):
                # If a lie turns out to pay, the refinement shows this bound instead.
                result = no_surer_than(result, gap_to_the_bound(mechanism.averaged)[0] / 2)
        elif self.status == UPPER_BOUND and ironed_by_size(mechanism.rule.psi):
            gap, error = gap_to_the_bound(mechanism.averaged)
            result = replace(result, profit=result.profit + gap, method=mechanism.averaged.method)
            if self.weight:
                result = replace(result, welfare=result.welfare + gap)
            else:
                result = replace(result, buyer_surplus=result.buyer_surplus - gap)
            result = no_surer_than(result, math.hypot(result.standard_error, error))
        return replace(result, status=self.status)

    def _profit_range(self, estimate: Expected) -> tuple[float, float]:
        mechanism = self._mechanism
        if self._monopoly is None:
            offered = mechanism.crowdfunding.profit if mechanism.crowdfunding else 0.0
            if estimate.profit > CLEARLY_MORE * auction_on_the_grid(mechanism.rule):
                return offered, np.inf
            return max(offered, mechanism.auction.expected.profit), np.inf
        proved = self.economy.factors
        return least_profit(self.economy), self._monopoly.expected().profit if proved else np.inf


def least_profit(economy: Economy) -> float:
    """No buyer is paid to join, unless the lowest type dislikes the good."""
    if economy.worth(economy.distribution.low, economy.sizes).min() < 0:
        return -np.inf
    return min(float(economy.net_income.min()), 0.0)


def mechanism_of(solution: Solution) -> DirectMechanism:
    """For formats, games and plots, which need more than the public members."""
    return solution._one_rule


def if_honest(solution: Solution) -> Expected:
    """The expected values, without the search for lies that a value may need for its status."""
    if not solution.economy.factors:
        return bounded(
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


def with_ironing(psi: GeneralVirtualValues, economy: Economy, draws: int) -> Solution:
    """The most profitable mechanism, given ψ for the same types and value and as many sizes."""
    rule = Rule(economy, psi.up_to(economy.buyers), economy.net_income)
    return Solution(economy, draws, 0, DirectMechanism(rule, draws, 0))


def solve(
    economy: Economy, *, weight: float = 0.0, draws: int | None = None, seed: int = 0
) -> Solution:
    """The mechanism that maximises profit + `weight` · buyers' surplus.

    `draws` and `seed` steer the sampling that more than two buyers need.
    """
    if not isinstance(economy, Economy):
        raise ValueError(f"economy must be an Economy, not {type(economy).__name__}.")
    if draws is None:
        draws = default_draws(economy.buyers, economy.distribution.effort)
    draws, seed = whole_number("draws", draws, REPLICATES), whole_number("seed", seed, 0)
    monopoly = Solution(economy, draws, seed, DirectMechanism(best_rule(economy), draws, seed))
    return reweighted(monopoly, weight)
