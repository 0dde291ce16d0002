"""The second best: the most welfare that can be had with no expected loss."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

import numpy as np

from mechanism.allocation.rule import draw_tickets
from mechanism.checks.assumptions import Check, weakest
from mechanism.model.economy import Economy
from mechanism.model.results import EXACT, Expected, Interim, Outcome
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
from mechanism.support.lazy import lazy
from mechanism.welfare.break_even import Point, find_crossing, unless_futile

Lottery = tuple[tuple[float, Solution], ...]

NO_LOSS = "The efficient mechanism makes no loss."
BREAKS_EVEN = "Profit is zero on average."
BY_LOTTERY = "Profit is zero on average, by a lottery between two rules."


@dataclass(frozen=True)
class SecondBest(Solution):
    """`lottery` lists each rule with its chance: one, or two where profit jumps past zero."""

    note: str = ""
    lottery: Lottery = field(default=(), repr=False)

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

    def _curves(self, theta: Array) -> Interim:
        parts = [rule._curves(theta) for _, rule in self.lottery]
        mixed: dict[str, Any] = {
            name: self._mean([getattr(part, name) for part in parts])
            for name in vars(parts[0]).keys() - {"theta", "method"}
        }
        return replace(parts[0], **mixed)

    @lazy
    def _expected(self) -> Expected:
        first, *others = parts = [rule.expected() for _, rule in self.lottery]
        if not others:
            return first
        names = ("profit", "welfare", "buyer_surplus", "provision_probability", "audience")
        mixed = {
            name: self._mean([getattr(part, name) for part in parts]).item()
            for name in (*names, "standard_error")
        }
        if math.isclose(mixed["welfare"], mixed["buyer_surplus"], rel_tol=1e-12):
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
        return _drawing, (self.lottery, self.weight, self.note), {}

    def _repr_html_(self) -> str:
        regions = self.regions() if self.economy.buyers == 2 and len(self.lottery) == 1 else {}
        title = f"{self.economy!r}, weight={self.weight:.6g}. {self.note}"
        return solution_html(title, self.expected(), regions)


def _drawing(lottery: Lottery, weight: float, note: str) -> SecondBest:
    safe = lottery[0][1]
    own = safe.economy, safe.draws, safe.seed, mechanism_of(safe)
    return SecondBest(*own, weight, monopoly_of(safe), note, lottery)


def second_best(economy: Economy, *, draws: int | None = None, seed: int = 0) -> SecondBest:
    """The solution for the largest weight on the buyers' surplus that makes no expected loss."""
    monopoly = solve(economy, draws=draws, seed=seed)
    solved = cache(lambda weight: reweighted(monopoly, weight))

    def point_at(weight: float) -> Point:
        return Point.of(weight, if_honest(solved(weight)))

    ends, scale = [point_at(0.0), point_at(1.0)], mechanism_of(monopoly).rule.psi.scale
    result = if_honest(monopoly)
    stepwise, exact = economy.distribution.discrete and result.exact, result.method == EXACT
    crossing = find_crossing(point_at, ends, scale, stepwise, exact)
    crossing, note = unless_futile(crossing, ends, scale, stepwise)
    safe = solved(crossing.safe.weight)
    if crossing.losing is None:
        note = note or (NO_LOSS if crossing.weight == 1 else BREAKS_EVEN)
        return _drawing(((1.0, safe),), crossing.weight, note)
    chance, losing = crossing.chance_of_loss, solved(crossing.losing.weight)
    return _drawing(((1 - chance, safe), (chance, losing)), crossing.weight, note or BY_LOTTERY)
