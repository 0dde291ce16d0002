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

MONEY = ("profit", "welfare", "buyer_surplus")
AMOUNTS = (*MONEY, "provision_probability", "audience")
# The accuracy that we promise for payments, as a share of a typical value.
PAYMENT_ERROR = 1e-9
# Two ways to sum the same amounts differ by up to this share.
SAME_SUM = 1e-14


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


class Errors(dict[str, float]):
    """Standard errors by the amount's name. An exact result lists none, and each then reads 0."""

    def __missing__(self, name: str) -> float:
        if name not in AMOUNTS:
            raise KeyError(name)
        return 0.0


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

    def __post_init__(self) -> None:
        object.__setattr__(self, "errors", Errors(self.errors))

    @property
    def exact(self) -> bool:
        """False for an estimate."""
        return self.method not in ESTIMATES

    def __repr__(self) -> str:
        shown = ((f.name, getattr(self, f.name)) for f in fields(self) if f.repr)
        parts = (f"{name}={_brief(value)}" for name, value in shown if value is not None)
        return f"Expected({', '.join(parts)})"


def held_within(
    result: Expected,
    profit: tuple[float, float] = (-np.inf, np.inf),
    welfare: tuple[float, float] = (-np.inf, np.inf),
) -> Expected:
    """An estimate moved into the ranges that theory proves, with welfare no less than profit.

    Each error grows by the size of its move. An estimate that needed moving was at least that far
    off, and nothing says that the end of the range is the truth.
    """
    if result.exact:
        return result
    earned = min(max(result.profit, profit[0]), profit[1])
    created = min(max(result.welfare, welfare[0], earned), welfare[1])
    pairs = (earned, result.profit), (created, result.welfare)
    if all(math.isclose(now, before, rel_tol=SAME_SUM) for now, before in pairs):
        return result
    moved = _with_money(result, min(earned, created), created)
    moves = {name: abs(getattr(moved, name) - getattr(result, name)) for name in MONEY}
    return with_errors(moved, {name: result.errors[name] + moves[name] for name in MONEY})


def capped_at(result: Expected, first_best: Expected) -> Expected:
    """An upper bound, lowered to the first best's welfare where that is the tighter of the two."""
    most = first_best.welfare
    if max(result.profit, result.welfare) <= most:
        return result
    capped = _with_money(result, min(result.profit, most), min(result.welfare, most))
    if first_best.exact:
        return capped
    error = first_best.errors["welfare"]
    errors = {name: math.hypot(result.errors[name], error) for name in MONEY}
    return with_errors(replace(capped, method=first_best.method), errors)


def _with_money(result: Expected, profit: float, welfare: float) -> Expected:
    return replace(result, profit=profit, welfare=welfare, buyer_surplus=welfare - profit)


def with_errors(result: Expected, errors: dict[str, float]) -> Expected:
    """With these standard errors in place of its own, and any others as they were."""
    errors = result.errors | errors
    return replace(result, standard_error=errors["profit"], errors=errors)


def widened(result: Expected, **further: float) -> Expected:
    """With an independent further error in each of the named amounts."""
    own = result.errors
    return with_errors(result, {name: math.hypot(own[name], further[name]) for name in further})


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
