"""Read people's values from text files and workbooks, without ever guessing silently."""

from mechanism.reading.limits import MAX_BYTES, MAX_ROWS
from mechanism.reading.reader import read_bytes, read_values
from mechanism.reading.results import Ambiguous, Doubt, Group, Reading, SkippedRow

__all__ = [
    "MAX_BYTES",
    "MAX_ROWS",
    "Ambiguous",
    "Doubt",
    "Group",
    "Reading",
    "SkippedRow",
    "read_bytes",
    "read_values",
]
