"""A class counts in points, a hundred to the model's unit."""

import math

from ..numbers import short

POINTS = 100


def points(amount: float) -> str:
    """To about three digits."""
    shown = POINTS * amount
    decimals = 2 if 0.1 <= abs(shown) < 100 else 3
    return short(round(shown, 3), decimals)


def to_the_cent(amount: float) -> str:
    """To a hundredth of a point, as a phone's ledger is."""
    return f"{POINTS * amount + 1e-8:z.2f}".rstrip("0").rstrip(".").replace("-", "−")


def at_least(amount: float) -> str:
    """For a fee: whoever types this number has paid it."""
    places = 2 if POINTS * abs(amount) >= 0.1 else 4
    shown = math.ceil(POINTS * amount * 10**places - 1e-9) / 10**places
    shown += 10**-places * (shown / POINTS < amount)
    return f"{shown + 0.0:.{places}f}".rstrip("0").rstrip(".").replace("-", "−")
