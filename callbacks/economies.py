"""From settings to economies."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import stats

from layouts.figures.density import density_image
from layouts.settings import keys_of
from layouts.settings.audience import INCOME_SHAPES, MOST_BUYERS_UNFACTORED, VALUE_SHAPES
from layouts.settings.economy import ECONOMY, OWN_TYPES, TYPES
from mechanism import Economy, parse_formula, solve, two_humped
from mechanism.arguments import Array
from mechanism.distributions.continuous import Continuous
from mechanism.distributions.distribution import Distribution, Uniform
from mechanism.distributions.sources import as_distribution
from mechanism.effort import DRAFT, FULL, REFINED
from mechanism.expectations.draws import REPLICATES, default_draws
from mechanism.formats.selling.offers import rounded_down
from mechanism.lazy import lazy, once
from mechanism.solution import Solution, for_fewer
from mechanism.value_functions import Vectorised, unbroadcast

from .memory import remembered
from .view import SettingError, Values

PAIR_KEYS = keys_of(*ECONOMY)
TYPE_KEYS = keys_of(*TYPES)
UNFACTORED_DRAWS = 2048
# An upload with more different values is rounded down to this many.
MOST_VALUES = 400
UNIFORM = "stats.uniform"
FACTORIES = {
    UNIFORM: stats.uniform,
    "stats.beta": stats.beta,
    "stats.truncnorm": stats.truncnorm,
    "stats.expon": stats.expon,
    "stats.lognorm": stats.lognorm,
    "two_humped": two_humped,
}
# The name of a factory and its arguments, or OWN_TYPES and the upload.
Recipe = tuple[str, tuple[Any, ...]]


def types_recipe(values: Values) -> Recipe:
    centre, width = values["mu"], values["sigma"]
    recipes: dict[str, Recipe] = {
        "uniform": (UNIFORM, (0, 1)),
        "beta": ("stats.beta", (values["a"], values["b"])),
        "normal": ("stats.truncnorm", (-centre / width, (1 - centre) / width, centre, width)),
        "exponential": ("stats.expon", (0, values["mean"])),
        "lognormal": ("stats.lognorm", (values["spread"], 0, values["median"])),
        "humps": ("two_humped", (values["fans"], values["gap"])),
        OWN_TYPES: (OWN_TYPES, (values.get("upload"),)),
    }
    return recipes[values["dist"]]


def distribution_from(recipe: Recipe, draft: bool) -> Distribution:
    if recipe[0] == UNIFORM:
        return Uniform(0.0, recipe[1][1], DRAFT if draft else REFINED)
    if recipe[0] == OWN_TYPES:
        # A draft keeps the same values: with fewer, its surplus would be off by more than it says.
        types = copy(rounded_down(recipe[1][0].demand.cautious, MOST_VALUES))
        types.effort = DRAFT if draft else REFINED
        return types
    return _tabulated(recipe, draft)


@remembered
def _tabulated(recipe: Recipe, draft: bool) -> Distribution:
    types = as_distribution(FACTORIES[recipe[0]](*recipe[1]), DRAFT if draft else REFINED)
    # Worked out now, so that they are remembered too.
    _ = types.virtual_type, types.window, types.occupied, types.beyond_the_grid
    return types


def density_picture(recipe: Recipe) -> str:
    if recipe[0] != OWN_TYPES:
        return _named_density(recipe)
    types = recipe[1][0].demand.cautious
    heights, edges = np.histogram(types.atoms, 40, types.window, weights=types.chances)
    return density_image(edges.repeat(2)[1:-1], heights.repeat(2), np.empty((0, 3)))


@remembered
def _named_density(recipe: Recipe) -> str:
    types = distribution_from(recipe, True)
    low, high = types.window
    theta = np.linspace(low, high, 61 if isinstance(types, Continuous) else 2)
    inner = np.clip(theta, low + (high - low) / 200, high - (high - low) / 200)
    density = types.density(inner) if isinstance(types, Continuous) else np.ones(2)
    return density_image(theta, density, types.virtual_type.ironed)


class Inputs(ABC):
    """An economy's settings, fit to be a cache key. One request solves them once."""

    types: Recipe
    draft: bool

    @property
    def private(self) -> bool:
        return self.types[0] == OWN_TYPES

    @lazy
    def distribution(self) -> Distribution:
        return distribution_from(self.types, self.draft)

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


# A shape's formula in k and N, a typed formula, or a typed list.
Shape = str | tuple[float, ...]


@dataclass(frozen=True)
class Market(Inputs):
    """The Audience page, apart from N."""

    value: Shape
    typed_value: bool
    income: Shape
    typed_income: bool
    cost: float
    types: Recipe
    draft: bool

    @classmethod
    def of(cls, values: Values) -> "Market":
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

    @lazy
    def _functions(self) -> tuple[Callable[..., Array], Callable[..., Array]]:
        return _function(self.value), _function(self.income)

    def worth(self, theta: Any, size: Any, buyers: float) -> Array:
        found = self._functions[0](theta=theta if self.typed_value else 0, k=size, N=buyers)
        return found if self.typed_value else found * theta

    def phi(self, size: Any, buyers: float) -> Array:
        return self._functions[1](k=size, N=buyers)

    @once
    def economy(self, buyers: int) -> Economy:
        sizes = np.arange(1, buyers + 1)
        try:
            phi = _bounded(self.phi(sizes, buyers))
        except ValueError as error:
            raise SettingError(str(error), "phiformula", "income") from None

        def value(theta: Array, size: Array) -> Array:
            return _bounded(self.worth(theta, size, buyers))

        try:
            weights = (
                Vectorised(value, unbroadcast)
                if self.typed_value
                else self.worth(1.0, sizes, buyers)
            )
            economy = Economy(buyers, self.cost, weights, phi, self.distribution)
        except ValueError as error:
            raise SettingError(str(error), "v", "g") from None
        if economy.weights is None and buyers > MOST_BUYERS_UNFACTORED:
            raise SettingError(
                f"This formula is not of the form g(k)·θ, so N can be at most "
                f"{MOST_BUYERS_UNFACTORED}, not {buyers:,}.",
                "v",
                "n",
            )
        return economy

    def solve(self, buyers: int, draws: int | None = None) -> Solution:
        economy = self.economy(buyers)
        draws = full_draws(economy, draws)
        if self.draft:
            fewer = max(4, buyers // 4) if economy.weights is None else 1
            draws = max(min(draws, default_draws(buyers, DRAFT)) // fewer, REPLICATES)
        if (buyers, draws) not in self._solved:
            largest = max(self._solved, default=(0, 0))
            self._solved[buyers, draws] = (
                for_fewer(self._solved[largest], economy, draws)
                if buyers <= largest[0] and self._is_the_same_in_any_market
                else solve(economy, draws=draws)
            )
        return self._solved[buyers, draws]

    @lazy
    def _solved(self) -> dict[tuple[int, int], Solution]:
        return {}

    @property
    def _is_the_same_in_any_market(self) -> bool:
        return "N" not in getattr(self._functions[0], "uses", ())

    def monopoly(self, buyers: int) -> Solution:
        return self.solve(buyers)


def full_draws(economy: Economy, draws: int | None = None) -> int:
    """A value that does not factor costs N times as much for each draw."""
    if economy.weights is None:
        return draws // 4 if draws else UNFACTORED_DRAWS
    return draws or default_draws(economy.buyers, FULL)


def _bounded(amounts: Array) -> Array:
    if np.count_nonzero(np.abs(amounts) > 1e60):
        raise ValueError("The formula grows beyond 1e60, which is too large to work with.")
    return amounts


@lru_cache(maxsize=32)
def _function(shape: Shape) -> Callable[..., Array]:
    if isinstance(shape, str):
        return parse_formula(shape, ("theta", "k", "N"))
    return lambda k, **_: np.array(shape)[np.minimum(k, len(shape)).astype(int) - 1]
