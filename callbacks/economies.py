"""From settings to economies."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from layouts.settings import keys_of
from layouts.settings.audience import INCOME_SHAPES, MOST_BUYERS_UNFACTORED, VALUE_SHAPES
from layouts.settings.economy import ECONOMY, SECOND, TYPES
from mechanism import Economy, solve
from mechanism.distributions.distribution import Distribution
from mechanism.solving.interactive import solve_for_a_page
from mechanism.solving.solution import Solution
from mechanism.support.arguments import Array
from mechanism.support.effort import DRAFT, FULL, SKETCH, Effort
from mechanism.support.lazy import lazy, once

from .recipes import (
    UNIFORM,
    Recipe,
    density_picture,
    distribution_from,
    is_private,
    second_recipe,
    types_recipe,
)
from .shapes import Shape, bounded, function_of, vectorised
from .view import SettingError, Values

PAIR_KEYS = keys_of(*ECONOMY)
TYPE_KEYS = keys_of(*TYPES)
SECOND_KEYS = keys_of(*SECOND)


class Inputs(ABC):
    """An economy's settings, fit to be a cache key. One request solves them once."""

    types: Recipe
    second: Recipe | None
    draft: bool

    @property
    def private(self) -> bool:
        return is_private(self.types)

    @property
    def _draft_effort(self) -> Effort:
        return DRAFT

    @lazy
    def distribution(self) -> Distribution:
        return distribution_from(self.types, self._draft_effort if self.draft else FULL)

    def types_for(self, buyers: int, second_size: int = 1) -> Distribution | list[Distribution]:
        """The second group starts with buyer 2, so that the regions show one buyer of each."""
        if self.second is None:
            return self.distribution
        types, size = [self.distribution] * buyers, min(second_size, buyers - 1)
        types[1 : 1 + size] = [self._second_distribution] * size
        return types

    @lazy
    def _second_distribution(self) -> Distribution:
        assert self.second is not None
        return distribution_from(self.second, self._draft_effort if self.draft else FULL)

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
    second: Recipe | None
    draft: bool

    @classmethod
    def of(cls, values: Values, draft: bool) -> "Pair":
        phi, types = (values["phi1"], values["phi2"]), types_recipe(values)
        second = second_recipe(values)
        # Two equal uniform buyers are solved exactly, and faster than any draft.
        draft = draft and (types[0] != UNIFORM or second is not None)
        return cls(values["pi"], values["c"], phi, values["s"], types, second, draft)

    def solve(self) -> Solution:
        types = self.types_for(2)
        return solve(Economy.from_pi(self.pi, self.cost, self.phi, scale=self.scale, types=types))

    def at(self, key: str, value: float) -> "Pair":
        """With another π, c, φ(1) or φ(2). It shares the tables of the distributions."""
        if key in ("phi1", "phi2"):
            moved = replace(
                self, phi=(value, self.phi[1]) if key == "phi1" else (self.phi[0], value)
            )
        else:
            moved = replace(self, pi=value) if key == "pi" else replace(self, cost=value)
        vars(moved)["distribution"] = self.distribution
        return moved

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
    second: Recipe | None
    second_size: int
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
            second_recipe(values),
            values["n2"],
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
            value = (
                vectorised(self.value, buyers)
                if self.typed_value
                else self.worth(1.0, sizes, buyers)
            )
            types = self.types_for(buyers, self.second_size)
            economy = Economy(buyers, self.cost, value, phi, types)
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

    @once
    def monopoly(self, buyers: int) -> Solution:
        return solve_for_a_page(self.economy(buyers))
