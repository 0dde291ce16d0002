"""The pages in real Chromium, served by the Dockerfile's command."""

from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

from mechanism import Economy, solve
from tests.support import chromium, servers
from tests.support.visitor import DESKTOP, Visitor

from .measure import Row

MOVING, REPLAY = (
    (Path(__file__).parent / name).read_text().partition("\n")[2].rstrip(";\n")
    for name in ("feel.js", "replay.js")
)
FIGURES = """Object.fromEntries([...document.querySelectorAll(".overview .plot")]
    .map(plot => [plot.id, JSON.stringify([plot.data, plot.layout])]))"""
HOME = ["regions-plot", "payment-plot", "chance-plot", "formats-plot", "profit"]
PI = {"slider": "pi", "from": 0.3, "to": 0.7}
# The least share of the screen's rate on the home page, and the least rate elsewhere.
HOME_SHARE, ELSEWHERE = 0.6, 20
OTHER_DRAGS = {
    "benchmarks": PI | {"watched": ["current-plot", "sweep-plot", "regimes-plot"]},
    "audience": PI | {"watched": ["chance-plot", "payment-plot", "formats-plot", "profit"]},
    "schemes": {"slider": "price", "from": 0.1, "to": 0.7, "watched": ["payoff-plot"]},
    "learn?lesson=allies&reveal=1": {
        "slider": "c",
        "from": 0.1,
        "to": 0.7,
        "watched": ["lesson-plot"],
    },
}
TRANSFERS = """performance.getEntries().filter(entry => 'transferSize' in entry)
    .map(entry => [entry.name.includes('.js'), entry.transferSize, entry.decodedBodySize])"""


def ends_right(visitor: Visitor) -> bool:
    """Whether the page comes to rest on the result for the slider's last value."""
    pi = visitor.settle()["pi-box"].input_value()
    right = solve(Economy.from_pi(float(pi), 1 / 4)).expected().profit
    return abs(visitor.drawn_profit() - right) < 1e-9


def visits(visitor: Visitor) -> Iterator[Row]:
    first = visitor.open().page.evaluate(TRANSFERS)
    wire, plain = (sum(entry[column] for entry in first) / 1e6 for column in (1, 2))
    baseline = f"uncompressed: {plain:.2f} MB"
    yield Row(
        "First visit", f"{wire:.2f} MB", baseline, f"{wire / plain:.0%}", "≤ 1.8 MB", wire <= 1.8
    )
    second = visitor.open("?c=1/4").page.evaluate(TRANSFERS)
    now, before = (sum(size for script, size, _ in visit if script) for visit in (second, first))
    baseline = f"first visit: {before / 1e6:.2f} MB"
    yield Row("Scripts in a second visit", f"{now} bytes", baseline, "–", "none", now == 0)


def sliding(visitor: Visitor) -> Iterator[Row]:
    before = len(visitor.callbacks())
    for _ in range(10):
        visitor["pi-slider"].press("ArrowLeft")
        visitor.settle()
    sizes = [len(request.response().body()) / 1000 for request in visitor.callbacks()[before:]]
    sent, met = f"{len(sizes)} requests", len(sizes) == 10 and max(sizes) <= 30
    yield Row("Ten slider steps", sent, "–", f"{max(sizes):.1f} kB each", "10, ≤ 30 kB", met)


def bare_rate(visitor: Visitor) -> float:
    figures = [
        visitor.type("pi", f"{0.3 + step / 50:.2f}").page.evaluate(FIGURES) for step in range(20)
    ]
    return visitor.page.evaluate(REPLAY, figures)


def rates(visitor: Visitor, **how: object) -> tuple[float, float]:
    found = visitor.page.evaluate(MOVING, how)
    return found["ours"], found["screen"]


def dragging(visitor: Visitor) -> Iterator[Row]:
    bare = bare_rate(visitor.open())
    at_home = {
        "Dragging π": PI | {"watched": HOME},
        "The ▶ sweep of π": {"slider": "pi", "sweep": True, "watched": HOME},
        "Dragging the dot": {"dot": True, "watched": HOME[:3]},
    }
    for what, how in at_home.items():
        ours, screen = rates(visitor.open(), **how)
        against = f"the screen: {screen:.0f}/s; `Plotly.react`: {bare:.1f}/s"
        result = f"{ours / screen:.0%}; {ours / bare:.1f}× faster"
        met = ours >= HOME_SHARE * screen and ("dot" in how or ends_right(visitor))
        yield Row(
            what, f"{ours:.1f} pictures/s", against, result, f"≥ {HOME_SHARE:.0%}, ends right", met
        )
    for address, how in OTHER_DRAGS.items():
        ours, screen = rates(visitor.open(address), **how)
        what, against = f"Dragging {how['slider']} on `/{address}`", f"the screen: {screen:.0f}/s"
        yield Row(
            what,
            f"{ours:.1f} pictures/s",
            against,
            f"{ours / screen:.0%}",
            f"≥ {ELSEWHERE}/s",
            ours >= ELSEWHERE,
        )

    line = visitor.open().page.context.new_cdp_session(visitor.page)
    line.send("Network.enable")
    slow = {"offline": False, "latency": 200, "downloadThroughput": -1, "uploadThroughput": -1}
    line.send("Network.emulateNetworkConditions", slow)
    ours = rates(visitor, **PI, watched=HOME)[0]
    found = f"{ours:.1f} pictures/s", "one for each round trip: 5/s", f"{ours / 5:.0%}"
    yield Row("Drag with 200 ms of added latency", *found, "ends right", ends_right(visitor))


def _measure(browser: Browser, port: int) -> Iterator[Row]:
    visitor = Visitor(browser.new_context(viewport=DESKTOP), f"http://127.0.0.1:{port}/")
    yield from visits(visitor)
    yield from sliding(visitor)
    visitor.page.close()
    # Recording each request would take a tenth of a core from the page.
    yield from dragging(Visitor(browser.new_context(viewport=DESKTOP), visitor.site, False))


def run() -> Iterator[Row]:
    port = servers.free_port()
    with servers.running(servers.dockerfile_commands()[1], port), sync_playwright() as playwright:
        yield from _measure(chromium.launch(playwright), port)
