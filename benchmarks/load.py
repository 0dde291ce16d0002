"""A lecture hall on the Dockerfile's gunicorn command. The load shares the server's cores."""

import asyncio
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np
import psutil

from tests.support import servers
from tests.support.views import reply_to
from tests.sweep.sliders import EVERY_PLOT, random_request

from .measure import Row, duration
from .traffic import (
    Line,
    Tally,
    audience_move,
    hammer,
    heavy_requests,
    home_move,
    researcher,
    student,
    view_body,
)

ARRIVAL, MOVES = 10, 15
LINK = {"n": "100", "g": "growing", "dist": "lognormal"}


async def rate(port: int, route: str) -> float:
    tally, seconds = Tally(), 4
    deadline = time.monotonic() + seconds
    callers = []
    for _ in range(16):
        callers.append(asyncio.create_task(hammer(port, route, deadline, tally)))
        # One worker may accept all the connections that open in the same instant.
        await asyncio.sleep(0.005)
    await asyncio.gather(*callers)
    assert not tally.errors
    return len(tally.seconds) / seconds


async def hall(
    port: int,
    people: list[Callable],
    moves: int = MOVES,
    heavy: bool = False,
    victim: psutil.Process | None = None,
) -> Tally:
    sliders, long_jobs = Tally(), Tally()
    deadline, delays = time.monotonic() + ARRIVAL + 2 * moves, np.random.default_rng(0).random(999)
    visits = [
        student(port, ARRIVAL * delay, moves, move, sliders)
        for move, delay in zip(people, delays, strict=False)
    ]
    visits += [researcher(port, job, deadline, long_jobs) for job in heavy_requests() * heavy]
    if victim:
        asyncio.get_running_loop().call_later(ARRIVAL + 2, victim.kill)
    await asyncio.gather(*visits)
    sliders.errors += long_jobs.errors
    return sliders


def on_the_audience_page(query: dict[str, str]) -> Callable:
    opened = reply_to("audience", query, draft=True, fresh=True, hidden=EVERY_PLOT)
    return partial(audience_move, query, opened["sliders"]["c"][1])


def with_settings_of_their_own(count: int) -> list[Callable]:
    requests = (
        request for request in map(random_request, range(999)) if request["page"] == "audience"
    )
    return [on_the_audience_page(next(requests)["query"]) for _ in range(count)]


async def after_abandoned_jobs(port: int, count: int) -> float:
    """How long a refinement takes just after this many slow requests were given up."""
    lines = [Line(port) for _ in range(count + 1)]
    slow = [asyncio.create_task(line.ask(*heavy_requests()[0]())) for line in lines[1:]]
    await asyncio.sleep(0.5)
    for task, line in zip(slow, lines[1:], strict=True):
        task.cancel()
        line.close()
    tally, query = Tally(), {"c": f"{np.random.default_rng().random()}"}
    await lines[0].timed(view_body({"page": "audience", "query": query, "refines": True}), tally)
    lines[0].close()
    return tally.seconds[0]


def slow_reply(tally: Tally) -> float:
    return float(np.quantile(tally.seconds, 0.95))


def hall_row(
    what: str, port: int, people: list[Callable], limit: float, heavy: bool = False
) -> Row:
    alone = Tally()
    asyncio.run(hammer(port, servers.CALLBACK, time.monotonic() + 1, alone))
    tally = asyncio.run(hall(port, people, heavy=heavy))
    found = f"{tally.errors} refused or lost of {len(tally.seconds):,}"
    if tally.drafts:
        found += f"; {tally.refined / tally.drafts:.0%} of drafts refined in time"
    return Row(
        f"{what}: 95% of first replies",
        duration(slow_reply(tally)),
        f"one visitor at home: {duration(slow_reply(alone))}",
        found,
        f"≤ {duration(limit)}, none refused",
        not tally.errors and slow_reply(tally) <= limit,
    )


def megabytes(process: psutil.Process, file: str, line: str) -> float:
    text = Path(f"/proc/{process.pid}/{file}").read_text()
    return int(text.split(f"{line}:")[1].split()[0]) * 1024 / 1e6


@contextmanager
def largest_total(master: psutil.Process) -> Iterator[list[float]]:
    """Of all the server's processes together, with shared pages counted once."""
    most, done = [0.0], threading.Event()

    def watch() -> None:
        while not done.wait(0.5):
            family = [master, *master.children()]
            most[0] = max(most[0], sum(megabytes(each, "smaps_rollup", "Pss") for each in family))

    with ThreadPoolExecutor(1) as watcher:
        watching = watcher.submit(watch)
        yield most
        done.set()
        watching.result()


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

    link, own = [on_the_audience_page(LINK)] * 200, with_settings_of_their_own(40)
    with servers.running(command, port) as process:
        master = psutil.Process(process.pid)
        idle = max(megabytes(worker, "status", "VmRSS") for worker in master.children())
        yield hall_row("500 on the home page", port, [home_move] * 500, 0.3)
        yield hall_row("200 on one Audience link", port, link, 0.5)
        yield hall_row("40 with Audience settings of their own", port, own, 0.5)
        yield hall_row("Both groups at once", port, link + own, 0.5)
        with largest_total(master) as total:
            yield hall_row(
                "200 at home beside five heavy users", port, [home_move] * 200, 0.3, True
            )
        peak = max(megabytes(worker, "status", "VmHWM") for worker in master.children())
        sizes = f"{peak:.0f} MB", f"idle: {idle:.0f} MB", f"+{peak - idle:.0f} MB"
        yield Row("Largest worker, at its peak", *sizes, "< 300 MB", peak < 300)
        sizes = f"{total[0]:.0f} MB", "–", "–"
        yield Row("The whole server beside the heavy users", *sizes, "< 512 MB", total[0] < 512)

        lost = asyncio.run(hall(port, [home_move] * 200, 3, victim=master.children()[0])).errors
        errors = asyncio.run(hall(port, [home_move] * 200, 0)).errors
        found = f"{errors} errors afterwards, {len(master.children())} workers"
        sizes = f"{lost} requests lost", "200 open connections", found
        yield Row("A worker killed mid-run", *sizes, "recovers", not errors)

    with servers.dashboard(port):
        _, usual, ours = (asyncio.run(after_abandoned_jobs(port, count)) for count in (0, 0, 3))
        times = duration(ours), f"with none: {duration(usual)}", f"{ours / usual:.1f}×"
        yield Row("A refinement after three abandoned jobs", *times, "≤ 1 s", ours <= 1)
        yield hall_row("`clubgood` alone, 200 on the home page", port, [home_move] * 200, 0.3)
    with servers.running([sys.executable, "app.py", "--no-browser", "--host", "127.0.0.1"], port):
        yield hall_row("`clubgood --host`, 500 on the home page", port, [home_move] * 500, 0.3)
