"""An upload from raw bytes to finished advice, by the server's own route."""

import csv
import io
from collections.abc import Iterator

import numpy as np

from callbacks.reply import answer
from callbacks.uploads import read_upload

from .measure import Row, duration, fastest, memory, within


def survey(rows: int) -> bytes:
    values = np.random.default_rng(0).lognormal(2, 0.8, rows)
    lines = (f"{1000 + i},2026-03-01,Viewer {i},{value:.4f}" for i, value in enumerate(values))
    return "\n".join(["id,date,name,would pay", *lines]).encode()


def read_and_solve(data: bytes) -> None:
    values = read_upload(data, None, None)["values"]
    assert (
        "price"
        in answer({"page": "data", "values": values, "query": {"budget": "500"}})["texts"]["advice"]
    )


def run() -> Iterator[Row]:
    half, full = survey(100_000), survey(200_000)
    ours, doubled, split = fastest(
        lambda: read_and_solve(half),
        lambda: read_and_solve(full),
        lambda: list(csv.reader(io.StringIO(half.decode()))),
        repeats=3,
    )
    what, baseline = "100,000 rows read and solved", f"`csv.reader` alone: {duration(split)}"
    yield Row(what, duration(ours), baseline, f"{ours / split:.1f}×", "≈ 2 s", ours < 2.2)
    yield within("200,000 rows read and solved", doubled, "100,000 rows", ours, 2.3)
    yield memory(what, "from benchmarks.data import *", "read_and_solve(survey(100_000))", 300)
