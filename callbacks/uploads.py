"""Uploaded values: read once, handed back to the browser, and sent again with each request."""

import base64
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from layouts.pages.survey import reading_summary, skipped_lines
from layouts.settings.activities import MOST_BIDS
from mechanism.arguments import Array
from mechanism.reading import MAX_ROWS, Ambiguous, read_bytes
from mechanism.reading.limits import MAX_VALUE

LONGEST_NAME = 100


@dataclass(frozen=True)
class Upload:
    values: Array = field(repr=False)
    _names: str = field(repr=False)

    def names(self) -> list[str]:
        names = self._names.split("\n", self.values.size)
        if not self._names or len(names) != self.values.size:
            return [f"bidder {number}" for number in range(1, self.values.size + 1)]
        return [name[:LONGEST_NAME] for name in names]


def unpack(values: str, names: str) -> Upload:
    """Whatever the browser sends is checked again."""
    try:
        numbers = np.frombuffer(base64.b64decode(values, validate=True), "<f8")
        text = base64.b64decode(names, validate=True).decode()
    except ValueError:
        raise ValueError("The stored values are damaged. Upload the file again.") from None
    in_range = np.isfinite(numbers).all() and ((numbers >= 0) & (numbers <= MAX_VALUE)).all()
    if not (0 < numbers.size <= MAX_ROWS and in_range):
        raise ValueError(f"Send 1 to {MAX_ROWS:,} values, each from 0 to {MAX_VALUE:g}.")
    return Upload(numbers, text)


def read_upload(data: bytes, column: str | None, decimal: str | None) -> dict[str, Any]:
    """What the browser stores, or the reason for a refusal with any choices that would lift it."""
    try:
        reading = read_bytes(data, column, decimal=decimal)
    except Ambiguous as question:
        return {"error": str(question), "option": question.option, "choices": question.choices}
    except ValueError as error:
        return {"error": str(error)}
    names = ""
    if reading.values.size <= MOST_BIDS:
        given = zip(reading.names or [""] * len(reading.rows), reading.rows, strict=True)
        names = "\n".join(
            " ".join(name.split())[:LONGEST_NAME] or f"line {line}" for name, line in given
        )
    return {
        "values": base64.b64encode(reading.values.astype("<f8").tobytes()).decode(),
        "names": base64.b64encode(names.encode(errors="replace")).decode(),
        "summary": reading_summary(reading),
        "warnings": reading.warnings,
        "skipped": skipped_lines(reading),
        "skippedCount": len(reading.skipped),
        "column": reading.column,
        "columns": reading.columns,
        "decimal": reading.decimal,
    }
