"""The front door: `solve` turns an economy into its profit-maximising mechanism."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from mechanism.allocation.cutoffs import cutoff_steps, rivals_from
from mechanism.allocation.payments import payments
from mechanism.allocation.rule import Rule, virtual_values_of
from mechanism.arguments import Array, whole_number
from mechanism.checks.assumptions import Check, check_assumptions, relaxed_profit, status_of
from mechanism.checks.trivial import triviality
from mechanism.direct import DirectMechanism
from mechanism.economy import Economy
from mechanism.expectations.averaging import ironed_by_size
from mechanism.expectations.draws import REPLICATES, default_draws
from mechanism.lazy import lazy
from mechanism.notebook import solution_html
from mechanism.results import (
    FEASIBLE,
    OPTIMAL,
    UNCHECKED,
    UPPER_BOUND,
    Cutoffs,
    Expected,
    Interim,
    Outcome,
    bounded,
)
from mechanism.two_buyers.anatomy import Anatomy
from mechanism.two_buyers.polygons import ConsumerSet

KEPT_IN_A_PICKLE = {"_expected", "status", "trivial"}


@dataclass(frozen=True)
class Solution:
    """The mechanism of Proposition 1. `status` says whether it is known to be optimal."""

    economy: Economy
    draws: int = field(repr=False)
    seed: int = field(repr=False)
    _mechanism: DirectMechanism = field(repr=False, compare=False)

    def outcome(self, theta: ArrayLike, seed: int | None = None) -> Outcome:
        """Who is served and who pays what, for types of shape (N,) or (..., N).

        `seed` draws the lottery among tied buyers; each profile gets its own draw.
        """
        types, buyers = self.economy.distribution.check(theta), self.economy.buyers
        if types.shape[-1:] != (buyers,):
            raise ValueError(
                f"theta must give one type for each of the {buyers} buyers along its last axis; "
                f"its shape is {types.shape}."
            )
        seed = self.seed if seed is None else whole_number("seed", seed, 0)
        # Payments are worked out later, by when the caller may have changed the array.
        allocation = self._mechanism.rule.allocate(types.reshape(-1, buyers).copy(), seed)
        return Outcome(
            allocation.served.reshape(types.shape).copy(),
            allocation.audience.reshape(types.shape[:-1]).copy()[()],
            lambda: payments(allocation).reshape(types.shape),
        )

    def interim(self, theta: ArrayLike) -> Interim:
        """Q, Q^k, M and U for each of these types."""
        types = np.atleast_1d(self.economy.distribution.check(theta))
        if types.ndim != 1:
            raise ValueError(f"theta must be a flat list of types; its shape is {types.shape}.")
        return self._mechanism.interim(types)

    def expected(self) -> Expected:
        return self._expected

    def regions(self) -> dict[ConsumerSet, Array]:
        """The outline of each consumer set's region of (θ₁, θ₂). Empty regions are left out."""
        self._need_two_buyers("regions")
        return {key: outline.copy() for key, outline in self._mechanism.regions.items()}

    def anatomy(self) -> Anatomy:
        """The regime and the breakpoints of a two-buyer allocation."""
        self._need_two_buyers("anatomy")
        return self._mechanism.anatomy

    def cutoffs(self, others: ArrayLike, wins_ties: bool = True) -> Cutoffs:
        """The types at which a buyer's audience changes, given the other N − 1 types."""
        types, rule = self.economy.distribution, self._mechanism.rule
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
        """ψ(θ, k) for an audience of size k."""
        economy, psi = self.economy, self._mechanism.rule.psi
        types = economy.distribution.check(theta)
        if (audience := whole_number("audience", audience, 1)) > economy.buyers:
            raise ValueError(f"audience must be at most {economy.buyers}, not {audience}.")
        if ironed:
            return psi.at(psi.key(types), audience)
        if economy.weights is not None:
            return economy.worth(economy.distribution.virtual(None, types), audience)
        return economy.distribution.virtual(lambda t: economy.worth(t, audience), types)

    def assumptions(self) -> list[Check]:
        """Each of the paper's assumptions, and incentive compatibility itself."""
        checks = check_assumptions(self._mechanism.rule)
        return checks if self.status == UNCHECKED else [*checks, self._mechanism.incentives]

    @lazy
    def status(self) -> str:
        """One of "optimal", "incentive compatible" (not proved best) and "upper bound"."""
        if self.economy.weights is not None:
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
        return partial(solve, draws=self.draws, seed=self.seed), (self.economy,), found

    def _repr_html_(self) -> str:
        regions = self.regions() if self.economy.buyers == 2 else {}
        return solution_html(repr(self.economy), self.expected(), regions)

    def _need_two_buyers(self, what: str) -> None:
        if self.economy.buyers != 2:
            raise ValueError(
                f"{what} needs exactly two buyers, not {self.economy.buyers}. "
                "Use interim or expected for other numbers."
            )

    @lazy
    def _expected(self) -> Expected:
        mechanism, result = self._mechanism, self._mechanism.expected
        if self.status == OPTIMAL and not result.exact:
            offered = mechanism.crowdfunding.profit if mechanism.crowdfunding else 0.0
            least = max(offered, mechanism.auction.expected.profit)
            result = bounded(result, profit=(least, np.inf))
        elif self.status in (FEASIBLE, UNCHECKED):
            result = bounded(result)
        elif self.status == UPPER_BOUND and ironed_by_size(mechanism.rule.psi):
            bound, error = relaxed_profit(mechanism.averaged)
            result = replace(result, profit=bound, buyer_surplus=result.welfare - bound)
            result = replace(result, method=mechanism.averaged.method, standard_error=error)
        return replace(result, status=self.status)


def mechanism_of(solution: Solution) -> DirectMechanism:
    """For formats, games and plots, which need more than the public members."""
    return solution._mechanism


def solve(economy: Economy, *, draws: int | None = None, seed: int = 0) -> Solution:
    """`draws` and `seed` steer the sampling that more than two buyers need."""
    if not isinstance(economy, Economy):
        raise ValueError(f"economy must be an Economy, not {type(economy).__name__}.")
    if draws is None:
        draws = default_draws(economy.buyers, economy.distribution.effort)
    rule = Rule(economy, virtual_values_of(economy), economy.net_income)
    draws, seed = whole_number("draws", draws, REPLICATES), whole_number("seed", seed, 0)
    return Solution(economy, draws, seed, DirectMechanism(rule, draws, seed))
