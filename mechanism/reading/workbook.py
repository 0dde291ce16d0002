"""An xlsx, xls or ods workbook as one table per visible sheet."""

import json
import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial
from pathlib import Path

from mechanism.reading import limits
from mechanism.reading.table import Row, StoredNumber, Table, clean
from mechanism.reading.workbook_limits import DAMAGED, measured_copy
from mechanism.support.effort import checkpoint

_SCRIPT = Path(__file__).with_name("workbook_process.py")
_XLS = b"\xd0\xcf\x11\xe0"
_MAX_SECONDS = 20
# The status with which the child gives up.
_TOO_LARGE = 3
_TOO_SLOW = "The workbook could not be opened in time. Save it as CSV."


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06", _XLS))


def sheet_tables(data: bytes) -> list[Table]:
    sheets: list[tuple[str, list[bytes]]] = []
    # An xls file is not packed, and only the child's own limits bound it.
    for line in _convert(data if data.startswith(_XLS) else measured_copy(data)).splitlines():
        if line.startswith(b'"'):
            sheets.append((clean(json.loads(line)), []))
        else:
            sheets[-1][1].append(line)
    return [Table(partial(_rows, batches), sheet=name) for name, batches in sheets]


def _convert(workbook: bytes) -> bytes:
    command, pipe = [sys.executable, "-P", str(_SCRIPT), str(limits.MAX_CELLS)], subprocess.PIPE
    try:
        child = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
    except OSError:
        raise ValueError(_TOO_SLOW) from None
    # A thread feeds and drains the child, so that this one can still be stopped.
    with child, ThreadPoolExecutor(1) as helper:
        talk = helper.submit(child.communicate, workbook, _MAX_SECONDS)
        try:
            while not wait([talk], 0.005).done:
                checkpoint()
            output, _ = talk.result()
        except subprocess.TimeoutExpired:
            raise ValueError(_TOO_SLOW) from None
        finally:
            child.kill()
    if child.returncode:
        raise ValueError(limits.TOO_MANY_CELLS if child.returncode == _TOO_LARGE else DAMAGED)
    return output


def _rows(batches: list[bytes]) -> Iterator[Row]:
    for batch in batches:
        for number, values in json.loads(batch):
            cells = [
                value if isinstance(value, str) else StoredNumber(repr(value).removesuffix(".0"))
                for value in values
            ]
            if "".join(cells).strip():
                yield number, cells
