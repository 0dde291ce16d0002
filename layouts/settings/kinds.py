"""The kinds of setting, each of which reads its own text from a box or the address."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from mechanism.reading.amounts import parse_amount

from ..numbers import as_fraction

LONGEST_NUMBER = 40
DECIMAL = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d{1,2})?", re.ASCII)
THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[,.]\d{3}", re.ASCII)


def quoted(text: str) -> str:
    return f"“{text[:24]}{'…' * (len(text) > 24)}”"


def parse_number(text: str) -> float:
    """0.625, 0,625 or 5/8, divided exactly and rounded once."""
    parts = [part.strip() for part in text.replace("−", "-").split("/")]
    if len(text) > LONGEST_NUMBER or len(parts) > 2 or not all(map(DECIMAL.fullmatch, parts)):
        raise ValueError(f"{quoted(text)} is not a number. Type it like 0.625, 0,625 or 5/8.")
    if len(parts) == 1:
        return float(parts[0].replace(",", ".")) + 0.0
    above, below = (Fraction(part.replace(",", ".")) for part in parts)
    if not below:
        raise ValueError(f"{quoted(text)} divides by zero.")
    return float(above / below)


@dataclass(frozen=True, kw_only=True)
class Setting:
    key: str
    label: str
    default: str
    help: str = ""
    symbol: str = ""
    # The setting matters only while this other one has one of these values.
    when: tuple[str, tuple[str, ...]] | None = None

    def parse(self, text: str) -> Any:
        raise NotImplementedError

    def phrase(self, value: Any) -> str:
        """The setting at this value, in words. Empty if there is nothing to say."""
        return ""

    @property
    def name(self) -> str:
        return self.symbol or self.label


@dataclass(frozen=True, kw_only=True)
class Number(Setting):
    """A typed number may lie anywhere within `limits`; the slider covers the useful part.

    The page chooses the value if the box holds `word`, or is empty as its default is.
    """

    slider: tuple[float, float, float]
    limits: tuple[float, float] | None = None
    whole: bool = False
    logarithmic: bool = False
    sweeps: bool = False
    word: str = ""
    # In the user's own money, where a point may part the thousands.
    money: bool = False

    def parse(self, text: str) -> float | None:
        low, high = self.limits or self.slider[:2]
        wanted = f"a {'whole ' * self.whole}number from {_plain(low)} to {_plain(high)}"
        if self.word:
            wanted += f", or “{self.word}”"
            if text.strip().lower() == self.word:
                return None
        if not (text := text.strip()):
            if not self.default:
                return None
            raise ValueError(f"The box is empty. Type {wanted}.")
        number = self._number(text.rstrip(" %") if "%" in self.label else text, low, high)
        if not (low <= number <= high and (not self.whole or number == math.floor(number))):
            raise ValueError(f"{quoted(text)} is not {wanted}.")
        return int(number) if self.whole else number

    def _number(self, text: str, low: float, high: float) -> float:
        point, comma, currency = parse_amount(text)
        digits = re.sub(r"^\D+|\D+$", "", text) if currency else text
        if THOUSANDS.fullmatch(digits):
            small, large = sorted((point, comma), key=abs)
            # A slider may well write 1.125, but never 1.500.
            unclear = "," in digits or (self.money and digits.endswith("0"))
            if self.whole or (currency == "$" and "," in digits):
                return large
            if unclear and low <= large <= high:
                raise ValueError(f"{quoted(text)} is unclear: type {large:g} or {small:g}.")
            return small
        if DECIMAL.fullmatch(text) or (math.isnan(point) and math.isnan(comma)):
            return parse_number(text)
        return comma if math.isnan(point) else point

    def phrase(self, value: float | None) -> str:
        typed = self.word if value is None else _as_typed(value)
        return typed and f"{self.name} = {typed}"


def _as_typed(number: float) -> str:
    """A decimal, unless that would not end and a small fraction would."""
    fraction = as_fraction(number) if round(number, 6) != number else None
    return str(fraction) if fraction else _plain(round(number, 6) or number)


def _plain(number: float) -> str:
    return f"{number:,.10g}".replace("-", "−")


@dataclass(frozen=True, kw_only=True)
class Choice(Setting):
    options: dict[str, str]

    def parse(self, text: str) -> str:
        if text not in self.options:
            raise ValueError(
                f"{quoted(text)} is not one of {', '.join(filter(None, self.options))}."
            )
        return text

    def phrase(self, value: str) -> str:
        option = self.options[value]
        return value and f"{self.name}: {option[0].lower()}{option[1:]}"


@dataclass(frozen=True, kw_only=True)
class Switch(Setting):
    default: str = "0"

    def parse(self, text: str) -> bool:
        if text not in ("0", "1"):
            raise ValueError(f"{quoted(text)} is neither 0 (off) nor 1 (on).")
        return text == "1"


@dataclass(frozen=True, kw_only=True)
class Text(Setting):
    read: Callable[[str], Any]

    def parse(self, text: str) -> Any:
        return self.read(text)

    def phrase(self, value: Any) -> str:
        """Of a list of numbers or a formula."""
        typed = ", ".join(map(_as_typed, value)) if isinstance(value, tuple) else value.text
        return f"{self.name} = {' '.join(typed.split())}"
