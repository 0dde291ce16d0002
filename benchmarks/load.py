"""A lecture hall on the Dockerfile's gunicorn command. The load shares the server's cores."""

import asyncio
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import psutil

from tests.support import servers

from .measure import Row, duration
from .traffic import Tally, hammer, heavy_requests, researcher, student

VISITORS, ARRIVAL, MOVES = 200, 10, 30


async def rate(port: int, route: str) -> float:
    tally, seconds = Tally(), 4
    deadline = time.monotonic() + seconds
    await asyncio.gather(*(hammer(port, route, deadline, tally) for _ in range(16)))
    assert not tally.errors
    return len(tally.seconds) / seconds


async def hall(
    port: int, moves: int, heavy: bool = False, victim: psutil.Process | None = None
) -> tuple[Tally, Tally]:
    sliders, long_jobs = Tally(), Tally()
    deadline = time.monotonic() + ARRIVAL + 2 * moves
    people = [student(port, ARRIVAL * n / VISITORS, moves, sliders) for n in range(VISITORS)]
    people += [
        researcher(port, request, deadline, long_jobs)
        for request in (heavy_requests() if heavy else [])
    ]
    if victim:
        asyncio.get_running_loop().call_later(ARRIVAL + 2, victim.kill)
    await asyncio.gather(*people)
    return sliders, long_jobs


def slow_reply(tally: Tally) -> float:
    return float(np.quantile(tally.seconds, 0.95))


def megabytes(master: psutil.Process, line: str = "VmRSS") -> float:
    """Of the largest worker: VmRSS now, or VmHWM at its peak."""
    statuses = (Path(f"/proc/{worker.pid}/status").read_text() for worker in master.children())
    return max(int(status.split(f"{line}:")[1].split()[0]) for status in statuses) * 1024 / 1e6


def run() -> Iterator[Row]:
    port, command = servers.free_port(), servers.dockerfile_commands()[1]
    with servers.running([*command[:-1], "benchmarks.with_baseline:server"], port):
        rounds = [
            [asyncio.run(rate(port, route)) for route in (servers.CALLBACK, "/api/empty")]
            for _ in range(3)
        ]
    ours, empty = np.median(rounds, axis=0)
    rates = f"{ours:.0f} requests/s", f"empty callback: {empty:.0f}/s", f"{ours / empty:.0%}"
    yield Row("Slider callback, new settings each time", *rates, "≥ 25%", ours >= empty / 4)

    with servers.running(command, port) as process:
        master = psutil.Process(process.pid)
        alone = Tally()
        asyncio.run(hammer(port, servers.CALLBACK, time.monotonic() + 2, alone))
        baseline = f"one visitor: {duration(slow_reply(alone))}"

        def hall_row(what: str, sliders: Tally, more: str = "") -> Row:
            slowest = duration(max(sliders.seconds))
            found = (
                f"{sliders.errors} errors in {len(sliders.seconds):,} moves, "
                f"slowest {slowest}{more}"
            )
            met = not sliders.errors and slow_reply(sliders) <= 0.3
            return Row(
                what, duration(slow_reply(sliders)), baseline, found, "≤ 300 ms, no errors", met
            )

        yield hall_row(f"{VISITORS} visitors, 95% of replies", asyncio.run(hall(port, MOVES))[0])
        sliders, long_jobs = asyncio.run(hall(port, MOVES, heavy=True))
        sliders.errors += long_jobs.errors
        done = f"; {len(long_jobs.seconds)} heavy jobs, slowest {duration(max(long_jobs.seconds))}"
        yield hall_row("The same beside five heavy users", sliders, done)
        first = megabytes(master)
        asyncio.run(hall(port, MOVES, heavy=True))
        second, peak = megabytes(master), megabytes(master, "VmHWM")
        yield Row("Largest worker, at its peak", f"{peak:.0f} MB", "–", "–", "< 300 MB", peak < 300)
        sizes = f"{second:.0f} MB", f"after the first: {first:.0f} MB", f"{second / first - 1:+.1%}"
        yield Row(
            "Largest worker after a second heavy run",
            *sizes,
            "no growth (≤ 5%)",
            second <= 1.05 * first,
        )

        sliders, _ = asyncio.run(hall(port, 5, victim=master.children()[0]))
        after, _ = asyncio.run(hall(port, 1))
        found = f"{after.errors} errors afterwards, {len(master.children())} workers"
        lost = f"{sliders.errors} requests lost"
        yield Row(
            "A worker killed mid-run",
            lost,
            f"{VISITORS} open connections",
            found,
            "recovers",
            not after.errors,
        )
