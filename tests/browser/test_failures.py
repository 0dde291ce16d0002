"""Whatever goes wrong, the page says so, keeps the settings and offers a way out."""

import re

import pytest
from playwright.sync_api import expect

from tests.support import servers
from tests.support.servers import CALLBACK

pytestmark = pytest.mark.slow

USUAL_PROFIT = "0.1045"
STALLED_STORE = """
    const open = indexedDB.open.bind(indexedDB);
    const held = [];
    indexedDB.open = (...name) => {
        const stalled = {};
        held.push(() => {
            const real = open(...name);
            real.onsuccess = () => Object.assign(stalled, { result: real.result }).onsuccess();
        });
        return stalled;
    };
    window.releaseStore = () => held.forEach((release) => release());
"""
BAD_ANSWERS = {
    "crash": ({"status": 500, "json": {"error": "It broke."}}, "It broke."),
    "refusal": ({"status": 400, "json": {"error": "Not so."}}, "Not so."),
    "proxy": ({"status": 403, "body": "<h1>Forbidden</h1>"}, "status 403"),
    "login page": ({"body": "<h1>Sign in</h1>"}, "could not be understood"),
    "null": ({"body": "null"}, "could not be understood"),
    "other shape": ({"json": {"response": {}}}, "could not be understood"),
    "half a reply": ({"json": {"errors": {}, "plots": {"x": 1}}}, "could not be understood"),
}


def answer_once(visitor, path=CALLBACK, **answer):
    visitor.page.route(f"**{path}", lambda route: route.fulfill(**answer), times=1)


@pytest.fixture(scope="module")
def faulty_site():
    port = servers.free_port()
    command = [servers.BIN / "python", "-m", "tests.support.faulty_app", "--no-browser"]
    with servers.running(command, port):
        yield f"http://127.0.0.1:{port}/"


@pytest.mark.parametrize(("answer", "message"), BAD_ANSWERS.values(), ids=BAD_ANSWERS)
def test_a_bad_answer_neither_strands_an_opening_nor_jams_a_step(visitor, answer, message):
    answer_once(visitor, **answer)
    visitor.page.goto(f"{visitor.site}?pi=3/8&dist=normal&mu=0.6")
    expect(visitor["failure"]).to_contain_text(message)
    expect(visitor["mu-box"]).to_be_visible()
    expect(visitor["mu-box"]).to_have_value("0.6")
    expect(visitor["pi-slider"]).to_have_value("0.375")
    expect(visitor.page).to_have_url(re.compile("mu=0.6"))
    expect(visitor.click("Reset")["profit"]).to_have_text(USUAL_PROFIT)

    answer_once(visitor, **answer)
    visitor["pi-slider"].press("End")
    expect(visitor["failure"]).to_contain_text("The last good view is kept")
    expect(visitor.click("Try again")["profit"]).to_have_text("0.2461")
    expect(visitor["failure"]).to_be_hidden()


def test_a_page_that_dash_cannot_draw_is_left_by_a_reload(visitor):
    unknown = {"type": "Chart", "namespace": "newer", "props": {}}
    answer_once(visitor, json={"errors": {}, "plots": {}, "skeleton": unknown})
    visitor.page.goto(f"{visitor.site}?pi=1")
    expect(visitor["failure"]).to_contain_text("could not be understood")
    visitor["try-again"].click()
    expect(visitor["profit"]).to_have_text("0.2461")
    visitor.problems = [text for text in visitor.problems if "newer was not found" not in text]


def test_a_page_that_fails_does_not_pass_off_the_last_one_as_its_own(visitor):
    answer_once(visitor.open("?c=0"), status=500, body="")
    visitor.page.get_by_role("link", name="Schemes").click()
    expect(visitor["failure"]).to_be_visible()
    expect(visitor["page"]).to_be_empty()
    expect(visitor.go_to("Allocation")["c-box"]).to_have_value("0")


@pytest.mark.parametrize("page", ["", "embed"])
def test_a_view_that_crashes_on_opening_can_be_left_by_its_controls(arrive, faulty_site, page):
    visitor = arrive(faulty_site)
    visitor.page.goto(f"{faulty_site}{page}?dist=normal&mu=0.6")
    expect(visitor["failure"]).to_contain_text("could not work this out. Your settings are kept")
    expect(visitor["failure"].get_by_role("button", name="Reset")).to_be_visible()
    expect(visitor["sigma-slider"]).to_be_visible()
    expect(visitor["pin-button"]).to_be_hidden()
    assert visitor.type("mu", "0.5").traces("regions")
    expect(visitor["failure"]).to_be_hidden()


def test_a_plot_that_crashes_is_emptied_and_comes_back(arrive, faulty_site):
    visitor = arrive(faulty_site).open().type("c", "0")
    expect(visitor["chance-caption"]).to_contain_text("could not be worked out")
    expect(visitor["chance-plot"].locator("svg")).to_have_count(0)
    assert visitor.drawn_profit() > 0.2
    assert "total" in visitor.click("Reset").traces("chance")


def test_a_stalled_store_holds_up_no_page_and_its_upload_arrives_late(visitor):
    visitor.open("data").upload("3\n3\n")
    expect(visitor["advice"]).to_be_visible()
    visitor.page.add_init_script(STALLED_STORE)
    expect(visitor.open()["profit"]).to_have_text(USUAL_PROFIT)
    expect(visitor.go_to("Your data")["reading"]).to_be_hidden()
    visitor.page.evaluate("releaseStore()")
    expect(visitor["advice"]).to_contain_text("post a price of 3.00")
    visitor.upload("5\n5\n")
    expect(visitor["advice"]).to_contain_text("post a price of 5.00")
    expect(visitor["upload-error"]).to_contain_text("a reload may lose it")


def test_an_upload_waits_for_a_busy_server_and_survives_a_garbled_reply(visitor):
    answer_once(visitor.open("data"), "/upload", status=503, json={"error": "Busy."})
    visitor.upload("3\n3\n")
    expect(visitor["advice"]).to_contain_text("post a price of 3.00")
    expect(visitor["upload-error"]).to_be_empty()
    answer_once(visitor, "/upload", json={"values": 1})
    visitor.upload("5\n5\n")
    expect(visitor["upload-error"]).to_contain_text("understood. Your earlier data is still")
