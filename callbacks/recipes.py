"""From settings to a distribution of types."""

from copy import copy
from typing import Any

import numpy as np
from scipy import stats

from layouts.figures.density import density_image
from layouts.settings.economy import OWN_TYPES
from mechanism import two_humped
from mechanism.advice.offers import rounded_down
from mechanism.distributions.continuous import Continuous
from mechanism.distributions.distribution import Distribution
from mechanism.distributions.sources import as_distribution
from mechanism.distributions.uniform import Uniform
from mechanism.support.effort import Effort

from .memory import remembered
from .view import Values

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
    if values["dist"] == OWN_TYPES:
        return OWN_TYPES, (values.get("upload"),)
    return _named(values, "", 1)


def second_recipe(values: Values) -> Recipe | None:
    """The types of buyer 2 or of the second group, unless they are the same as the first."""
    second = values["dist2"] and _named(values, "2", values["times2"])
    return second if second and second != types_recipe(values) else None


def _named(values: Values, suffix: str, times: float) -> Recipe:
    """From the settings whose keys end in `suffix`, with every type multiplied by `times`."""

    def own(key: str) -> Any:
        return values[key + suffix]

    centre, width, stretch = own("mu"), own("sigma"), () if times == 1 else (0, times)
    cuts = -centre / width, (1 - centre) / width
    recipes: dict[str, Recipe] = {
        "uniform": (UNIFORM, (0, times)),
        "beta": ("stats.beta", (own("a"), own("b"), *stretch)),
        "normal": ("stats.truncnorm", (*cuts, times * centre, times * width)),
        "exponential": ("stats.expon", (0, times * own("mean"))),
        "lognormal": ("stats.lognorm", (own("spread"), 0, times * own("median"))),
        "humps": ("two_humped", (own("fans"), own("gap"), *stretch[1:])),
    }
    return recipes[own("dist")]


def is_private(recipe: Recipe) -> bool:
    return recipe[0] == OWN_TYPES


def distribution_from(recipe: Recipe, effort: Effort) -> Distribution:
    if recipe[0] == UNIFORM:
        return Uniform(0.0, recipe[1][1], effort)
    if recipe[0] == OWN_TYPES:
        # A draft keeps the same values: with fewer, its surplus would be off by more than it says.
        types = copy(rounded_down(recipe[1][0].demand.cautious, MOST_VALUES))
        types.effort = effort
        return types
    return _tabulated(recipe, effort)


@remembered
def _tabulated(recipe: Recipe, effort: Effort) -> Distribution:
    types = as_distribution(FACTORIES[recipe[0]](*recipe[1]), effort)
    # Worked out now, so that they are remembered too.
    _ = types.virtual_type, types.window, types.occupied, types.beyond_the_grid
    return types


def density_picture(recipe: Recipe, effort: Effort) -> str:
    if recipe[0] != OWN_TYPES:
        return _named_density(recipe, effort)
    types = recipe[1][0].demand.cautious
    heights, edges = np.histogram(types.atoms, 40, types.window, weights=types.chances)
    return density_image(edges.repeat(2)[1:-1], heights.repeat(2), np.empty((0, 3)))


@remembered
def _named_density(recipe: Recipe, effort: Effort) -> str:
    types = distribution_from(recipe, effort)
    low, high = types.window
    theta = np.linspace(low, high, 61 if isinstance(types, Continuous) else 2)
    inner = np.clip(theta, low + (high - low) / 200, high - (high - low) / 200)
    density = types.density(inner) if isinstance(types, Continuous) else np.ones(2)
    return density_image(theta, density, types.virtual_type.ironed)
