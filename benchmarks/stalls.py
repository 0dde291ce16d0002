"""How long others wait while 500 connections stall, for each way of stalling and of serving."""

import asyncio
import time
from collections.abc import Iterator

import psutil

from tests.support import servers
from tests.support.rooms import Room
from tests.support.stalls import STALLS, stalled

from .load import largest_total
from .measure import Row, duration
from .traffic import Line, home_move, view_body


async def slowest_answer(port: int, room: Room, token: str) -> float:
    """Each on a new connection, beginning as soon as the last stalled one has opened."""
    poll = f"/api/rooms/{room.code}/me", b"", "GET", token
    waits = []
    for _ in range(5):
        for request in (("/health",), (servers.CALLBACK, view_body(home_move())), poll):
            line, start = Line(port), time.perf_counter()
            status, _ = await line.ask(*request)
            waits.append(time.perf_counter() - start)
            line.close()
            assert status == 200
    return max(waits)


def run() -> Iterator[Row]:
    for way, command in servers.WAYS.items():
        with servers.running(command, port := servers.free_port()) as process:
            (token,) = (room := Room.open(port=port)).join()
            usual = min(asyncio.run(slowest_answer(port, room, token)) for _ in range(5))
            waits = {}
            with largest_total(psutil.Process(process.pid)) as total:
                for kind, sent in STALLS.items():
                    with stalled(port, sent):
                        waits[kind] = asyncio.run(slowest_answer(port, room, token))
        worst = max(waits, key=waits.get)
        yield Row(
            f"Slowest answer beside 500 stalled connections, {way}",
            f"{duration(waits[worst])} ({worst})",
            f"with none: {duration(usual)}",
            f"{total[0]:.0f} MB at most",
            "≤ 1 s",
            waits[worst] <= 1,
        )
