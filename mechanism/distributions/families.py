"""A SciPy distribution's functions, by shorter ways for the families that sliders offer.

SciPy spends a tenth of a millisecond on each call, and compiles code to unpickle a distribution.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import betainc, betaln, ndtr, xlog1py, xlogy

from mechanism.distributions.humps import humps_above, humps_density
from mechanism.support.arguments import Array

Function = Callable[[Any], Array]

# With less of the normal distribution kept, differences of its tails would lose digits.
LEAST_KEPT = 1e-3
# With larger shapes, a beta density from logarithms would lose digits.
MOST_SHAPES = 64


def survival_and_density(source: Any) -> tuple[Function, Function]:
    family: Any = getattr(source, "dist", None)
    if make := FAMILIES.get(type(family).__name__):
        names = [*(family.shapes or "").replace(",", " ").split(), "loc", "scale"]
        given = {"loc": 0, "scale": 1} | dict(zip(names, source.args, strict=False)) | source.kwds
        *shapes, start, scale = (float(given[name]) for name in names)
        own = make(start, scale, *shapes)
        return (
            own.survival if own.keeps_survival else source.sf,
            own.density if own.keeps_density else source.pdf,
        )
    # SciPy's two families of distribution objects name this differently.
    return getattr(source, "sf", None) or source.ccdf, source.pdf


@dataclass(frozen=True)
class _Family:
    start: float
    scale: float

    # Whether the shorter way keeps all the digits of SciPy's own.
    @property
    def keeps_survival(self) -> bool:
        return True

    @property
    def keeps_density(self) -> bool:
        return self.keeps_survival

    def standard(self, theta: Any) -> Array:
        return (np.asarray(theta) - self.start) / self.scale


class _Exponential(_Family):
    def survival(self, theta: Any) -> Array:
        return np.exp(-np.maximum(self.standard(theta), 0))

    def density(self, theta: Any) -> Array:
        return self.survival(theta) * (theta >= self.start) / self.scale


@dataclass(frozen=True)
class _Lognormal(_Family):
    spread: float

    def _logarithm(self, theta: Any) -> Array:
        return np.log(np.maximum(self.standard(theta), 5e-324))

    def survival(self, theta: Any) -> Array:
        return ndtr(self._logarithm(theta) / -self.spread)

    def density(self, theta: Any) -> Array:
        log = self._logarithm(theta)
        height = np.exp(-((log / self.spread) ** 2) / 2 - log) * (theta > self.start)
        return height / (math.sqrt(2 * math.pi) * self.spread * self.scale)


@dataclass(frozen=True)
class _Beta(_Family):
    a: float
    b: float

    @property
    def keeps_density(self) -> bool:
        return self.a + self.b <= MOST_SHAPES

    def survival(self, theta: Any) -> Array:
        """From the nearer end. SciPy's own takes ten times as long as its distribution function."""
        a, b, end = self.a, self.b, self.start + self.scale
        below, above = (
            np.clip(part / (end - self.start), 0, 1) for part in (theta - self.start, end - theta)
        )
        upper = below > a / (a + b)
        tail = betainc(np.where(upper, b, a), np.where(upper, a, b), np.where(upper, above, below))
        return np.where(upper, tail, 1 - tail)

    def density(self, theta: Any) -> Array:
        standard = self.standard(theta)
        log = xlogy(self.a - 1, standard) + xlog1py(self.b - 1, -standard) - betaln(self.a, self.b)
        return np.where((standard >= 0) & (standard <= 1), np.exp(log) / self.scale, 0.0)


@dataclass(frozen=True)
class _Humps(_Family):
    fans: float
    gap: float

    def survival(self, theta: Any) -> Array:
        return humps_above(np.clip(self.standard(theta), 0, 1), self.fans, self.gap)

    def density(self, theta: Any) -> Array:
        return humps_density(np.clip(self.standard(theta), 0, 1), self.fans, self.gap) / self.scale


@dataclass(frozen=True)
class _CutNormal(_Family):
    """SciPy works out the mass between the cuts anew for every type, in logarithms."""

    low: float
    high: float

    @property
    def keeps_survival(self) -> bool:
        return bool(self._mass_from(self.low) > LEAST_KEPT)

    def _mass_from(self, cut: Any) -> Array:
        return ndtr(self.high) - ndtr(cut) if self.high < 0 else ndtr(-cut) - ndtr(-self.high)

    def survival(self, theta: Any) -> Array:
        standard = np.clip(self.standard(theta), self.low, self.high)
        return self._mass_from(standard) / self._mass_from(self.low)

    def density(self, theta: Any) -> Array:
        standard = self.standard(theta)
        height = np.exp(-(standard**2) / 2) * ((self.low <= standard) & (standard <= self.high))
        return height / (math.sqrt(2 * math.pi) * self.scale * self._mass_from(self.low))


# By the name of SciPy's class.
FAMILIES: dict[str, Callable[..., Any]] = {
    "expon_gen": _Exponential,
    "lognorm_gen": _Lognormal,
    "beta_gen": _Beta,
    "truncnorm_gen": _CutNormal,
    "_TwoHumped": _Humps,
}
