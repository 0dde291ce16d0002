"""The longest legal settings, on the server with the shortest limit for an address."""

import html
import re
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

from layouts.settings.audience import LONGEST_LIST
from tests.support import servers

pytestmark = pytest.mark.slow

TYPED = {
    "glist": ("1.0," + "2," * LONGEST_LIST)[:LONGEST_LIST],
    "philist": ("−1; " * LONGEST_LIST)[:LONGEST_LIST],
    "v": "θ" + "+θ" * 99,
    "phiformula": "k" + "−k" * 99,
}
CHOSEN = {"g": "list", "income": "list", "n": "2"}


@pytest.fixture(scope="module")
def strict_site(tmp_path_factory):
    port = servers.free_port()
    with servers.plain_gunicorn(port, HOME=str(tmp_path_factory.mktemp("home"))):
        yield f"http://127.0.0.1:{port}/"


def held(visitor):
    return {key: visitor[f"{key}-box"].input_value() for key in TYPED}, visitor.drawn_profit()


def test_they_survive_a_reload_a_shared_link_and_an_embed(arrive, strict_site):
    visitor = arrive(strict_site).open(
        "audience?" + urlencode(TYPED | CHOSEN | {"glist": "1", "philist": "0"})
    )
    expected = held(visitor.type("glist", TYPED["glist"]).type("philist", TYPED["philist"]))
    assert expected[0] == TYPED
    expect(visitor.page).to_have_url(re.compile("philist=%E2%88%921"))
    visitor.page.locator(".skip").press("Enter")
    expect(visitor["page"]).to_be_focused()
    visitor.page.reload()
    assert held(visitor.settle()) == expected

    visitor["formats-figure"].locator("summary").click()
    visitor["formats-figure"].get_by_role("button", name="Embed code").click()
    expect(visitor["share-note"]).to_contain_text("too long for a QR code")
    embed = html.unescape(re.search(r'src="(.*?)"', visitor["embed"].inner_text())[1])
    for link in (visitor["link"].inner_text(), embed):
        assert held(arrive(strict_site).open(link.removeprefix(strict_site))) == expected


def test_a_link_with_a_long_query_or_an_anchor_still_opens(visitor):
    assert held(visitor.open("audience?" + urlencode(TYPED | CHOSEN)))[0] == TYPED
    expect(visitor.open("embed?page=benchmarks&plot=regimes#page")["regimes-plot"]).to_be_visible()
