"""One slider step on any page: the first reply, and the refinement that follows at rest."""

import asyncio
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count, islice
from urllib.parse import parse_qsl

import numpy as np

from callbacks.state import applies, read_state
from layouts.settings import SETTINGS
from layouts.settings.kinds import Number
from tests.support import servers
from tests.support.views import packed, reply_to
from tests.sweep.sliders import EVERY_PLOT, random_request

from .measure import FIRST_REPLY, REFINEMENT, Row, duration, within
from .traffic import SCREENS, Line, view_body

SEARCHED, MEASURED_AGAIN = 400, 8
NAMED = [
    "/?dist=humps",
    "/benchmarks?dist=humps",
    "/?dist2=uniform",
    "/benchmarks?dist=humps&vary=phi2&show=provision",
    "/audience",
    "/audience?n=1000&g=growing&dist2=lognormal&n2=100",
    "/audience?n=1000&dist=lognormal&g=growing",
    "/audience?n=50&g=formula&dist=humps",
]
NUDGES = count(1)


@dataclass(frozen=True)
class Step:
    request: dict
    slider: str = "c"

    def __str__(self) -> str:
        query, values = self.request["query"], read_state(self.request["query"], {})[0]
        shown = reply_to(**self.request | {"hidden": EVERY_PLOT}, draft=True).get("shown", [])
        pairs = [
            f"{key}={query[key]}"
            for key in query
            if (key in shown or key in ("lesson", "step")) and query[key] != SETTINGS[key].default
            if applies(key, values)
        ]
        return f"`/{self.request['page']}?{'&'.join(pairs)}`, moving {self.slider}"

    @property
    def factors(self) -> bool:
        return self.request["query"].get("g") != "formula" or self.request["page"] == ""

    async def seconds(self, line: Line, draft: bool, repeats: int) -> float:
        """The median of steps to settings that no cache has seen."""
        query, setting, times = self.request["query"], SETTINGS[self.slider], []
        value = setting.parse(query.get(self.slider, setting.default)) or setting.slider[0]
        towards_the_middle = np.sign(sum(setting.slider[:2]) / 2 - value) or 1
        for _ in range(repeats):
            moved = {self.slider: f"{value + towards_the_middle * next(NUDGES) * 1e-8:.14g}"}
            body = view_body(self.request | {"query": query | moved, "draft": draft})
            start = time.perf_counter()
            status, _ = await line.ask(servers.CALLBACK, body)
            times.append(time.perf_counter() - start)
            assert status == 200, self
        return float(np.median(times))


def named_step(address: str, hidden: list[str] | None = None) -> Step:
    page, _, query = address[1:].partition("?")
    hidden = SCREENS.get(page, [[]])[0] if hidden is None else hidden
    return Step({"page": page, "query": dict(parse_qsl(query)), "hidden": hidden})


def random_step(seed: int) -> Step | None:
    """None for a lesson's step that has no slider."""
    request, random = random_request(seed), np.random.default_rng(seed)
    screens = SCREENS.get(request["page"], [[]])
    request["hidden"] = screens[random.integers(len(screens))]
    offered = reply_to(**request | {"hidden": EVERY_PLOT}, draft=True).get("sliders", ["c"])
    smooth = [key for key in offered if isinstance(s := SETTINGS[key], Number) and not s.whole]
    return Step(request, str(random.choice(smooth))) if smooth else None


async def rows(port: int) -> list[Row]:
    line, home = Line(port), named_step("/")
    found = []

    async def first_reply(what: str, step: Step) -> None:
        # They take turns, so that they share the machine's mood.
        pairs = [[await each.seconds(line, True, 3) for each in (step, home)] for _ in range(5)]
        ours, usual = np.median(pairs, axis=0)
        found.append(within(what, ours, "uniform home step", usual, FIRST_REPLY))

    async def refinement(what: str, step: Step, ours: float | None = None) -> None:
        ours, draft = ours or await step.seconds(line, False, 3), await step.seconds(line, True, 3)
        limit, against = REFINEMENT[step.factors], f"its draft: {duration(draft)}"
        ratio = f"{ours / draft:.0f}×"
        found.append(Row(what, duration(ours), against, ratio, f"≤ {limit} s", ours <= limit))

    for address in NAMED:
        await first_reply(f"First reply, `{address}`", named_step(address))
    every_plot = named_step(NAMED[-1], [])
    await first_reply("The last, with every plot on one screen", every_plot)
    await first_reply("The same, moving the humps apart", replace(every_plot, slider="gap"))
    values = packed(np.random.default_rng(0).lognormal(1, 1, 200_000))
    survey = Step({"page": "data", "query": {"customers": "10000000"}, "values": values}, "budget")
    await first_reply("First reply, 200,000 distinct values and a market of 10,000,000", survey)

    steps = list(islice(filter(None, map(random_step, count())), SEARCHED))
    # Finding them takes longer than the server keeps an idle connection.
    line.close()
    drafts = [
        await step.seconds(line, True, 2) / await home.seconds(line, True, 3) for step in steps
    ]
    share = f"{np.mean(np.array(drafts) <= FIRST_REPLY):.1%} within {FIRST_REPLY}×"
    what = f"First replies of {SEARCHED} random views"
    median = f"median {np.median(drafts):.1f}×"
    found.append(Row(what, median, "uniform home step", share, "all", max(drafts) <= FIRST_REPLY))
    ranked = [steps[index] for index in np.argsort(drafts)]
    again = {await step.seconds(line, True, 5): step for step in ranked[-MEASURED_AGAIN:]}
    for seconds in sorted(again)[:-3:-1]:
        await first_reply(f"Among the worst: {again[seconds]}", again[seconds])
    for factors in (True, False):
        # What is slow as a draft is slow in full, but so are crowds and many rounds.
        some = [step for step in ranked[SEARCHED // 2 :] if step.factors == factors]
        times = np.array([await step.seconds(line, False, 1) for step in some])
        limit, worst = REFINEMENT[factors], some[times.argmax()]
        what = f"Refinements of {len(some)} slower views" + ", v not g(k)·θ" * (not factors)
        median, share = f"median {duration(np.median(times))}", np.mean(times <= limit)
        found.append(Row(what, median, "–", f"{share:.1%} within {limit} s", "all", share == 1))
        # Measured again, it would find its distribution and its frontier in the cache.
        await refinement(f"The slowest: {worst}", worst, float(times.max()))
    await refinement(f"Refinement, `{NAMED[-1]}`, every plot", every_plot)
    await refinement("Refinement, 200,000 distinct values", survey)
    line.close()
    return found


def run() -> Iterator[Row]:
    port = servers.free_port()
    with servers.running(servers.dockerfile_commands()[1], port, WEB_CONCURRENCY="1"):
        yield from asyncio.run(rows(port))
