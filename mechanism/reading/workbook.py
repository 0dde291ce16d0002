"""An xlsx workbook as one table per visible sheet."""

import json
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from mechanism.reading.table import Row, StoredNumber, Table, clean
from mechanism.reading.workbook_limits import DAMAGED, measured_copy

_SCRIPT = Path(__file__).with_name("workbook_process.py")
_MAX_SECONDS = 20


def is_archive(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def sheet_tables(data: bytes) -> list[Table]:
    sheets: list[tuple[str, list[bytes]]] = []
    for line in _convert(measured_copy(data)).splitlines():
        if line.startswith(b'"'):
            sheets.append((clean(json.loads(line)), []))
        else:
            sheets[-1][1].append(line)
    return [Table(partial(_rows, batches), sheet=name) for name, batches in sheets]


def _convert(workbook: bytes) -> bytes:
    try:
        return subprocess.run(
            [sys.executable, "-P", str(_SCRIPT)],
            input=workbook,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            timeout=_MAX_SECONDS,
            check=True,
        ).stdout
    except subprocess.CalledProcessError:
        raise ValueError(DAMAGED) from None
    except (subprocess.TimeoutExpired, OSError):
        raise ValueError("The workbook could not be opened in time. Save it as CSV.") from None


def _rows(batches: list[bytes]) -> Iterator[Row]:
    for batch in batches:
        for number, values in json.loads(batch):
            cells = [
                value if isinstance(value, str) else StoredNumber(repr(value).removesuffix(".0"))
                for value in values
            ]
            if "".join(cells).strip():
                yield number, cells
