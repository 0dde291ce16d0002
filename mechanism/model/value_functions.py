"""A user's value function, called in the fastest way that gives the right numbers.

No one way suits every function. Integer arrays overflow silently, as 2**k does from k = 63, while
floats cannot index a list and `if` cannot test an array. So the ways below are tried on a few types
and sizes, fastest first, and the first that agrees with calls on plain numbers is kept.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from inspect import Parameter, signature
from typing import Any, Self

import numpy as np

from mechanism.support.arguments import Array, finite_array
from mechanism.support.effort import checkpoint

ValueFunction = Callable[[Any, Any], Any]
# A way of calling a function on arrays of types and of sizes.
Way = Callable[[ValueFunction, Array, Array], Any]
FAILURES = (TypeError, LookupError, ValueError, ArithmeticError, AttributeError)
# Sizes are probed evenly in log k, from 1 to the largest, where an overflow would show.
MOST_PROBED_SIZES = 6
# Argument names that tell v(theta, k=1) from g(k, a=1).
TYPE_NAMES = {"theta", "θ", "th", "t", "type"}
SIZE_NAMES = {"k", "n", "size", "audience"}


def unbroadcast(function: ValueFunction, theta: Array, size: Array) -> Any:
    return function(theta, size.astype(float))


def with_floats(function: ValueFunction, theta: Array, size: Array) -> Any:
    return function(*np.broadcast_arrays(theta, size.astype(float)))


def with_integers(function: ValueFunction, theta: Array, size: Array) -> Any:
    return function(*np.broadcast_arrays(theta, size))


def size_by_size(function: ValueFunction, theta: Array, size: Array) -> Array:
    theta, size = np.broadcast_arrays(theta, size)
    worth = np.empty(theta.shape)
    for one in np.unique(size).tolist():
        worth[size == one] = function(theta[size == one], one)
    return worth


def one_by_one(function: ValueFunction, theta: Array, size: Array) -> Array:
    def one(own: float, audience: int) -> float:
        try:
            return float(function(np.float64(own), audience))
        except FAILURES as error:
            raise ValueError(
                f"The function fails at theta = {own:g}, k = {audience:g}: {error}"
            ) from error

    return np.asarray(np.frompyfunc(one, 2, 1)(theta, size), dtype=float)


@dataclass(frozen=True)
class Vectorised:
    """v(θ, k) for arrays, which are broadcast. Its numbers are finite."""

    function: ValueFunction
    way: Way = with_floats

    def __call__(self, theta: Any, size: Any) -> Array:
        checkpoint()
        theta, size = np.asarray(theta, dtype=float), np.asarray(size)
        try:
            worth = self._unchecked(theta, size)
        except ValueError:
            raise
        except FAILURES as error:
            raise ValueError(f"The function fails: {error}") from error
        if np.count_nonzero(np.isfinite(worth)) < worth.size:
            at = tuple(np.argwhere(~np.isfinite(worth))[0])
            theta, size = np.broadcast_arrays(theta, size)
            raise ValueError(
                f"value is {worth[at]} at theta = {theta[at]:g}, k = {size[at]:g}: "
                "it is undefined there, or overflows."
            )
        return worth

    def _unchecked(self, theta: Array, size: Array) -> Array:
        with np.errstate(all="ignore"):
            worth = np.asarray(self.way(self.function, theta, size), dtype=float)
        shape = np.broadcast(theta, size).shape
        return worth if worth.shape == shape else np.broadcast_to(worth, shape)

    @classmethod
    def probed(cls, function: ValueFunction, theta: Array, largest: float) -> Self:
        """The function with the fastest way that is right at these types and sizes to `largest`."""
        if isinstance(function, cls):
            return function
        sizes = np.unique(np.geomspace(1, largest, MOST_PROBED_SIZES).round())
        sizes = sizes.astype(type(largest))

        def attempt(way: Way) -> Array | Exception:
            try:
                return cls(function, way)._unchecked(theta[:, None], sizes)
            except FAILURES as error:
                return error

        plain = attempt(one_by_one)
        ways: list[Way] = [with_floats, with_integers, size_by_size]
        # Unequal shapes save much work, but only plain numbers can show that they are safe.
        for way in ways if isinstance(plain, Exception) else [unbroadcast, *ways]:
            if _agree(attempt(way), plain):
                return cls(function, way)
        return cls(function, one_by_one)


def _agree(found: Array | Exception, plain: Array | Exception) -> bool:
    """Whether a way's result will do, given the result of calls on plain numbers.

    If those calls failed, the function may be written for arrays only, so any way that runs will
    do. If both raised a ValueError, the function is taken to have refused its arguments, and the
    way is kept so that the user sees that message.
    """
    if isinstance(plain, Exception):
        # NumPy's own ValueError about a "truth value" only means that `if` met an array.
        own = isinstance(plain.__cause__, ValueError) and "truth value" not in str(found)
        return not isinstance(found, Exception) or (own and isinstance(found, ValueError))
    if isinstance(found, Exception):
        return False
    # Arrays and plain numbers may round differently, whereas a wrong way is off by far more.
    largest = np.abs(plain[np.isfinite(plain)]).max(initial=0)
    return np.allclose(found, plain, rtol=1e-9, atol=1e-14 * min(largest, 1), equal_nan=True)


def takes_the_size_alone(function: Callable) -> bool:
    """Whether it is g(k) rather than v(theta, k)."""
    if isinstance(function, Vectorised):
        return False
    if isinstance(function, np.ufunc):
        return function.nin == 1
    try:
        parameters = signature(getattr(function, "pyfunc", function))
        given = parameters.bind(0, 0).arguments
    except TypeError:
        return True
    except ValueError:
        # Some built-in functions do not tell.
        return function is math.log
    if len(given) < 2:
        return False
    first, second = given
    # An optional second argument is a parameter, as in lambda k, a=a, unless the names say not.
    optional = parameters.parameters[second].default is not Parameter.empty
    return (
        optional
        and first.lower() not in TYPE_NAMES
        and (first in SIZE_NAMES or second not in SIZE_NAMES)
    )


def of_the_size(name: str, given: Any, buyers: int, default: float) -> Callable[[Array], Array]:
    """g or φ as a function of arrays of sizes, from a function, a list for k = 1..N, or None."""
    if given is None:
        return lambda size: np.full(np.shape(size), default)
    if not callable(given):
        if (listed := finite_array(name, given)).shape != (buyers,):
            raise ValueError(
                f"{name} must list {buyers:,} numbers, one for each audience size from 1 to "
                f"{buyers:,}; it has {listed.size}."
            )
        return lambda size: listed[size - 1]
    function = Vectorised.probed(lambda _, size: given(size), np.zeros(1), buyers)

    def checked(size: Array) -> Array:
        try:
            return function(0.0, size)
        except ValueError as error:
            cause = str(error).replace("theta = 0, ", "").replace("value is", "It is", 1)
            wanted = "v(theta, k) or g(k)" if name == "value" else "phi(k)"
            raise ValueError(
                f"{name} must be a function {wanted} that gives numbers. {cause}"
            ) from error

    return checked


def refuse_negative(multipliers: Array, sizes: Array) -> None:
    if multipliers.min() < 0:
        size = sizes[multipliers.argmin()]
        raise ValueError(f"value must not be negative, but g({size}) = {multipliers.min():g}.")
