"""A live class of 1,000 phones, while others move sliders. The load shares the server's cores."""

import asyncio
import random
import re
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass, field

import orjson

from tests.support import servers
from tests.support.postgres import private_postgres
from tests.support.rooms import PHONE_FILES

from .load import slow_reply
from .measure import ROOT, Row, duration
from .traffic import Line, Tally, home_move, view_body

PHONES, ARRIVAL, ACTING, SLIDERS = 1000, 10, 2, 10
PATIENCE = 60
# The paper's economy, and one that gives the solver more to do at the opening and the close.
CLASSES = {
    "pairs": ("pi=5/8&c=1/4", "optimal"),
    "tens": ("n=10&g=growing&dist=lognormal", "all_pay"),
}
PHONE_SCRIPT = (ROOT / "assets/live/phone.js").read_text()
POLL_PAUSE = int(re.search(r"POLL_PAUSE = (\d+)", PHONE_SCRIPT)[1]) / 1000


@dataclass
class Class:
    room: str = ""
    key: str = ""
    deadline: float = field(default_factory=lambda: time.monotonic() + PATIENCE)
    errors: int = 0
    joins: Tally = field(default_factory=Tally)
    polls: Tally = field(default_factory=Tally)
    actions: Tally = field(default_factory=Tally)
    sliders: Tally = field(default_factory=Tally)
    dealt: int = 0
    go: asyncio.Event = field(default_factory=asyncio.Event)
    closed_at: float = 0.0
    results: list[float] = field(default_factory=list)

    @property
    def running(self) -> bool:
        return len(self.results) < PHONES and time.monotonic() < self.deadline

    async def call(
        self,
        line: Line,
        method: str,
        path: str,
        secret: str = "",
        tally: Tally | None = None,
        **body,
    ) -> dict:
        start = time.perf_counter()
        sent = orjson.dumps(body) if body else b""
        status, reply = await line.ask(f"/api/rooms{self.room}{path}", sent, method, secret)
        if tally:
            tally.seconds.append(time.perf_counter() - start)
        self.errors += status != 200
        return orjson.loads(reply) if status == 200 else {}

    async def until(self, ready) -> None:
        while self.running and not ready():
            await asyncio.sleep(0.02)


async def phone(lecture: Class, port: int) -> None:
    """Loads the page, then joins, polls and acts as the script does."""
    await asyncio.sleep(ARRIVAL * random.random())
    idle, acting, token = [Line(port)], None, ""
    for path in PHONE_FILES:
        status, _ = await idle[0].ask(path)
        lecture.errors += status != 200

    async def call(method: str, path: str, tally: Tally, **body) -> dict:
        # A browser opens a second connection only while its first is busy.
        line = idle.pop() if idle else Line(port)
        reply = await lecture.call(line, method, path, token, tally, **body)
        idle.append(line)
        return reply

    async def act(theta: float) -> None:
        await call("GET", "/rounds/1/ladders", lecture.polls)
        await lecture.go.wait()
        await asyncio.sleep(ACTING * random.random())
        await call("PUT", "/rounds/1/action", lecture.actions, action=[theta / 2])

    token = (await call("POST", "/seats", lecture.joins)).get("token", "")
    while lecture.running:
        me = await call("GET", "/me", lecture.polls)
        if me.get("open") and not acting:
            lecture.dealt += 1
            acting = asyncio.create_task(act(me["type"]))
        if me.get("result") and acting:
            lecture.results.append(time.monotonic() - lecture.closed_at)
            acting = None
        await asyncio.sleep(POLL_PAUSE * random.uniform(0.8, 1.2))
    for line in idle:
        line.close()


async def projector(lecture: Class, port: int) -> None:
    line = Line(port)
    while lecture.running:
        await lecture.call(line, "GET", "", lecture.key)
        await asyncio.sleep(1)
    line.close()


async def slider(lecture: Class, port: int, tally: Tally) -> None:
    """Two moves a second, to settings that nobody has had."""
    line = Line(port)
    while lecture.running:
        await asyncio.sleep(random.random())
        await line.timed(view_body(home_move() | {"draft": True}), tally)
    line.close()


async def play(ports: list[int], settings: str, format: str) -> tuple[Class, Tally]:
    lecture, line = Class(), Line(ports[0])
    alone, quiet = Tally(), Class(deadline=time.monotonic() + 3)
    await asyncio.gather(*(slider(quiet, ports[n % len(ports)], alone) for n in range(SLIDERS)))
    room = await lecture.call(line, "POST", "", settings=settings)
    lecture.room, lecture.key = f"/{room['code']}", room["key"]
    everyone = asyncio.gather(
        projector(lecture, ports[-1]),
        *(phone(lecture, ports[n % len(ports)]) for n in range(PHONES)),
        *(slider(lecture, ports[n % len(ports)], lecture.sliders) for n in range(SLIDERS)),
    )
    await lecture.until(lambda: len(lecture.joins.seconds) == PHONES)
    await lecture.call(line, "POST", "/rounds", lecture.key, format=format)
    await lecture.until(lambda: lecture.dealt == PHONES)
    lecture.go.set()
    await lecture.until(lambda: len(lecture.actions.seconds) == PHONES)
    lecture.closed_at = time.monotonic()
    summary = await lecture.call(line, "POST", "/rounds/1/close", lecture.key)
    lecture.errors += PHONES - summary.get("players", 0)
    await everyone
    line.close()
    return lecture, alone


def rows(server: str, ports: list[int]) -> Iterator[Row]:
    for name, (settings, format) in CLASSES.items():
        (lecture, alone), what = asyncio.run(play(ports, settings, format)), f"{server}, in {name}"
        acknowledged, errors = slow_reply(lecture.actions), lecture.errors + lecture.sliders.errors
        yield Row(
            f"{what}: 95% of {PHONES} actions acknowledged",
            duration(acknowledged),
            f"joins: {duration(slow_reply(lecture.joins))}; "
            f"polls: {duration(slow_reply(lecture.polls))}",
            f"{errors} errors",
            "≤ 1 s, no errors",
            acknowledged <= 1 and not errors,
        )
        last = max(lecture.results, default=PATIENCE)
        yield Row(
            f"{what}: results on the last phone",
            duration(last),
            f"longest pause between polls: {duration(1.2 * POLL_PAUSE)}",
            f"{len(lecture.results)} phones",
            "≤ 3 s",
            last <= 3 and len(lecture.results) == PHONES,
        )
        moved = slow_reply(lecture.sliders)
        yield Row(
            f"{what}: 95% of slider moves meanwhile",
            duration(moved),
            f"with no class: {duration(slow_reply(alone))}",
            f"{len(lecture.sliders.seconds)} moves",
            "≤ 300 ms",
            moved <= 0.3,
        )


def run() -> Iterator[Row]:
    one, other = servers.free_port(), servers.free_port()
    command = [sys.executable, "-m", "clubgood", "--no-browser"]
    with servers.running([*command, "--host", "127.0.0.1"], one):
        yield from rows("`clubgood --host`, SQLite", [one])
    with servers.running(command, one):
        yield from rows("`clubgood` alone, SQLite", [one])
    with private_postgres() as new_database:
        replica, shared = (
            servers.dockerfile_commands()[1],
            {"CLUBGOOD_DATABASE_URL": new_database()},
        )
        with servers.running(replica, one, **shared), servers.running(replica, other, **shared):
            yield from rows("Two replicas, PostgreSQL", [one, other])
