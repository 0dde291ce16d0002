"""The second best: the most welfare that can be had with no expected loss."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from mechanism.allocation.rule import draw_tickets
from mechanism.checks.assumptions import Check, weakest
from mechanism.model.economy import Economy
from mechanism.model.results import AMOUNTS, DRAFTED, Expected, Interim, Outcome, widened
from mechanism.solving.direct import DirectMechanism
from mechanism.solving.notebook import solution_html
from mechanism.solving.solution import (
    Solution,
    if_honest,
    mechanism_of,
    monopoly_of,
    reweighted,
    solve,
)
from mechanism.support.arguments import Array
from mechanism.support.lazy import lazy, once
from mechanism.welfare.break_even import ROUNDING, BreakEven, Point, find_break_even

Lottery = tuple[tuple[float, Solution], ...]

NO_LOSS = "The efficient mechanism makes no loss."
BREAKS_EVEN = "Profit is zero on average."
BY_LOTTERY = "Profit is zero on average, by a lottery between two rules."


@dataclass(frozen=True)
class SecondBest(Solution):
    """`lottery` lists each rule with its chance: one, or two where profit jumps past zero.

    `weight_error` is the standard error of a `weight` that was found from estimated profits.
    """

    note: str = ""
    lottery: Lottery = field(default=(), repr=False)
    weight_error: float = 0.0
    # What that error in the weight means for welfare.
    _welfare_error: float = field(default=0.0, repr=False)

    def _run(self, profiles: Array, seed: int) -> Outcome:
        safe, *others = (rule._run(profiles, seed) for _, rule in self.lottery)
        if not others:
            return safe
        # Drawn apart from the reports, so honesty pays whichever rule comes up.
        drawn, losing = draw_tickets(seed, len(profiles), stream=1) < self.lottery[1][0], others[0]
        return Outcome(
            np.where(drawn[:, None], losing.served, safe.served),
            np.where(drawn, losing.audience, safe.audience),
            lambda: np.where(drawn[:, None], losing.payments, safe.payments),
        )

    def _curves(self, theta: Array, group: int) -> Interim:
        parts = [rule._curves(theta, group) for _, rule in self.lottery]
        mixed: dict[str, Any] = {
            name: self._mean([getattr(part, name) for part in parts])
            for name in vars(parts[0]).keys() - {"theta", "method"}
        }
        return replace(parts[0], **mixed)

    @lazy
    def _expected(self) -> Expected:
        """Its errors cover the true second best, whose weight may be a little different."""
        result, shift = self._drawn_by_lot(), self._welfare_error
        if result.method == DRAFTED and self.weight < 1:
            # A draft may misplace a jump in profit, so it is unsure of all that it leaves over.
            result = widened(result, profit=result.profit / 2, buyer_surplus=result.profit / 2)
        if not shift:
            return result
        # The audience is taken to move with the welfare, in proportion.
        share = min(shift / abs(result.welfare), 1) if result.welfare else 0.0
        return widened(
            result,
            welfare=shift,
            buyer_surplus=math.hypot(shift, result.standard_error),
            provision_probability=share * result.provision_probability,
            audience=share * result.audience,
        )

    def _drawn_by_lot(self) -> Expected:
        first, *others = parts = [rule.expected() for _, rule in self.lottery]
        if not others:
            return first
        mixed = {
            name: self._mean([getattr(part, name) for part in parts]).item()
            for name in (*AMOUNTS, "standard_error")
        }
        if math.isclose(mixed["welfare"], mixed["buyer_surplus"], rel_tol=ROUNDING):
            mixed |= {"profit": 0.0, "buyer_surplus": mixed["welfare"]}
        sizes = self._mean([part.audience_distribution for part in parts])
        # The rules share their draws, so their errors add up in the worst case.
        errors = {name: self._mean([p.errors[name] for p in parts]).item() for name in first.errors}
        chances = tuple(sizes.tolist())
        return replace(
            first, **mixed, audience_distribution=chances, errors=errors, status=self.status
        )

    def _mean(self, amounts: list) -> Array:
        return np.tensordot([chance for chance, _ in self.lottery], amounts, 1)

    def assumptions(self) -> list[Check]:
        each = zip(*(rule.assumptions() for _, rule in self.lottery), strict=True)
        return [min(checks, key=lambda check: check.holds) for checks in each]

    @lazy
    def status(self) -> str:
        return weakest(*(rule.status for _, rule in self.lottery))

    @lazy
    def trivial(self) -> str | None:
        return self.lottery[0][1].trivial if len(self.lottery) == 1 else None

    @property
    def _one_rule(self) -> DirectMechanism:
        if len(self.lottery) > 1:
            raise ValueError(
                "This second best is a lottery between two rules, each with its own regions, "
                "cutoffs and games. Use the solutions in its lottery: "
                "(chance, first), (other_chance, second) = solution.lottery"
            )
        return self._mechanism

    def __reduce__(self) -> tuple[Callable, tuple, dict]:
        return (
            _drawing,
            (self.lottery, self.weight, self.note, self.weight_error, self._welfare_error),
            {},
        )

    def _repr_html_(self) -> str:
        regions = self.regions() if self.economy.buyers == 2 and len(self.lottery) == 1 else {}
        error = f" ± {self.weight_error:.2g}" if self.weight_error else ""
        title = f"{self.economy!r}, weight={self.weight:.6g}{error}. {self.note}"
        return solution_html(title, self.expected(), regions)


def _drawing(lottery: Lottery, weight: float, note: str, *errors: float) -> SecondBest:
    safe = lottery[0][1]
    own = safe.economy, safe.draws, safe.seed, mechanism_of(safe)
    return SecondBest(*own, weight, monopoly_of(safe), note, lottery, *errors)


@once
def _solved(monopoly: Solution, weight: float) -> Solution:
    return reweighted(monopoly, weight)


def break_even_of(monopoly: Solution) -> BreakEven:
    """The search alone. Its result is small enough for a server to remember."""

    def point_at(weight: float) -> Point:
        return Point.of(weight, if_honest(_solved(monopoly, weight)))

    return find_break_even(monopoly, point_at, [point_at(0.0), point_at(1.0)])


def second_best_at(monopoly: Solution, even: BreakEven) -> SecondBest:
    safe = _solved(monopoly, even.safe.weight)
    lottery: Lottery = ((1.0, safe),)
    note = NO_LOSS if even.weight == 1 else BREAKS_EVEN
    if even.losing:
        chance, note = even.chance_of_loss, BY_LOTTERY
        lottery = (1 - chance, safe), (chance, _solved(monopoly, even.losing.weight))
    return _drawing(lottery, even.weight, even.note or note, even.weight_error, even.welfare_error)


def rule_without_loss(monopoly: Solution, even: BreakEven) -> SecondBest:
    """The second best or, of a lottery, the rule that makes no loss: a plot can show only one."""
    return second_best_at(monopoly, replace(even, weight=even.safe.weight, losing=None))


def second_best(economy: Economy, *, draws: int | None = None, seed: int = 0) -> SecondBest:
    """The solution for the largest weight on the buyers' surplus that makes no expected loss."""
    monopoly = solve(economy, draws=draws, seed=seed)
    return second_best_at(monopoly, break_even_of(monopoly))
