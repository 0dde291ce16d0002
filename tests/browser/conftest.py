import pytest
from playwright.sync_api import sync_playwright

from tests.support import chromium, servers
from tests.support.visitor import DESKTOP, Visitor


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        browser = chromium.launch(playwright)
        yield browser
        browser.close()


@pytest.fixture(scope="session")
def site():
    port = servers.free_port()
    with servers.dashboard(port):
        yield f"http://127.0.0.1:{port}/"


@pytest.fixture
def arrive(browser, site):
    """Makes visitors. None may meet a script error, or send a request to another server."""
    visitors = []

    def new_visitor(at=site, viewport=DESKTOP, **options):
        visitors.append(Visitor(browser.new_context(viewport=viewport, **options), at))
        return visitors[-1]

    yield new_visitor
    for visitor in visitors:
        visitor.page.context.close()
        assert visitor.problems == []
        ours = (visitor.site, "data:", "blob:")
        assert [
            request.url for request in visitor.requests if not request.url.startswith(ours)
        ] == []


@pytest.fixture
def visitor(arrive):
    return arrive()
