"""Value and side income as the user chose or typed them."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import numpy as np

from mechanism import parse_formula
from mechanism.model.value_functions import Vectorised
from mechanism.support.arguments import Array
from mechanism.support.effort import checkpoint

# A shape's formula in k and N, a typed formula, or a typed list.
Shape = str | tuple[float, ...]


@lru_cache(maxsize=32)
def function_of(shape: Shape) -> Callable[..., Array]:
    if isinstance(shape, str):
        return parse_formula(shape, ("theta", "k", "N"))
    return lambda k, **_: np.array(shape)[np.minimum(k, len(shape)).astype(int) - 1]


def bounded(amounts: Array) -> Array:
    if np.count_nonzero(np.abs(amounts) > 1e60):
        raise ValueError("The formula grows beyond 1e60, which is too large to work with.")
    return amounts


def vectorised(formula: Shape, buyers: int) -> Vectorised:
    """A typed v(θ, k) that can be pickled."""
    return _TypedValue(partial(_worth, formula, buyers))


class _TypedValue(Vectorised):
    def __call__(self, theta: Any, size: Any) -> Array:
        """A formula broadcasts and checks its own numbers."""
        checkpoint()
        return bounded(self.function(theta, size))


def _worth(formula: Shape, buyers: int, theta: Array, size: Array) -> Array:
    return function_of(formula)(theta=theta, k=size, N=buyers)
