"""Simulated visitors. They talk to loopback only, and every loop ends at a deadline."""

import asyncio
import base64
import random
import re
import time
from dataclasses import dataclass, field

import numpy as np
import orjson

from tests.support.servers import CALLBACK

from .data import survey

LONG_FORMULA = "+".join(f"log(1+θ*k)^{power}.1/9" for power in range(1, 12))


@dataclass
class Tally:
    seconds: list[float] = field(default_factory=list)
    errors: int = 0


class Line:
    """One kept-alive connection. A full HTTP client would take the server's share of the cores."""

    def __init__(self, port: int) -> None:
        self.port, self.streams = port, None

    async def ask(self, path: str, body: bytes = b"") -> tuple[int, bytes]:
        head = (
            f"{'POST' if body else 'GET'} {path} HTTP/1.1\r\nHost: localhost\r\n"
            f"Accept-Encoding: {'identity' if path == '/' else 'gzip'}\r\n"
            f"Content-Type: application/json\r\nContent-Length: {len(body)}\r\n\r\n"
        )
        try:
            async with asyncio.timeout(90):
                self.streams = self.streams or await asyncio.open_connection("127.0.0.1", self.port)
                reader, writer = self.streams
                writer.write(head.encode() + body)
                headers = await reader.readuntil(b"\r\n\r\n")
                length = int(re.search(rb"(?i)content-length: (\d+)", headers)[1])
                return int(headers[9:12]), await reader.readexactly(length)
        except (OSError, EOFError):
            self.close()
            return 0, b""

    async def timed(self, body: bytes, tally: Tally, route: str = CALLBACK) -> None:
        start = time.perf_counter()
        status, _ = await self.ask(route, body)
        tally.seconds.append(time.perf_counter() - start)
        tally.errors += status != 200

    def close(self) -> None:
        if self.streams:
            self.streams[1].close()
        self.streams = None


def slider_move(fresh: bool = False) -> bytes:
    query = {
        key: f"{random.random() * top:.6f}" for key, top in (("pi", 1), ("c", 0.6), ("phi2", 0.2))
    }
    return orjson.dumps({"given": {"query": query, "hidden": ["lie"], "fresh": fresh}})


async def hammer(port: int, route: str, deadline: float, tally: Tally) -> None:
    line = Line(port)
    while time.monotonic() < deadline:
        await line.timed(slider_move(), tally, route)
    line.close()


async def student(port: int, delay: float, moves: int, tally: Tally) -> None:
    """Loads the whole page with an empty cache, then moves a slider every two seconds."""
    await asyncio.sleep(delay)
    line = Line(port)
    status, page = await line.ask("/")
    files = re.findall(r'(?:src|href)="([^"]+)"', page.decode())
    statuses = [
        (await line.ask(path))[0] for path in [*files, "/_dash-layout", "/_dash-dependencies"]
    ]
    tally.errors += sum(found != 200 for found in [status, *statuses])
    await line.timed(slider_move(fresh=True), tally)
    start = time.monotonic()
    for move in range(1, moves + 1):
        await asyncio.sleep(start + 2 * move - time.monotonic())
        await line.timed(slider_move(), tally)
    line.close()


def heavy_requests() -> list:
    """The slowest requests that a random search of the settings found, never twice the same."""
    values = base64.b64encode(np.random.default_rng(0).lognormal(1, 2, 200_000).tobytes()).decode()
    upload = survey(200_000)

    def view(page: str, query: dict[str, str], **more: str):
        def request() -> tuple[str, bytes]:
            varied = query | {"c": f"{random.random():.6f}"}
            return CALLBACK, orjson.dumps({"given": {"page": page, "query": varied, **more}})

        return request

    return [
        view("audience", {"n": "50", "g": "formula", "v": LONG_FORMULA, "dist": "exponential"}),
        view(
            "audience",
            {"n": "1000", "g": "growing", "alpha": "1", "dist": "lognormal", "spread": "1.2"},
        ),
        view("benchmarks", {"dist": "beta", "a": "4.3", "b": "8"}),
        view("data", {"customers": "5000", "budget": "9000"}, values=values),
        lambda: ("/upload", upload),
    ]


async def researcher(port: int, request, deadline: float, tally: Tally) -> None:
    """Asks again at once, or after a pause if the server says that it is busy."""
    line = Line(port)
    while time.monotonic() < deadline:
        start = time.perf_counter()
        status, _ = await line.ask(*request())
        if status == 200:
            tally.seconds.append(time.perf_counter() - start)
        else:
            tally.errors += status != 503
            await asyncio.sleep(0.5)
    line.close()
