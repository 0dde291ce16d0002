"""Simulated visitors. They talk to loopback only, and every loop ends at a deadline."""

import asyncio
import base64
import random
import re
import time
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import orjson

from tests.support.servers import CALLBACK
from tests.sweep.sliders import EVERY_PLOT

from .data import survey

LONG_FORMULA = "+".join(f"log(1+θ*k)^{power}.1/9" for power in range(1, 12))


def _all_but(*shown: str) -> list[str]:
    return [name for name in EVERY_PLOT if name not in shown]


# For each place on a page where a 1366×768 window can stand, the plots that it does not ask for.
SCREENS = {
    "": [["lie"], []],
    "benchmarks": [["frontier"], ["public", "neutral", "auction", "current"]],
    "audience": [
        _all_but("chance", "payment", "sizes", "formats", "crowd"),
        _all_but("chance", "payment", "sizes", "formats", "crowd", "square"),
        _all_but("square", "values", "frontier"),
        _all_but("frontier", "steepening", "share"),
    ],
}
# As in the browser: the rest before a refinement, and the pause after one is put off.
REST, PAUSE = 0.2, 0.5


@dataclass
class Tally:
    seconds: list[float] = field(default_factory=list)
    errors: int = 0
    drafts: int = 0
    refined: int = 0


class Line:
    """One kept-alive connection. A full HTTP client would take the server's share of the cores."""

    def __init__(self, port: int) -> None:
        self.port, self.streams, self.asking = port, None, False

    async def ask(
        self, path: str, body: bytes = b"", method: str = "", secret: str = ""
    ) -> tuple[int, bytes]:
        authorization = f"Authorization: Bearer {secret}\r\n" * bool(secret)
        head = (
            f"{method or ('POST' if body else 'GET')} {path} HTTP/1.1\r\n"
            f"Host: localhost\r\n{authorization}"
            f"Accept-Encoding: {'identity' if path == '/' else 'gzip'}\r\n"
            f"Content-Type: application/json\r\nContent-Length: {len(body)}\r\n\r\n"
        )
        try:
            async with asyncio.timeout(90):
                if not self.streams:
                    # With room for the largest script, so that it is read in few steps.
                    self.streams = await asyncio.open_connection(
                        "127.0.0.1", self.port, limit=2**22
                    )
                reader, writer = self.streams
                writer.write(head.encode() + body)
                self.asking = True
                headers = await reader.readuntil(b"\r\n\r\n")
                length = int(re.search(rb"(?i)content-length: (\d+)", headers)[1])
                reply, self.asking = await reader.readexactly(length), False
                return int(headers[9:12]), reply
        except (OSError, EOFError):
            self.close()
            return 0, b""

    async def timed(self, body: bytes, tally: Tally, route: str = CALLBACK) -> bytes:
        start = time.perf_counter()
        status, reply = await self.ask(route, body)
        tally.seconds.append(time.perf_counter() - start)
        tally.errors += status != 200
        return reply

    def hang_up(self) -> None:
        """As a browser does: only a request in flight costs the connection."""
        if self.asking:
            self.close()

    def close(self) -> None:
        if self.streams:
            self.streams[1].close()
        self.streams = None


def view_body(request: dict) -> bytes:
    return orjson.dumps({"given": request})


def home_move() -> dict:
    tops = {"pi": 1, "c": 0.6, "phi2": 0.2}
    query = {key: f"{random.random() * top:.6f}" for key, top in tops.items()}
    return {"query": query, "hidden": SCREENS[""][0]}


def audience_move(query: dict[str, str], highest_cost: float) -> dict:
    """To any of the 251 positions of the cost slider."""
    cost = {"c": f"{random.randint(0, 250) * highest_cost / 250:.10g}"}
    return {"page": "audience", "query": query | cost, "hidden": SCREENS["audience"][0]}


async def hammer(port: int, route: str, deadline: float, tally: Tally) -> None:
    line = Line(port)
    while time.monotonic() < deadline:
        await line.timed(view_body(home_move()), tally, route)
    line.close()


async def student(port: int, delay: float, moves: int, move: Callable, tally: Tally) -> None:
    """Loads the whole page with an empty cache, then moves a slider every two seconds."""
    await asyncio.sleep(delay)
    line = Line(port)
    status, page = await line.ask("/")
    files = re.findall(r'(?:src|href)="([^"]+)"', page.decode())
    statuses = [
        (await line.ask(path))[0] for path in [*files, "/_dash-layout", "/_dash-dependencies"]
    ]
    tally.errors += sum(found != 200 for found in [status, *statuses])
    start = time.monotonic()
    for made in range(moves + 1):
        request, next_move = move(), start + 2 * (made + 1)
        reply = await line.timed(view_body(request | {"draft": True, "fresh": not made}), tally)
        if b'"draft":true' in reply:
            tally.drafts += 1
            try:
                refining = _refine(line, request, tally, b'"crowded":true' in reply)
                await asyncio.wait_for(refining, next_move - time.monotonic())
            except TimeoutError:
                line.hang_up()
        await asyncio.sleep(next_move - time.monotonic())
    line.close()


async def _refine(line: Line, request: dict, tally: Tally, crowded: bool) -> None:
    for put_off in range(2 * crowded, 5):
        await asyncio.sleep(PAUSE * 2 ** (put_off - 1) * (1 + random.random()) if put_off else REST)
        status, reply = await line.ask(CALLBACK, view_body(request | {"refines": True}))
        tally.errors += status != 200
        if b'"later"' not in reply[:16]:
            tally.refined += 1
            return


def heavy_requests() -> list:
    """The slowest kinds of request, in full and with every plot, never twice the same."""
    values = base64.b64encode(np.random.default_rng(0).lognormal(1, 2, 200_000).tobytes()).decode()
    upload = survey(200_000)

    def view(page: str, query: dict[str, str], **more: str):
        def request() -> tuple[str, bytes]:
            varied = query | {"c": f"{random.random():.6f}"}
            return CALLBACK, view_body({"page": page, "query": varied, **more})

        return request

    return [
        view("audience", {"n": "50", "g": "formula", "v": LONG_FORMULA, "dist": "exponential"}),
        view(
            "audience",
            {"n": "1000", "g": "growing", "alpha": "1", "dist": "lognormal", "spread": "1.2"},
        ),
        view("benchmarks", {"dist": "beta", "a": "4.3", "b": "8"}),
        view("data", {"customers": "10000000", "budget": "9000"}, values=values),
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
