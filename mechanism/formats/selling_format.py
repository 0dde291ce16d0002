"""Each benchmark as a mechanism that can be run."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Self

from mechanism.checks.assumptions import Check
from mechanism.formats.catalogue import EVERY_FORMAT, OPTIMUM, SHARING, Running
from mechanism.formats.comparison import compare_with
from mechanism.model.economy import Economy
from mechanism.model.results import STRATEGY_PROOF, Expected, Interim, Outcome
from mechanism.solving.notebook import solution_html
from mechanism.solving.runnable import Runnable
from mechanism.solving.solution import Solution, mechanism_of, solve
from mechanism.support.arguments import Array
from mechanism.support.lazy import lazy
from mechanism.two_buyers.outlines import tops_of
from mechanism.two_buyers.polygons import ConsumerSet


@dataclass(frozen=True)
class Format(Runnable):
    """One way to sell. Results are for honest buyers; `incentives` says if they would be."""

    economy: Economy
    key: str
    draws: int = field(repr=False)
    seed: int = field(repr=False)
    _monopoly: Solution = field(repr=False, compare=False)

    @classmethod
    def of(cls, monopoly: Solution, key: str) -> Self:
        return cls(monopoly.economy, key, monopoly.draws, monopoly.seed, monopoly)

    def expected(self) -> Expected:
        return self._expected

    @lazy
    def incentives(self) -> Check:
        """Whether honesty is best whatever the others do and, if not, why."""
        return replace(self._running.incentives, name=STRATEGY_PROOF)

    @property
    def strategy_proof(self) -> bool:
        return self.incentives.holds

    @lazy
    def _running(self) -> Running:
        return EVERY_FORMAT[self.key].run(mechanism_of(self._monopoly))

    @lazy
    def _expected(self) -> Expected:
        if self.key == OPTIMUM.key:
            return self._monopoly.expected()
        if EVERY_FORMAT[self.key] in SHARING:
            return self._running.expected
        # Estimates are held to the order that theory proves, so they need each other.
        return compare_with(self._monopoly)[self.key]

    def _run(self, profiles: Array, seed: int) -> Outcome:
        return self._running.outcome(profiles, seed)

    def _curves(self, theta: Array, group: int) -> Interim:
        return self._running.interim(theta, group)

    def _outlines(self, others: tuple[float, ...]) -> dict[ConsumerSet, Array]:
        return self._running.regions(tops_of(self.economy, self._running.window), others)

    def __reduce__(self) -> tuple[Callable, tuple]:
        return partial(selling_format, draws=self.draws, seed=self.seed), (self.economy, self.key)

    def _repr_html_(self) -> str:
        regions = self.regions() if self.economy.buyers == 2 else {}
        return solution_html(f"{self.key}: {self.economy!r}", self.expected(), regions)


def selling_format(
    economy: Economy, key: str, *, draws: int | None = None, seed: int = 0
) -> Format:
    """`key` is one of those of `compare`, or "serial" or "equal_shares"."""
    if not isinstance(key, str) or key not in EVERY_FORMAT:
        raise ValueError(f"key must be one of {', '.join(EVERY_FORMAT)}; not {key!r}.")
    return Format.of(solve(economy, draws=draws, seed=seed), key)
