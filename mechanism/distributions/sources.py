"""Turning what a caller passes as `types` into a distribution.

The model needs types that are not negative and have a finite mean. Anything else is refused, with
a message that says what to write instead.
"""

from collections.abc import Sized
from typing import Any

import numpy as np

from mechanism.distributions.continuous import Continuous
from mechanism.distributions.discrete import JUST_BELOW_ZERO, Discrete, a_sample_of
from mechanism.distributions.distribution import END_ROUNDING, Distribution
from mechanism.distributions.uniform import Uniform
from mechanism.support.effort import FULL, Effort

# Up to this share of negative types is cut off without asking. That lets through a normal
# distribution whose mean lies four standard deviations above zero.
NEGLIGIBLE = 1e-4


def as_distribution(types: Any, effort: Effort = FULL) -> Distribution:
    if types is None:
        return Uniform(0.0, 1.0, effort)
    if isinstance(types, Distribution):
        return types
    if not (hasattr(types, "support") and hasattr(types, "mean")):
        raise ValueError(_not_a_distribution(types))
    low, high = _support(types)
    with np.errstate(all="ignore"):
        mean = float(types.mean())
    if not np.isfinite(mean):
        raise ValueError("types must have a finite mean, or expected welfare is infinite.")
    family = getattr(types, "dist", types)
    if any("discrete" in kind.__name__.lower() for kind in type(family).__mro__):
        return Discrete.of(types, low, high, mean, describe(types))
    # A normal that is cut off at zero can begin at 10⁻¹⁶, once SciPy has scaled and shifted it.
    low = low if low > END_ROUNDING * mean else 0.0
    if type(family).__name__ == "uniform_gen":
        return Uniform(low, high, effort)
    return Continuous(types, low, high, mean, describe(types), effort)


def describe(source: Any) -> str:
    """A frozen SciPy distribution as one would type it."""
    if source is None:
        return "uniform(0, 1)"
    if not hasattr(source, "dist"):
        plain = type(source).__repr__ is object.__repr__
        return type(source).__name__ if plain else str(source)
    named = (f"{name}={number}" for name, number in source.kwds.items())
    return f"{source.dist.name}({', '.join([*map(str, source.args), *named])})"


def _not_a_distribution(types: Any) -> str:
    if isinstance(types, Sized) and not isinstance(types, str):
        return "types must be a distribution. For a list of values, write types=empirical(values)"
    if hasattr(types, "resample"):
        return (
            "types cannot be a kernel density estimate, which reaches below zero. Draw from it: "
            "types=empirical(kde.resample(10_000, seed=0)[0].clip(0))"
        )
    return (
        "types must be a SciPy distribution such as scipy.stats.beta(2, 2), "
        "or empirical(values) for a list of values."
    )


def _support(source: Any) -> tuple[float, float]:
    """The lowest and the highest type, if the parameters are valid and few types negative."""
    try:
        low, high = map(float, source.support())
    except TypeError:
        raise ValueError(
            "types needs one value for each of its parameters, as in scipy.stats.beta(2, 2)."
        ) from None
    if not low <= high:
        raise ValueError("types has invalid parameters: SciPy gives it no range of values.")
    if low < 0 and not (negative := float(source.cdf(JUST_BELOW_ZERO))) <= NEGLIGIBLE:
        raise ValueError(
            f"types must not take negative values, but {100 * negative:.3g}% of them are. "
            f"To cut those off, write types={_truncated(source)}"
        )
    return low, high


def _truncated(source: Any) -> str:
    """The code for this distribution without its negative types, for a message."""
    if getattr(getattr(source, "dist", source), "name", "") == "norm":
        mean, deviation = float(source.mean()), float(source.std())
        return f"scipy.stats.truncnorm({0 - mean / deviation}, float('inf'), {mean}, {deviation})"
    return f"empirical([x for x in {a_sample_of(source)} if x >= 0])"
