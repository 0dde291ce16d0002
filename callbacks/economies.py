"""From settings to economies."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from layouts.settings import keys_of
from layouts.settings.audience import INCOME_SHAPES, MOST_BUYERS_UNFACTORED, VALUE_SHAPES
from layouts.settings.economy import ECONOMY, TYPES
from mechanism import Economy, solve
from mechanism.allocation.virtual_values import GeneralVirtualValues
from mechanism.distributions.distribution import Distribution
from mechanism.expectations.draws import REPLICATES, default_draws
from mechanism.solving.solution import Solution, mechanism_of, with_ironing
from mechanism.support.arguments import Array
from mechanism.support.effort import DRAFT, FULL, REFINED, SKETCH, Effort
from mechanism.support.lazy import lazy, once

from .recipes import UNIFORM, Recipe, density_picture, distribution_from, is_private, types_recipe
from .shapes import Shape, Valuation, bounded, function_of, vectorised
from .view import SettingError, Values

PAIR_KEYS = keys_of(*ECONOMY)
TYPE_KEYS = keys_of(*TYPES)
UNFACTORED_DRAWS = 2048


class Inputs(ABC):
    """An economy's settings, fit to be a cache key. One request solves them once."""

    types: Recipe
    draft: bool

    @property
    def private(self) -> bool:
        return is_private(self.types)

    @property
    def _draft_effort(self) -> Effort:
        return DRAFT

    @lazy
    def distribution(self) -> Distribution:
        return distribution_from(self.types, self._draft_effort if self.draft else REFINED)

    @property
    def picture(self) -> str:
        """From the draft's table, so that a refinement leaves it as it is."""
        return density_picture(self.types, self._draft_effort)

    @abstractmethod
    def monopoly(self, buyers: int) -> Solution: ...


@dataclass(frozen=True)
class Pair(Inputs):
    """Two buyers."""

    pi: float
    cost: float
    phi: tuple[float, float]
    scale: float
    types: Recipe
    draft: bool

    @classmethod
    def of(cls, values: Values, draft: bool) -> "Pair":
        phi, types = (values["phi1"], values["phi2"]), types_recipe(values)
        # Two uniform buyers are solved exactly, and faster than any draft.
        return cls(
            values["pi"], values["c"], phi, values["s"], types, draft and types[0] != UNIFORM
        )

    def solve(self, pi: float | None = None) -> Solution:
        pi = self.pi if pi is None else pi
        return solve(
            Economy.from_pi(pi, self.cost, self.phi, scale=self.scale, types=self.distribution)
        )

    @once
    def monopoly(self, buyers: int) -> Solution:
        return self.solve()


@dataclass(frozen=True)
class AudienceInputs(Inputs):
    """The Audience page, apart from N."""

    value: Shape
    typed_value: bool
    income: Shape
    typed_income: bool
    cost: float
    types: Recipe
    draft: bool

    @classmethod
    def of(cls, values: Values) -> "AudienceInputs":
        def shape(kind: str, named: dict[str, tuple[str, str]], listed: str, typed: str) -> Shape:
            if kind in named:
                return named[kind][1].format_map(values)
            return values[listed] if kind == "list" else values[typed].text

        return cls(
            shape(values["g"], VALUE_SHAPES, "glist", "v"),
            values["g"] == "formula",
            shape(values["income"], INCOME_SHAPES, "philist", "phiformula"),
            values["income"] == "formula",
            values["c"],
            types_recipe(values),
            values["draft"],
        )

    @property
    def _draft_effort(self) -> Effort:
        return SKETCH if self.typed_value else DRAFT

    @lazy
    def _functions(self) -> tuple[Callable[..., Array], Callable[..., Array]]:
        return function_of(self.value), function_of(self.income)

    def worth(self, theta: Any, size: Any, buyers: float) -> Array:
        found = self._functions[0](theta=theta if self.typed_value else 0, k=size, N=buyers)
        return found if self.typed_value else found * theta

    def phi(self, size: Any, buyers: float) -> Array:
        return self._functions[1](k=size, N=buyers)

    @once
    def economy(self, buyers: int) -> Economy:
        sizes = np.arange(1, buyers + 1)
        try:
            phi = bounded(self.phi(sizes, buyers))
        except ValueError as error:
            raise SettingError(str(error), "phiformula", "income") from None

        try:
            weights = (
                vectorised(self.value, buyers)
                if self.typed_value
                else self.worth(1.0, sizes, buyers)
            )
            economy = Economy(buyers, self.cost, weights, phi, self.distribution)
        except ValueError as error:
            raise SettingError(str(error), "v", "g") from None
        if not economy.factors and buyers > MOST_BUYERS_UNFACTORED:
            raise SettingError(
                f"This formula is not of the form g(k)·θ, so N can be at most "
                f"{MOST_BUYERS_UNFACTORED}, not {buyers:,}.",
                "v",
                "n",
            )
        return economy

    def solve(self, buyers: int, draws: int | None = None) -> Solution:
        """With the usual draws it is the page's own, which other formats are compared with."""
        economy, compared = self.economy(buyers), draws is None
        draws = full_draws(economy, draws)
        if self.draft:
            fewer = max(4, buyers // 4) if not economy.factors else 1
            draws = max(min(draws, default_draws(buyers, DRAFT)) // fewer, REPLICATES)
        if (buyers, draws) not in self._solved:
            self._solved[buyers, draws] = (
                with_ironing(self._ironed(economy, compared), economy, draws)
                if not economy.factors
                else solve(economy, draws=draws)
            )
        return self._solved[buyers, draws]

    @lazy
    def _solved(self) -> dict[tuple[int, int], Solution]:
        return {}

    def _ironed(self, economy: Economy, compared: bool) -> GeneralVirtualValues:
        largest = max(self._solved, default=(0, 0))
        if economy.buyers <= largest[0] and self._is_the_same_in_any_market:
            psi = mechanism_of(self._solved[largest]).rule.psi
            if isinstance(psi, GeneralVirtualValues):
                return psi
        valuation = Valuation(self.value, self.types, economy.buyers, economy)
        return valuation.drafted(compared) if self.draft else valuation.ironed()

    @property
    def _is_the_same_in_any_market(self) -> bool:
        return "N" not in getattr(self._functions[0], "uses", ())

    def monopoly(self, buyers: int) -> Solution:
        return self.solve(buyers)


def full_draws(economy: Economy, draws: int | None = None) -> int:
    """A value that does not factor costs N times as much for each draw."""
    if not economy.factors:
        return draws // 4 if draws else UNFACTORED_DRAWS
    return draws or default_draws(economy.buyers, FULL)
