"""Rows of cells, the form that text files and sheets have in common."""

import re
import unicodedata
from array import array
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from mechanism.support.effort import with_checkpoints

Row = tuple[int, list[str]]

_COLOUR_CODE = re.compile(r"\x1b\[[0-9;]*m")
_INVISIBLE = [*range(32), *range(0x7F, 0xA0), 0x200B, 0x200E, 0x200F, *range(0x202A, 0x202F)]
_REPAIRS = dict.fromkeys([*_INVISIBLE, 0x2060, 0xFEFF], "") | dict.fromkeys(b"\t\n\r", " ")
# Bytes that are not UTF-8 arrive as surrogates; they come from Windows nearly always.
_REPAIRS |= {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}


class StoredNumber(str):
    """A workbook's numeric cell, whose decimal mark is never in doubt."""

    __slots__ = ()


@dataclass(frozen=True)
class Table:
    """``rows()`` streams the non-blank rows afresh, so a large file is never held as cells."""

    rows: Callable[[], Iterator[Row]]
    sheet: str | None = None
    # Commas and spaces also occur inside cells, where they push the later cells aside.
    cells_may_shift: bool = False
    warnings: tuple[str, ...] = ()

    def __iter__(self) -> Iterator[Row]:
        return with_checkpoints(self.rows())


class PackedTexts:
    """A column of texts, in a third of the memory that a list of them takes."""

    def __init__(self) -> None:
        self._bytes, self._edges, self._stored = bytearray(), array("q", [0]), bytearray()

    def append(self, text: str) -> None:
        self._bytes += text.encode("utf-8", "surrogatepass")
        self._edges.append(len(self._bytes))
        self._stored.append(type(text) is StoredNumber)

    def __iter__(self) -> Iterator[str]:
        return map(self.__getitem__, range(len(self._stored)))

    def __getitem__(self, position: int) -> str:
        own = self._bytes[self._edges[position] : self._edges[position + 1]]
        text = own.decode("utf-8", "surrogatepass")
        return StoredNumber(text) if self._stored[position] else text


def clean(cell: str) -> str:
    """The text as a person sees it: no control characters, odd spaces or padding."""
    if isinstance(cell, StoredNumber):
        return cell
    if not cell.isprintable():
        cell = " ".join(_COLOUR_CODE.sub("", cell).translate(_REPAIRS).split())
    return (cell if cell.isascii() else unicodedata.normalize("NFC", cell)).strip()


def cell_at(cells: list[str], index: int) -> str:
    return cells[index] if index < len(cells) else ""
