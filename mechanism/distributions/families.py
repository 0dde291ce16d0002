"""The survival function and density of a SciPy distribution.

These are SciPy's own, except for two families where a formula of a few lines makes solving an
economy several times faster: the beta, and the normal distribution cut to an interval.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import betainc, betaln, ndtr, xlog1py, xlogy

from mechanism.support.arguments import Array

# The beta density is a difference of logarithms that grow with a + b. Up to this sum it keeps
# about thirteen digits; beyond it SciPy's is used.
LARGEST_BETA_SHAPES = 64
# The cut normal is a difference of two normal tails. Where the cuts keep less of the normal
# distribution than this, the difference could lose more than three digits, so SciPy's is used.
LEAST_NORMAL_KEPT = 1e-3


def survival_and_density(source: Any) -> tuple[Callable[[Any], Array], Callable[[Any], Array]]:
    family = type(getattr(source, "dist", None)).__name__
    if family == "beta_gen":
        beta = _Beta(**_parameters(source))
        return beta.survival, beta.density if beta.a + beta.b <= LARGEST_BETA_SHAPES else source.pdf
    if family == "truncnorm_gen":
        normal = _CutNormal(**_parameters(source))
        if normal.kept > LEAST_NORMAL_KEPT:
            return normal.survival, normal.density
    # SciPy's older distribution objects call the survival function `sf`, its newer ones `ccdf`.
    return getattr(source, "sf", None) or source.ccdf, source.pdf


def _parameters(source: Any) -> dict[str, float]:
    """The arguments by name of a frozen distribution whose shapes are called a and b."""
    by_position = dict(zip(("a", "b", "loc", "scale"), source.args, strict=False))
    given = {"loc": 0, "scale": 1} | by_position | source.kwds
    return {name: float(number) for name, number in given.items()}


@dataclass(frozen=True)
class _Beta:
    """Beta(a, b), stretched over [loc, loc + scale]."""

    a: float
    b: float
    loc: float
    scale: float

    def survival(self, theta: Any) -> Array:
        """The incomplete beta function, from the end of the range on θ's side of the mean.

        Measuring from the top keeps the digits of a thin upper tail. It also avoids the
        complementary function that SciPy calls, which is ten times slower.
        """
        a, b, top = self.a, self.b, self.loc + self.scale
        from_bottom = np.clip((theta - self.loc) / (top - self.loc), 0, 1)
        from_top = np.clip((top - theta) / (top - self.loc), 0, 1)
        upper = from_bottom > a / (a + b)
        distance = np.where(upper, from_top, from_bottom)
        tail = betainc(np.where(upper, b, a), np.where(upper, a, b), distance)
        return np.where(upper, tail, 1 - tail)

    def density(self, theta: Any) -> Array:
        """From logarithms. SciPy's raises OverflowError just above an infinite density."""
        x = (np.asarray(theta) - self.loc) / self.scale
        log = xlogy(self.a - 1, x) + xlog1py(self.b - 1, -x) - betaln(self.a, self.b)
        return np.where((x >= 0) & (x <= 1), np.exp(log) / self.scale, 0.0)


@dataclass(frozen=True)
class _CutNormal:
    """A normal distribution, cut at a and b standard deviations from its centre `loc`.

    SciPy works out the probability between the cuts anew for every type, in logarithms.
    """

    a: float
    b: float
    loc: float
    scale: float

    @property
    def kept(self) -> Array:
        """The normal probability between the cuts."""
        return self._up_to_the_cut(self.a)

    def _up_to_the_cut(self, z: Any) -> Array:
        """The normal probability of [z, b], from the tails on b's side, which keep their digits."""
        return ndtr(self.b) - ndtr(z) if self.b < 0 else ndtr(-z) - ndtr(-self.b)

    def survival(self, theta: Any) -> Array:
        z = (np.asarray(theta) - self.loc) / self.scale
        return self._up_to_the_cut(np.clip(z, self.a, self.b)) / self.kept

    def density(self, theta: Any) -> Array:
        z = (np.asarray(theta) - self.loc) / self.scale
        height = np.exp(-(z**2) / 2) * ((self.a <= z) & (z <= self.b))
        return height / (math.sqrt(2 * math.pi) * self.scale * self.kept)
