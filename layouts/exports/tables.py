"""CSV files in which text stays text."""

import csv
import io
from collections.abc import Iterable, Sequence
from typing import Any

from ..figures.base import Plot


def _inert(cell: Any) -> Any:
    """A spreadsheet would run a cell that starts like a formula; an apostrophe stops that."""
    if isinstance(cell, str) and (
        cell.lstrip()[:1] in ("=", "+", "-", "@") or cell[:1] in ("\t", "\r")
    ):
        return f"'{cell}"
    return cell


def csv_lines(rows: Iterable[Sequence[Any]]) -> str:
    """Text is quoted, so that a semicolon in it cannot start a new cell either."""
    file = io.StringIO()
    csv.writer(file, quoting=csv.QUOTE_NONNUMERIC).writerows(map(_inert, row) for row in rows)
    return file.getvalue()


def to_csv(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    # The byte-order mark tells Excel that the Greek is UTF-8.
    return "\ufeff" + csv_lines((header, *rows))


def plot_csv(plot: Plot) -> str:
    """One row for each point of each named trace."""
    layout = plot.figure["layout"]
    titles = [layout[name].get("title", {}).get("text", "") for name in ("xaxis", "yaxis")]
    rows = (
        (trace["name"], x, y)
        for trace in plot.figure["data"]
        if trace.get("name")
        for x, y in zip(trace["x"], trace["y"], strict=True)
        if x is not None and y is not None
    )
    return to_csv(["series", *layout.get("meta", titles)], rows)
