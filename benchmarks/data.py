"""An upload from raw bytes to finished advice, by the server's own route."""

import csv
import io
from collections.abc import Callable, Iterator
from functools import partial
from itertools import count

import numpy as np

from callbacks.uploads import read_upload
from tests.support.views import reply_to

from .measure import FIRST_REPLY, Row, duration, fastest, memory, within

NUDGES = count(1)


def survey(rows: int) -> bytes:
    values = np.random.default_rng(0).lognormal(2, 0.8, rows)
    lines = (f"{1000 + i},2026-03-01,Viewer {i},{value:.4f}" for i, value in enumerate(values))
    return "\n".join(["id,date,name,would pay", *lines]).encode()


def worded(rows: int) -> dict[str, bytes]:
    """Surveys of the same width, whose answers are not plain numbers."""
    values = np.random.default_rng(0).lognormal(2, 0.8, rows)
    answers = {
        "brackets": ("date,name,would pay", "2026-03-01,Viewer {i},${low}-${high}"),
        "sentences": ("date,name,would pay", "2026-03-01,Viewer {i},about ${value:.2f}"),
        "yes or no": ("name,price,would buy", "Viewer {i},{offer},{reply}"),
    }

    def line(form: str, i: int, value: float) -> str:
        low, offer = 5 * int(value / 5), 1 + i % 20
        reply = "yes" if value >= offer else "no"
        return form.format(i=i, value=value, low=low, high=low + 5, offer=offer, reply=reply)

    return {
        kind: "\n".join(
            [f"id,{header}", *(f"{1000 + i},{line(form, i, x)}" for i, x in enumerate(values))]
        ).encode()
        for kind, (header, form) in answers.items()
    }


def slider_steps() -> Iterator[Row]:
    """Drafts, each with settings that no cache has seen."""
    values = read_upload(survey(3000), None, None)["values"]

    def step(page: str, **query: str) -> Callable[[], object]:
        request = {"page": page, "draft": True, "quick": True, "values": values if query else ""}

        def nudged() -> None:
            cost = f"{0.25 + next(NUDGES) * 1e-8:.14g}"
            reply_to(**request, query=query | {"c": cost, "budget": cost})

        return nudged

    steps = {
        f"First reply, market of 10,000,000, {effect}": step("data", customers="1e7", effect=effect)
        for effect in ("none", "together", "crowding", "seats")
    } | {
        f"First reply, `/{page}` with 3,000 uploaded types": step(page, dist="data")
        for page in ("", "audience", "schemes")
    }
    home, *times = fastest(step(""), *steps.values(), repeats=15)
    for what, seconds in zip(steps, times, strict=True):
        yield within(what, seconds, "uniform home step", home, FIRST_REPLY)


def read_and_solve(data: bytes) -> None:
    values = read_upload(data, None, None)["values"]
    assert "price" in reply_to("data", {"budget": "500"}, values=values)["texts"]["advice"]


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
    others = worded(100_000)
    plain, *times = fastest(
        *(partial(read_upload, data, None, None) for data in (half, *others.values())), repeats=3
    )
    for kind, seconds in zip(others, times, strict=True):
        yield within(f"100,000 rows of {kind}, read", seconds, "plain amounts", plain, 2)
    yield from slider_steps()
    yield memory(what, "from benchmarks.data import *", "read_and_solve(survey(100_000))", 300)
