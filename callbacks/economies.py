"""From settings to economies. The caches are small, and hold nothing that a user uploaded."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import stats

from layouts.figures.density import density_image
from layouts.settings import keys_of
from layouts.settings.audience import INCOME_SHAPES, MOST_BUYERS_UNFACTORED, VALUE_SHAPES
from layouts.settings.economy import ECONOMY, TYPES
from mechanism import Economy, parse_formula, solve, two_humped
from mechanism.arguments import Array
from mechanism.distributions.continuous import Continuous
from mechanism.distributions.distribution import Distribution
from mechanism.distributions.sources import as_distribution
from mechanism.solution import Solution

from .view import SettingError, Values

PAIR_KEYS = keys_of(*ECONOMY)
TYPE_KEYS = keys_of(*TYPES)
UNFACTORED_DRAWS = 2048
FACTORIES = {
    "stats.uniform": stats.uniform,
    "stats.beta": stats.beta,
    "stats.truncnorm": stats.truncnorm,
    "stats.expon": stats.expon,
    "stats.lognorm": stats.lognorm,
    "two_humped": two_humped,
}
# The name of a factory, and its arguments.
Recipe = tuple[str, tuple[float, ...]]


def types_recipe(values: Values) -> Recipe:
    centre, width = values["mu"], values["sigma"]
    recipes: dict[str, Recipe] = {
        "uniform": ("stats.uniform", (0, 1)),
        "beta": ("stats.beta", (values["a"], values["b"])),
        "normal": ("stats.truncnorm", (-centre / width, (1 - centre) / width, centre, width)),
        "exponential": ("stats.expon", (0, values["mean"])),
        "lognormal": ("stats.lognorm", (values["spread"], 0, values["median"])),
        "humps": ("two_humped", (values["fans"], values["gap"])),
    }
    return recipes[values["dist"]]


@lru_cache(maxsize=8)
def distribution_from(recipe: Recipe) -> Distribution:
    return as_distribution(FACTORIES[recipe[0]](*recipe[1]))


@lru_cache(maxsize=16)
def density_picture(recipe: Recipe) -> str:
    types = distribution_from(recipe)
    low, high = types.window
    theta = np.linspace(low, high, 61 if isinstance(types, Continuous) else 2)
    inner = np.clip(theta, low + (high - low) / 200, high - (high - low) / 200)
    density = types.density(inner) if isinstance(types, Continuous) else np.ones(2)
    return density_image(theta, density, types.virtual_type.ironed)


@dataclass(frozen=True)
class Pair:
    """The inputs of a two-buyer economy, fit to be a cache key."""

    pi: float
    cost: float
    phi: tuple[float, float]
    scale: float
    types: Recipe

    @classmethod
    def of(cls, values: Values) -> "Pair":
        phi = values["phi1"], values["phi2"]
        return cls(values["pi"], values["c"], phi, values["s"], types_recipe(values))

    def solve(self) -> Solution:
        types = distribution_from(self.types)
        return solve(Economy.from_pi(self.pi, self.cost, self.phi, scale=self.scale, types=types))


# A shape's formula in k and N, a typed formula, or a typed list.
Shape = str | tuple[float, ...]


@dataclass(frozen=True)
class Market:
    """The inputs of the Audience page apart from N, fit to be a cache key."""

    value: Shape
    typed_value: bool
    income: Shape
    typed_income: bool
    cost: float
    types: Recipe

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
        )

    def worth(self, theta: Any, size: Any, buyers: float) -> Array:
        found = _function(self.value)(theta=theta if self.typed_value else 0, k=size, N=buyers)
        return found if self.typed_value else found * theta

    def phi(self, size: Any, buyers: float) -> Array:
        return _function(self.income)(k=size, N=buyers)

    def economy(self, buyers: int) -> Economy:
        sizes = np.arange(1, buyers + 1)
        try:
            phi = _bounded(self.phi(sizes, buyers))
        except ValueError as error:
            raise SettingError(str(error), "phiformula", "income") from None

        def value(theta: Array, size: Array) -> Array:
            return _bounded(self.worth(theta, size, buyers))

        try:
            weights = value if self.typed_value else self.worth(1.0, sizes, buyers)
            economy = Economy(buyers, self.cost, weights, phi, distribution_from(self.types))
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
        if economy.weights is None:
            draws = draws // 4 if draws else UNFACTORED_DRAWS
        return solve(economy, draws=draws)


def _bounded(amounts: Array) -> Array:
    if amounts.size and np.abs(amounts).max() > 1e60:
        raise ValueError("The formula grows beyond 1e60, which is too large to work with.")
    return amounts


@lru_cache(maxsize=32)
def _function(shape: Shape) -> Callable[..., Array]:
    if isinstance(shape, str):
        return parse_formula(shape, ("theta", "k", "N"))
    return lambda k, **_: np.array(shape)[np.minimum(k, len(shape)).astype(int) - 1]
