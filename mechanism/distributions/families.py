"""A SciPy distribution's functions, by shorter ways for the families where its own are slow."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy.special import betainc, ndtr

from mechanism.arguments import Array

Function = Callable[[Any], Array]

# With less of the normal distribution kept, differences of its tails would lose digits.
LEAST_KEPT = 1e-3


def survival_and_density(source: Any) -> tuple[Function, Function]:
    family = type(getattr(source, "dist", None)).__name__
    if family in ("beta_gen", "truncnorm_gen"):
        given = dict(zip(("a", "b", "loc", "scale"), source.args, strict=False)) | source.kwds
        shapes = float(given["a"]), float(given["b"])
        if family == "beta_gen":
            return partial(_beta_survival, *shapes, *source.support()), source.pdf
        if _normal_mass(*shapes) > LEAST_KEPT:
            normal = _CutNormal(*shapes, given.get("loc", 0.0), given.get("scale", 1.0))
            return normal.survival, normal.density
    # SciPy's two families of distribution objects name this differently.
    return getattr(source, "sf", None) or source.ccdf, source.pdf


def _beta_survival(a: float, b: float, low: float, high: float, theta: Any) -> Array:
    """From the nearer end. SciPy's own takes ten times as long as its distribution function."""
    below, above = (np.clip(part / (high - low), 0, 1) for part in (theta - low, high - theta))
    upper = below > a / (a + b)
    tail = betainc(np.where(upper, b, a), np.where(upper, a, b), np.where(upper, above, below))
    return np.where(upper, tail, 1 - tail)


def _normal_mass(start: Any, stop: float) -> Array:
    return ndtr(stop) - ndtr(start) if stop < 0 else ndtr(-start) - ndtr(-stop)


class _CutNormal:
    """SciPy works out the mass between the cuts anew for every type, in logarithms."""

    def __init__(self, start: float, stop: float, centre: float, width: float) -> None:
        self.start, self.stop, self.centre, self.width = start, stop, centre, width
        self.mass = _normal_mass(start, stop)

    def survival(self, theta: Any) -> Array:
        standard = np.clip((theta - self.centre) / self.width, self.start, self.stop)
        return _normal_mass(standard, self.stop) / self.mass

    def density(self, theta: Any) -> Array:
        standard = (theta - self.centre) / self.width
        height = np.exp(-(standard**2) / 2) / (math.sqrt(2 * math.pi) * self.width * self.mass)
        return height * ((self.start <= standard) & (standard <= self.stop))
