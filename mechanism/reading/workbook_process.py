"""A script: a workbook on standard input, its visible sheets as JSON lines on output.

calamine is native code that aborts when an allocation fails, and no ``except`` can catch that.
So it runs in a process of its own, which imports nothing from this package and starts quickly.
"""

import io
import json
import sys
from contextlib import suppress

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

_MAX_MEMORY = 400 * 2**20
_MAX_OUTPUT = 32 * 2**20
_ROWS_PER_LINE = 200
_TOO_LARGE = 3


def _limit_memory() -> None:
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_DATA, (_MAX_MEMORY, _MAX_MEMORY))


def _cell(value: object) -> str | float:
    return value if isinstance(value, float) else str(value)


def main() -> None:
    """Write each sheet as a line with its name, then lines of [row number, cells] pairs."""
    _limit_memory()
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    written, cells_left = 0, int(sys.argv[1])

    def write(item: object) -> None:
        nonlocal written
        written += sys.stdout.buffer.write(json.dumps(item, ensure_ascii=False).encode() + b"\n")
        if written > _MAX_OUTPUT:
            sys.exit(_TOO_LARGE)

    for sheet in workbook.sheets_metadata:
        if sheet.typ != SheetTypeEnum.WorkSheet or sheet.visible != SheetVisibleEnum.Visible:
            continue
        write(sheet.name)
        content = workbook.get_sheet_by_name(sheet.name)
        last_row, last_column = content.end or (-1, -1)
        if (cells_left := cells_left - (last_row + 1) * (last_column + 1)) < 0:
            sys.exit(_TOO_LARGE)
        rows = content.to_python(skip_empty_area=False)
        for start in range(0, len(rows), _ROWS_PER_LINE):
            batch = enumerate(rows[start : start + _ROWS_PER_LINE], start + 1)
            write([(number, list(map(_cell, row))) for number, row in batch])


if __name__ == "__main__":
    main()
