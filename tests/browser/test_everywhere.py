import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support import servers
from tests.support.visitor import DESKTOP, PHONE

pytestmark = pytest.mark.slow

ADDRESSES = [
    "?c=abc&maths=1",
    "seller?step=6",
    "learn",
    "benchmarks",
    "audience",
    "schemes",
    "data",
    "learn?lesson=allies&guess=1",
]


@pytest.mark.parametrize(("viewport", "scheme"), [(DESKTOP, "light"), (PHONE, "dark")])
@pytest.mark.parametrize("address", [*ADDRESSES, "?projector=1", "embed?plot=chance"])
def test_pages_are_accessible_and_fit_the_screen(arrive, address, viewport, scheme):
    visitor = arrive(viewport=viewport, color_scheme=scheme).open(address)
    if address == "data":
        visitor.click("Try an invented example")
        expect(visitor["advice"]).to_be_visible()
    violations = Axe().run(visitor.settle().page).response["violations"]
    assert [(v["id"], v["nodes"][0]["html"]) for v in violations] == []
    assert visitor.page.evaluate("document.documentElement.scrollWidth") <= viewport["width"]
    for plot in visitor.page.locator(".plot:visible").all():
        assert plot.evaluate("plot => plot.data.length") > 0
    paper = visitor.page.evaluate("getComputedStyle(document.body).backgroundColor")
    assert (int(paper[4:].split(",")[0]) < 100) == (scheme == "dark")
    loads_mathjax = any("mathjax" in request.url for request in visitor.requests)
    assert address.startswith("learn") or not loads_mathjax


def test_the_keyboard_alone_reaches_pages_and_sliders(visitor):
    keyboard = visitor.open().page.keyboard

    def tab_to(selector):
        for _ in range(40):
            keyboard.press("Tab")
            if visitor.page.locator(f"{selector}:focus").count():
                return
        raise AssertionError(f"{selector} cannot be reached")

    tab_to("[data-page=benchmarks]")
    keyboard.press("Enter")
    visitor.settle()
    tab_to("[data-help=pi]")
    keyboard.press("Enter")
    expect(visitor["pi-help"]).to_be_visible()
    tab_to("#pi-slider")
    keyboard.press("End")
    expect(visitor["current-caption"]).to_have_text("For one at most; profit 0.2461.")


def test_a_drag_ends_on_its_last_value_over_a_slow_line_and_after_a_failure(visitor):
    page = visitor.open().page
    line = page.context.new_cdp_session(page)
    line.send("Network.enable")
    slow = {"offline": False, "latency": 200, "downloadThroughput": -1, "uploadThroughput": -1}
    line.send("Network.emulateNetworkConditions", slow)
    visitor.drag("pi", 0.62, 1.1, steps=40)
    expect(visitor["profit"]).to_have_text("0.2461")
    assert len(visitor.callbacks()) < 40
    page.route("**/api/view", lambda route: route.abort(), times=1)
    visitor["pi-slider"].press("Home")
    expect(visitor["profit"]).to_have_text("0.2233")
    expect(visitor["connection"]).to_be_empty()


def test_the_page_outlives_a_restart_of_the_server(arrive):
    port = servers.free_port()
    with servers.dashboard(port):
        visitor = arrive(f"http://127.0.0.1:{port}/").open("?c=0")
    visitor.type("pi", "1/2")
    expect(visitor["connection"]).to_contain_text("connection to the server was lost")
    expect(visitor["c-box"]).to_have_value("0")
    with servers.dashboard(port):
        visitor["pi-slider"].press("End")
        expect(visitor["profit"]).to_have_text("0.4167")
        expect(visitor["connection"]).to_be_empty()


def test_everything_works_under_a_path_prefix(arrive):
    port = servers.free_port()
    with servers.dashboard(port, CLUBGOOD_PREFIX="/econ/clubgood"):
        visitor = arrive(f"http://127.0.0.1:{port}/econ/clubgood/").open()
        assert b"tikzpicture" in visitor.download("regions", "TikZ")
        visitor.go_to("Your data").click("Try an invented example")
        expect(visitor["advice"]).to_be_visible()
        expect(visitor.click("Share")["link"]).to_contain_text(f"{visitor.site}data?pi=")


def test_an_allowed_site_can_frame_the_whole_app(browser, tmp_path):
    port, page = servers.free_port(), browser.new_page(viewport=DESKTOP)
    frame = f'<iframe src="http://127.0.0.1:{port}/?pi=1" width="1300" height="700"></iframe>'
    (tmp_path / "index.html").write_text(frame)
    with (
        servers.static_site(tmp_path) as course,
        servers.dashboard(port, CLUBGOOD_FRAME_ANCESTORS=course),
    ):
        page.goto(course)
        expect(page.frame_locator("iframe").locator("#profit")).to_have_text("0.2461")
    page.close()


def test_a_second_visit_transfers_no_script(visitor):
    visitor.open().open("benchmarks")
    sizes = visitor.page.evaluate(
        "performance.getEntriesByType('resource').filter(r => r.name.includes('.js'))"
        ".map(r => r.transferSize)"
    )
    assert len(sizes) > 5
    assert not any(sizes)
