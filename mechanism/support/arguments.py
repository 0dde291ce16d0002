"""Checks that turn a caller's arguments into numbers, or say what is wrong with them."""

import math
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def finite_number(name: str, given: Any, least: float = -math.inf) -> float:
    try:
        number = math.nan if isinstance(given, str) else float(given)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number):
        raise ValueError(f"{name} must be a finite number, not {given!r}.")
    if number < least:
        raise ValueError(f"{name} must be at least {least:g}, not {number:g}.")
    return number


def buyers_weight(given: Any) -> float:
    """w, the weight on the buyers' surplus."""
    weight = finite_number("weight", given)
    if not 0 <= weight <= 1:
        raise ValueError(
            f"weight must be between 0 (profit alone) and 1 (welfare), not {weight:.15g}."
        )
    return weight


def whole_number(name: str, given: Any, least: int) -> int:
    whole = isinstance(given, Integral) or (isinstance(given, Real) and float(given).is_integer())
    if isinstance(given, bool) or not whole or int(given) < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, not {given!r}.")
    return int(given)


def finite_array(name: str, given: Any) -> Array:
    if np.ma.is_masked(given):
        raise ValueError(f"{name} has masked entries. Give a number for each.")
    try:
        array = np.asarray(given, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"{name} must hold numbers only, in rows of equal length.") from None
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must hold finite numbers; it has NaN or infinity.")
    return array
