"""The home page in real Chromium, served by the Dockerfile's command."""

from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

from tests.support import chromium, servers
from tests.support.visitor import DESKTOP, Visitor

from .measure import Row, within

SCRIPT = (Path(__file__).parent / "feel.js").read_text().partition("\n")[2]
TRANSFERS = """performance.getEntries().filter(entry => 'transferSize' in entry)
    .map(entry => [entry.name.includes('.js'), entry.transferSize, entry.decodedBodySize])"""


def ends_right(visitor: Visitor) -> bool:
    return visitor.settle()["profit-note"].inner_text() == "exactly 1129/10800"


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

    found = visitor.page.evaluate(SCRIPT)
    what = f"Slider step to painted redraw, {found['plots']} plots"
    yield within(what, found["step"] / 1000, "`Plotly.react`", found["bare"] / 1000, 1.3)
    ours, bare = found["dragRate"], found["bareRate"]
    rates = f"{ours:.1f} redraws/s", f"`Plotly.react`: {bare:.1f}/s", f"{ours / bare:.0%}"
    yield Row(
        "Continuous drag", *rates, "≥ 70%, ends right", ours >= 0.7 * bare and ends_right(visitor)
    )

    line = visitor.page.context.new_cdp_session(visitor.page)
    line.send("Network.enable")
    slow = {"offline": False, "latency": 200, "downloadThroughput": -1, "uploadThroughput": -1}
    line.send("Network.emulateNetworkConditions", slow)
    ours = visitor.page.evaluate(SCRIPT)["dragRate"]
    rates = f"{ours:.1f} redraws/s", "one for each round trip: 5/s", f"{ours / 5:.0%}"
    yield Row("Drag with 200 ms of added latency", *rates, "ends right", ends_right(visitor))


def _measure(browser: Browser, port: int) -> Iterator[Row]:
    visitor = Visitor(browser.new_context(viewport=DESKTOP), f"http://127.0.0.1:{port}/")
    yield from visits(visitor)
    yield from sliding(visitor)


def run() -> Iterator[Row]:
    port = servers.free_port()
    with servers.running(servers.dockerfile_commands()[1], port), sync_playwright() as playwright:
        yield from _measure(chromium.launch(playwright), port)
