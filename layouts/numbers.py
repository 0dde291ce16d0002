"""Numbers as people read them."""

import math
from fractions import Fraction

from mechanism.model.results import DRAFTED, EXACT, MONEY, Expected

# Quadrature's error is about this, and as a share of the money at stake. Less is shown as 0.
NOISE = 1e-7


def number(value: float, decimals: int = 3) -> str:
    # NumPy's own numbers take many times as long to round and to print.
    if abs(value := float(value)) >= 1e12:
        return f"{value:.3g}".replace("-", "−")
    if not abs(value) < 9.5:
        decimals = max(decimals + 1 - len(f"{abs(value):.0f}"), 0)
    if NOISE < abs(value) < 0.5 * 10**-decimals:
        return f"{value:.1e}".replace("-", "−")
    return f"{value:z,.{decimals}f}".replace("-", "−")


def short(value: float, decimals: int = 4) -> str:
    """Without trailing zeros."""
    text = number(value, decimals)
    return text.rstrip("0").rstrip(".") if "." in text and "e" not in text else text


def short_of_one(share: float, decimals: int) -> str:
    """With more decimals where these would round it up to 1."""
    needed = math.ceil(-math.log10(1 - share) - 1e-3) if share < 1 else 0
    return short(share, max(decimals, needed))


def money(value: float) -> str:
    return number(value) if 0 < abs(value) < 0.1 else f"{value + 0.0:,.2f}".replace("-", "−")


def last_digit(scale: float) -> float:
    """For amounts that a player may type back: 0.0001 where a usual payment is about 1."""
    return 10.0 ** (math.floor(math.log10(3 * scale)) - 4)


def typable(amount: float, digit: float, up: bool = False) -> str:
    """A price is rounded `up`, since one that falls short of a fee buys nothing."""
    units = math.ceil(amount / digit - 1e-3) if up else round(amount / digit)
    return f"{units * digit + 0.0:.{max(round(-math.log10(digit)), 0)}f}".replace("-", "−")


def percent(share: float) -> str:
    if 1e-9 < (share := float(share)) < 0.0005:
        return "under 0.1%"
    near_an_end = 0.0005 <= min(abs(share), abs(1 - share)) < 0.095
    return f"{round(100 * share, 1) + 0.0:,.{int(near_an_end)}f}%".replace("-", "−")


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def as_fraction(value: float, largest: int = 1000) -> Fraction | None:
    """The small fraction that equals the value up to rounding, if there is one."""
    # The convergents of the continued fraction, in plain integers for speed.
    rest, (above, below), (last_above, last_below) = float(value).as_integer_ratio(), (1, 0), (0, 1)
    while rest[1]:
        whole, remainder = divmod(rest[0], rest[1])
        above, last_above = whole * above + last_above, above
        below, last_below = whole * below + last_below, below
        if below > largest:
            return None
        if abs(above / below - value) <= 4e-15 * max(1, abs(value)):
            break
        rest = rest[1], remainder
    return Fraction(above, below)


def tidy(value: float, exact: bool = True) -> str:
    """5/8 where the value is exactly that, else 0.625."""
    fraction = as_fraction(value) if exact else None
    return short(value, 3) if fraction is None else str(fraction).replace("-", "−")


def estimate(result: Expected, quantity: str = "profit", decimals: int = 4) -> str:
    """The quantity, with its standard error if it was sampled."""
    value = getattr(result, quantity)
    if result.exact:
        at_stake = abs(result.welfare) + abs(result.buyer_surplus) if quantity in MONEY else 1
        return number(value * (abs(value) > NOISE * at_stake), decimals)
    error = result.standard_error if quantity == "profit" else result.errors.get(quantity, 0)
    if not math.isfinite(error):
        return f"≈ {number(value, decimals)}"
    text = number(round(value, decimals), decimals)
    return f"{text} ± {rounded_up(error, text)}"


def rounded_up(error: float, beside: str) -> str:
    """An error to the decimals of the number beside it, never looking smaller than it is."""
    if "e" in beside:
        return f"{1.05 * error:.1e}".replace("-", "−")
    places = len(beside.partition(".")[2])
    return f"{max(math.ceil(error * 10**places), 1) / 10**places:,.{places}f}"


def precision(result: Expected, maths: bool) -> str:
    """How the number was found. With `maths`, a fraction where there is one."""
    if result.method == DRAFTED:
        return "a draft; ± is its standard error"
    if not result.exact:
        return "sampled; ± is one standard error" if maths else "estimated; ± is its likely error"
    if not maths:
        return "on average, after the cost"
    if result.method != EXACT:
        return "to six decimals or better"
    fraction = as_fraction(result.profit, 20_000)
    return "exact, rounded" if fraction is None else f"exactly {fraction}"
