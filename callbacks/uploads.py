"""Uploaded answers: read once, handed back to the browser, and sent again with each request."""

import base64
import json
from binascii import a2b_base64
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from layouts.pages import review
from layouts.settings.activities import MOST_BIDS
from mechanism.reading import MAX_ROWS, Ambiguous, Doubt, Reading, read_bytes
from mechanism.reading.amounts import CURRENCIES
from mechanism.reading.corrections import Corrections
from mechanism.reading.demand import AMOUNTS, KINDS, Demand
from mechanism.reading.limits import MAX_VALUE
from mechanism.reading.reader import MOST_DOUBTS
from mechanism.reading.results import demand_of, review_of
from mechanism.reading.roles import WEIGHT
from mechanism.support.arguments import Array
from mechanism.support.lazy import lazy

LONGEST_NAME = 100
# Different brackets, or different answers to offers, that a request can carry.
MOST_RANGES = 5000
EDITS = {part.name for part in fields(Corrections)} - {"column", "decimal"}
DOUBT_TEXTS = "key", "text", "keep", "change"
DAMAGED = "The stored values are damaged. Upload the file again."


@dataclass(frozen=True, eq=False)
class Upload:
    """`values` are those that count. `arguments` make `read_values` read the file the same way."""

    values: Array = field(repr=False)
    _names: str = field(repr=False)
    demand: Demand = field(repr=False)
    arguments: str = field(repr=False)
    doubts: tuple[Doubt, ...] = field(default=(), repr=False)

    def names(self) -> list[str]:
        names = self._names.split("\n", self.values.size)
        if not self._names or len(names) != self.values.size:
            return [f"bidder {number}" for number in range(1, self.values.size + 1)]
        return [name[:LONGEST_NAME] for name in names]

    @lazy
    def typical(self) -> float:
        """The median of the values above zero, which sets the scale of the sliders."""
        types = self.demand.cautious
        zeros = types.chances[0] * (types.low == 0)
        return float(types.quantile(np.array((1 + zeros) / 2))) or 1.0


def unpack(values: str, names: str, ranges: str, about: dict[str, str]) -> Upload:
    """Whatever the browser sends is checked again."""
    try:
        numbers = np.frombuffer(a2b_base64(values, strict_mode=True), "<f8")
        text = a2b_base64(names, strict_mode=True).decode()
    except ValueError:
        raise ValueError(DAMAGED) from None
    if not (0 < numbers.size <= MAX_ROWS and _is_money(numbers)):
        raise ValueError(f"Send 1 to {MAX_ROWS:,} values, each from 0 to {MAX_VALUE:g}.")
    kind, currency = about.get("kind", AMOUNTS), about.get("currency", "")
    demand = _demand(kind, currency, ranges, numbers)
    doubts = _doubts(about.get("doubts", "[]"))
    return Upload(numbers, text, demand, _checked_arguments(about.get("arguments", "{}")), doubts)


def _demand(kind: str, currency: str, ranges: str, values: Array | None = None) -> Demand:
    """Unweighted amounts need no ranges, since the values say it all."""
    if kind not in KINDS or currency not in ("", *CURRENCIES.values()):
        raise ValueError(DAMAGED)
    if kind == AMOUNTS and not ranges and values is not None:
        return Demand.of(values, currency=currency)
    try:
        table = np.frombuffer(a2b_base64(ranges, strict_mode=True), "<f8").reshape(3, -1)
    except ValueError:
        raise ValueError(DAMAGED) from None
    if not _are_ranges(table, MAX_ROWS if values is None else values.size):
        raise ValueError(DAMAGED)
    return Demand.of(table[0], table[1], kind, currency, table[2])


def _doubts(text: str) -> tuple[Doubt, ...]:
    try:
        found = []
        for given in list(json.loads(text))[:MOST_DOUBTS]:
            key, question, keep, change = (str(given[name])[:1000] for name in DOUBT_TEXTS)
            demand = _demand(*given["demand"]) if given["demand"] else None
            people = min(max(int(given["people"]), 1), MAX_ROWS)
            found.append(Doubt(key, question, keep, change, {}, demand, people))
    except (ValueError, TypeError, KeyError, OverflowError, RecursionError):
        raise ValueError(DAMAGED) from None
    return tuple(found)


def _is_money(numbers: Array) -> bool:
    return bool(((numbers >= 0) & (numbers <= MAX_VALUE)).all())


def _are_ranges(table: Array, total: int) -> bool:
    lower, upper, counts = table
    return bool(
        0 < lower.size <= MOST_RANGES
        and _is_money(np.concatenate([lower, upper[upper != np.inf], counts]))
        and (np.diff(lower) >= 0).all()
        and ((upper >= lower) & (counts > 0)).all()
        # Weights count for fewer people than there are.
        and 0.99 < counts.sum() < total + 0.5
    )


def _options(text: str, known: set[str]) -> dict[str, Any]:
    try:
        options = json.loads(text) if len(text) < 20_000 else None
    except (ValueError, RecursionError):
        options = None
    if not isinstance(options, dict) or options.keys() - known:
        raise ValueError("The choices for this file are damaged. Upload it again.")
    return options


def _checked_arguments(text: str) -> str:
    options = _options(text, {"column", "decimal", *EDITS})
    return "".join(
        f", {name}={given!r}" for name, given in options.items() if given not in (None, "", [], {})
    )


def read_upload(
    data: bytes, column: str | None, decimal: str | None, edits: str | None = None
) -> dict[str, Any]:
    """What the browser stores, or the reason for a refusal with any choices that would lift it."""
    try:
        corrections = _options(edits or "{}", EDITS)
        reading = read_bytes(data, column, decimal, most_names=MOST_BIDS, **corrections)
    except ValueError as error:
        ways_out = {"table": review.table(error.review)} if hasattr(error, "review") else {}
        if isinstance(error, Ambiguous):
            ways_out |= review.question(error)
        return {"error": str(error), **ways_out}
    counted, demand = review_of(reading).counted, demand_of(reading)
    is_plain = demand.kind == AMOUNTS and WEIGHT not in reading.roles.values()
    ranges, rounding = ("", None) if is_plain else _ranges(demand)
    return {
        "values": _packed(reading.values[counted], "<f8"),
        "lines": _packed(np.array(reading.rows)[counted], "<u4"),
        "names": base64.b64encode(_names(reading).encode(errors="replace")).decode(),
        "ranges": ranges,
        "doubts": list(map(_for_the_browser, reading.doubts)),
        "kind": reading.kind,
        "currency": reading.currency,
        "warnings": reading.warnings,
        "column": reading.column,
        "columns": reading.columns,
        "decimal": reading.decimal,
        **review.of_reading(reading, rounding),
    }


def _for_the_browser(doubt: Doubt) -> dict[str, Any]:
    found = {name: getattr(doubt, name) for name in (*DOUBT_TEXTS, "arguments", "people")}
    other = doubt.demand
    return found | {"demand": other and [other.kind, other.currency, _ranges(other)[0]]}


def _packed(numbers: Array, kind: str) -> str:
    return base64.b64encode(numbers.astype(kind).tobytes()).decode()


def _names(reading: Reading) -> str:
    if reading.values.size > MOST_BIDS:
        return ""
    places = np.arange(reading.values.size)[review_of(reading).counted].tolist()
    names = reading.names or [""] * len(reading.rows)
    return "\n".join(
        " ".join(names[i].split())[:LONGEST_NAME] or f"line {reading.rows[i]}" for i in places
    )


def _ranges(demand: Demand) -> tuple[str, int | None]:
    """The different answers with their counts, and the digits kept if there were too many."""
    fewer, digits = demand, None
    while fewer.lower.size > MOST_RANGES:
        digits = 4 if digits is None else digits - 1
        fewer = demand.widened(digits)
    return _packed(np.array([fewer.lower, fewer.upper, fewer.counts]), "<f8"), digits
