"""What the solver hands back."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from itertools import count
from operator import mul

import numpy as np

from mechanism.support.arguments import Array
from mechanism.support.lazy import lazy

EXACT = "exact"
QUADRATURE = "quadrature"
SAMPLED = "quasi-Monte Carlo"
DRAFTED = "draft"
ESTIMATES = (SAMPLED, DRAFTED)

OPTIMAL = "optimal"
FEASIBLE = "incentive compatible"
UPPER_BOUND = "upper bound"
# A format whose results hold for honest buyers, although a lie would pay.
MANIPULABLE = "not strategy-proof"
# A draft skips the search for lies.
UNCHECKED = "not yet checked"

STRATEGY_PROOF = "strategy-proof"


class ArrayResult:
    """Equality and printing for dataclasses that hold arrays."""

    def _shown(self) -> dict[str, object]:
        return {f.name: getattr(self, f.name) for f in fields(self) if f.repr}  # type: ignore[arg-type]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, type(self)):
            return NotImplemented
        pairs = zip(self._shown().values(), other._shown().values(), strict=True)
        return all(np.array_equal(mine, theirs) for mine, theirs in pairs)  # type: ignore[arg-type]

    def __repr__(self) -> str:
        parts = (f"{name}={_brief(value)}" for name, value in self._shown().items())
        return f"{type(self).__name__}({', '.join(parts)})"


def _brief(value: object) -> str:
    if isinstance(value, np.ndarray | np.generic):
        return np.array2string(np.asarray(value), precision=6, separator=", ", threshold=20)
    return f"{value:.6g}" if isinstance(value, float) else repr(value)


@dataclass(frozen=True, eq=False, repr=False)
class Outcome(ArrayResult):
    """Who is served and who pays what. Payments are worked out when first read."""

    served: Array
    audience: Array
    _charge: Callable[[], Array] = field(repr=False)

    @lazy
    def payments(self) -> Array:
        return self._charge()

    def __reduce__(self) -> tuple[type, tuple]:
        return Outcome, (self.served, self.audience, self.payments.copy)

    def _shown(self) -> dict[str, object]:
        return super()._shown() | {"payments": self.payments}


@dataclass(frozen=True, eq=False, repr=False)
class Interim(ArrayResult):
    """What each type expects before learning the others' types. Errors are standard errors."""

    theta: Array
    probability: Array
    by_audience: Array
    payment: Array
    utility: Array
    method: str
    probability_error: Array
    payment_error: Array


@dataclass(frozen=True, repr=False)
class Expected:
    """Expected values of one selling format. `standard_error` is that of the profit."""

    profit: float
    welfare: float
    buyer_surplus: float
    provision_probability: float
    audience: float
    audience_distribution: tuple[float, ...] = field(repr=False)
    method: str = EXACT
    standard_error: float = 0.0
    errors: dict[str, float] = field(default_factory=dict, repr=False, hash=False)
    status: str = FEASIBLE
    price: float | None = None
    minimum_backers: int | None = None

    @property
    def exact(self) -> bool:
        """False for an estimate."""
        return self.method not in ESTIMATES

    def __repr__(self) -> str:
        shown = ((f.name, getattr(self, f.name)) for f in fields(self) if f.repr)
        parts = (f"{name}={_brief(value)}" for name, value in shown if value is not None)
        return f"Expected({', '.join(parts)})"


def bounded(
    result: Expected,
    profit: tuple[float, float] = (-np.inf, np.inf),
    welfare: tuple[float, float] = (-np.inf, np.inf),
) -> Expected:
    """An estimate moved into the ranges where theory puts it, which can only bring it closer."""
    if result.exact:
        return result
    earned = min(max(result.profit, profit[0]), profit[1])
    created = min(max(result.welfare, welfare[0], earned), welfare[1])
    pairs = (earned, result.profit), (created, result.welfare)
    if all(math.isclose(now, before, rel_tol=1e-14) for now, before in pairs):
        return result
    earned = min(earned, created)
    return replace(result, profit=earned, welfare=created, buyer_surplus=created - earned)


def no_surer_than(result: Expected, error: float) -> Expected:
    """For an estimate whose amounts of money rest on another, which has this error."""
    money = ("profit", "welfare", "buyer_surplus")
    errors = result.errors | {name: max(result.errors.get(name, 0), error) for name in money}
    return replace(result, standard_error=errors["profit"], errors=errors)


def summarise(
    size_chances: list[float], welfare: float, buyer_surplus: float, method: str
) -> Expected:
    """Expected values from the chance of each audience size 1..N and the gains from trade."""
    provision = min(sum(size_chances), 1.0)
    return Expected(
        profit=float(welfare - buyer_surplus),
        welfare=float(welfare),
        buyer_surplus=float(buyer_surplus),
        provision_probability=provision,
        audience=sum(map(mul, size_chances, count(1))),
        audience_distribution=(1 - provision, *size_chances),
        method=method,
    )


@dataclass(frozen=True, eq=False, repr=False)
class Cutoffs(ArrayResult):
    """Lemmas 1 and 2: from `types[j]` upward a buyer is served in an audience of `audiences[j]`."""

    types: Array
    audiences: Array
    payments: Array
