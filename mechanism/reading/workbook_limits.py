"""Measure an xlsx or ods workbook before calamine allocates memory for it."""

import io
import re
import zipfile
from collections import Counter
from xml.parsers import expat

from mechanism.reading import limits
from mechanism.support.effort import Stopped, checkpoint

_MAX_PARTS = 2000
_MAX_DEPTH = 100
_REFERENCE = re.compile(r"\$?([A-Za-z]{1,3})\$?([0-9]{1,10})")
_XLSX_PART = re.compile(r"(?:xl|_rels)/.*\.(?:xml|rels)")
_ODS_PART = re.compile(r"mimetype|content\.xml|meta-inf/manifest\.xml")
_ODS = b"application/vnd.oasis.opendocument.spreadsheet"
_LAST_ROW = limits.MAX_ROWS + limits.MAX_HEADING_ROWS

DAMAGED = "The workbook is damaged or has a password. Save it again as a plain .xlsx or as CSV."


class _Refusal(ValueError):
    """Tells our own messages from the many errors of a broken archive."""


def measured_copy(data: bytes) -> bytes:
    """Repack the parts that were measured, so that calamine can see nothing else."""
    try:
        return _repack(data)
    except _Refusal as refusal:
        raise ValueError(str(refusal)) from None
    except Stopped:
        raise
    except Exception:  # zipfile, its codecs and expat each fail in ways of their own.
        raise ValueError(DAMAGED) from None


def _repack(data: bytes) -> bytes:
    if data.count(b"PK\x01\x02") > _MAX_PARTS:
        raise _Refusal(f"The workbook has more than {_MAX_PARTS:,} parts. Save the sheet as CSV.")
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as archive, zipfile.ZipFile(packed, "w") as copy:
        parts = {part.filename.replace("\\", "/").lower(): part for part in archive.infolist()}
        is_ods = "mimetype" in parts and _content(archive, parts["mimetype"], 99).startswith(_ODS)
        if not is_ods and "xl/workbook.xml" not in parts:
            raise _Refusal(
                "The file is an archive or a document, but not an .xlsx or .ods workbook. "
                "Save the table as .xlsx or as CSV."
            )
        if sum(part.file_size for part in parts.values()) > limits.MAX_BYTES:
            raise _Refusal(limits.UNPACKS_TOO_LARGE)
        gauge = _Gauge()
        for name, part in parts.items():
            if not (_ODS_PART if is_ods else _XLSX_PART).fullmatch(name):
                continue
            content = _content(archive, part, part.file_size)
            if not is_ods:
                gauge.measure(content)
            elif name == "content.xml":
                _OdsGauge().measure(content)
            copy.writestr(part.filename, content)
    if gauge.shared_text() > limits.MAX_BYTES:
        raise _Refusal(limits.UNPACKS_TOO_LARGE)
    return packed.getvalue()


def _content(archive: zipfile.ZipFile, part: zipfile.ZipInfo, most: int) -> bytes:
    # Other methods unpack without regard to the size that the archive declares.
    if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise _Refusal(DAMAGED)
    with archive.open(part) as stream:
        return stream.read(most)


def _position(reference: str) -> tuple[int, int]:
    match = _REFERENCE.fullmatch(reference)
    if not match:
        raise _Refusal(DAMAGED)
    column = 0
    for letter in match[1].upper():
        column = 26 * column + ord(letter) - ord("A") + 1
    return int(match[2]), column


def _too_sparse(rows: int, columns: int) -> _Refusal:
    return _Refusal(
        f"A sheet reaches row {rows:,} and column {columns:,}. The limits are "
        f"{limits.MAX_ROWS:,} rows, {limits.MAX_COLUMNS} columns and {limits.MAX_CELLS:,} cells in "
        "all, empty ones included. Copy the values into a new workbook, or save them as CSV."
    )


class _Gauge:
    """Adds up the rectangles that sheets fill and the shared text that their cells repeat.

    Formatting stretches a sheet's declared range, but calamine allocates only for filled cells.
    """

    def __init__(self) -> None:
        self.cells = self.sheets = self.depth = 0
        self.row = self.column = self.height = self.width = 0
        self.text_lengths: list[int] = []
        self.text_uses: Counter[int] = Counter()
        self.in_shared_text = False
        self.cell_type = self.text = ""

    def measure(self, content: bytes) -> None:
        self.row = self.column = self.height = self.width = 0
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._characters
        parser.StartDoctypeDeclHandler = self._refuse_entities
        parser.Parse(content, True)
        self.cells += self.height * self.width

    def shared_text(self) -> int:
        return sum(length * self.text_uses[index] for index, length in enumerate(self.text_lengths))

    def _refuse_entities(self, *declaration: object) -> None:
        raise _Refusal(DAMAGED)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        self.depth += 1
        if self.depth > _MAX_DEPTH:
            raise _Refusal(DAMAGED)
        # A sheet's cells lie at worksheet/sheetData/row/c; other parts reuse these tags.
        if tag == "c" and self.depth == 4:
            self.column += 1
            if "r" in attributes:
                self.row, self.column = _position(attributes["r"])
            self.cell_type = attributes.get("t", "n")
        elif tag == "v" and self.depth == 5:
            self.text = ""
        elif tag == "is" and self.depth == 5:
            self._fill()
        elif tag == "row" and self.depth == 3:
            checkpoint()
            self.row, self.column = int(attributes.get("r", self.row + 1)), 0
        elif tag == "si":
            self.in_shared_text = True
            self.text_lengths.append(0)
        elif tag == "sst" and int(attributes.get("uniqueCount", 0)) > limits.MAX_CELLS:
            raise _Refusal(limits.UNPACKS_TOO_LARGE)
        elif tag == "sheet":
            self.sheets += 1
            if self.sheets > limits.MAX_SHEETS:
                raise _Refusal(f"The workbook has more than {limits.MAX_SHEETS} sheets.")

    def _fill(self) -> None:
        self.height, self.width = max(self.height, self.row), max(self.width, self.column)
        if (
            self.height > _LAST_ROW
            or self.width > limits.MAX_COLUMNS
            or self.cells + self.height * self.width > limits.MAX_CELLS
        ):
            raise _too_sparse(self.height, self.width)

    def _characters(self, text: str) -> None:
        if self.in_shared_text:
            self.text_lengths[-1] += len(text)
        self.text = text

    def _end(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if tag == "si":
            self.in_shared_text = False
        # An empty text takes a place in the rectangle, but an empty number does not.
        elif tag == "v" and self.depth == 5 and (self.text or self.cell_type != "n"):
            self._fill()
            if self.cell_type == "s" and self.text:
                self.text_uses[int(self.text)] += 1
        self.depth -= 1


class _OdsGauge(_Gauge):
    """An ods sheet says how often each row and each cell repeats."""

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self.cells += self.height * self.width
            self.row = self.height = self.width = 0
        elif tag == "table:table-row":
            checkpoint()
            self.row += int(attributes.get("table:number-rows-repeated", 1))
            self.column = 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self.column += int(attributes.get("table:number-columns-repeated", 1))
            if "office:value-type" in attributes:
                self._fill()

    def _end(self, tag: str) -> None:
        """Everything is known at a tag's start."""
