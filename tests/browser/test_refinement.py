"""A draft while the hand moves, and the full result at rest."""

import re
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

from tests.support.servers import CALLBACK
from tests.support.views import reply_to, traces

pytestmark = pytest.mark.slow


def hold_refinements(visitor):
    held = []

    def handle(route):
        if route.request.post_data_json["given"]["refines"]:
            held.append(route)
        else:
            route.continue_()

    visitor.page.route(f"**{CALLBACK}", handle)
    return held


def wait_for(visitor, held, count):
    for _ in range(600):
        if len(held) >= count:
            return
        visitor.page.wait_for_timeout(50)
    raise AssertionError("No refinement was asked for.")


def open_a_crowd(visitor):
    """With costly plots in their places, below the window."""
    visitor.open("audience?n=60").unfold("larger").page.evaluate("scrollTo(0, 0)")
    return visitor.settle()


def step(visitor, key, text):
    visitor[f"{key}-box"].fill(text)
    visitor[f"{key}-box"].press("Enter")


def test_a_draft_is_marked_dropped_on_the_next_move_and_refined_at_rest(visitor):
    held, failed = hold_refinements(open_a_crowd(visitor)), []
    visitor.page.on("requestfailed", lambda request: failed.append(request))
    step(visitor, "c", "1.01")
    expect(visitor["profit-note"]).to_contain_text("a draft")
    expect(visitor["draft"]).to_be_visible()
    wait_for(visitor, held, 1)
    step(visitor, "c", "2.01")
    wait_for(visitor, held, 2)
    assert failed == [held[0].request]
    visitor.page.unroute(f"**{CALLBACK}")
    full = reply_to("audience", {"n": "60", "c": "2.01"})["texts"]
    for name in ("profit", "profit-note", "formats-caption", "share-caption"):
        expect(visitor[name]).to_have_text(full[name])
    expect(visitor["draft"]).to_be_hidden()


def test_a_slow_first_reply_is_given_up_for_newer_settings(visitor):
    held = []
    visitor.open().page.route(f"**{CALLBACK}", lambda route: held.append(route), times=1)
    step(visitor, "pi", "0")
    wait_for(visitor, held, 1)
    step(visitor, "pi", "1")
    expect(visitor["profit"]).to_have_text("0.2461")
    expect(visitor["connection"]).to_be_empty()


def test_a_refinement_that_is_put_off_is_asked_for_again_in_silence(visitor):
    held = hold_refinements(visitor.open("?dist=beta"))
    step(visitor, "c", "0.3123")
    wait_for(visitor, held, 1)
    held[0].fulfill(json={"later": True})
    wait_for(visitor, held, 2)
    expect(visitor["connection"]).to_be_empty()
    expect(visitor["failure"]).to_be_hidden()
    held[1].continue_()
    expect(visitor["profit-note"]).to_have_text("on average, after the cost")


def test_a_crowded_server_is_left_alone_for_a_while_and_then_refines(visitor):
    def crowded(route):
        route.fulfill(json=route.fetch().json() | {"crowded": True})

    visitor.open("?dist=beta").page.route(f"**{CALLBACK}", crowded, times=1)
    step(visitor, "c", "0.3177")
    expect(visitor.settle()["profit-note"]).to_have_text("on average, after the cost")
    asked = [request.timing["startTime"] for request in visitor.callbacks()]
    refines = [request.post_data_json["given"]["refines"] for request in visitor.callbacks()]
    draft = max(index for index, refining in enumerate(refines) if not refining)
    assert asked[draft + 1] - asked[draft] >= 1000


def test_a_plot_scrolled_to_is_drawn_before_its_refinement(visitor):
    hold_refinements(open_a_crowd(visitor))
    step(visitor, "c", "3.01")
    expect(visitor["profit-note"]).to_contain_text("a draft")
    visitor["steepening-figure"].scroll_into_view_if_needed()
    expect(visitor["steepening-caption"]).to_contain_text("follows once the sliders rest")


@pytest.mark.parametrize(("kind", "cost"), [("SVG", "0.4012"), ("CSV", "0.5012")])
def test_a_figure_saved_from_a_draft_is_the_refined_one(visitor, kind, cost):
    hold_refinements(visitor.open("?dist=humps"))
    step(visitor, "c", cost)
    expect(visitor["draft"]).to_be_visible()
    saved = visitor.download("formats", kind).decode()
    assert "≈" not in saved
    assert (
        kind == "SVG"
        or str(
            traces(reply_to("", {"dist": "humps", "c": cost}), "formats")["seller's profit"]["x"][0]
        )
        in saved
    )


STEEP = {"dist": "humps", "fans": "0.1", "gap": "0.75", "pi": "0.2", "weight": "even"}


def test_a_figure_saved_from_a_draft_names_the_refined_weight(visitor):
    hold_refinements(visitor.open("?" + urlencode(STEEP)))
    step(visitor, "c", "0.42")
    expect(visitor["draft"]).to_be_visible()
    weight = re.search(r"w = 0\.\d+", reply_to("", STEEP | {"c": "0.42"})["texts"]["settings"])[0]
    assert weight.removeprefix("w = ") in visitor.download("regions", "SVG").decode()


def test_the_slider_of_a_chosen_weight_follows_its_refinement(visitor):
    visitor.open("?" + urlencode(STEEP))
    step(visitor, "c", "0.785")
    expect(visitor["weight-slider"]).to_have_value("0.66")
    # The draft's weight rounds to the slider's step below.
    assert reply_to("", STEEP | {"c": "0.785"}, draft=True)["sliders"]["weight"][3] < 0.655


def test_a_link_that_cannot_be_solved_says_what_is_shown_instead(visitor):
    visitor.open("audience?g=formula&n=500")
    expect(visitor["notice"]).to_contain_text("the results are for N = 5.")
    expect(visitor["v-error"]).to_contain_text("at most 50")
    expect(visitor["status"]).to_have_text("optimal")


def test_a_view_too_slow_to_refine_says_so_and_keeps_its_drafts(visitor):
    too_slow = {"unsolved": True, "errors": {"v": "It needs more than 10 seconds."}}

    def handle(route):
        if route.request.post_data_json["given"]["draft"]:
            route.continue_()
        else:
            route.fulfill(json=too_slow)

    open_a_crowd(visitor).page.route(f"**{CALLBACK}", handle)
    step(visitor, "c", "4.01")
    expect(visitor["draft"]).to_have_text("Draft; refining has stopped")
    visitor["steepening-figure"].scroll_into_view_if_needed()
    expect(visitor["steepening-caption"]).to_contain_text("follows once the sliders rest")
    visitor["chance-figure"].locator("summary").click()
    visitor["chance-figure"].get_by_role("button", name="CSV").click()
    expect(visitor["failure"]).to_contain_text("Nothing was saved. It needs more")
    expect(visitor["notice"]).to_be_empty()
    visitor["open-python"].click()
    expect(visitor["python"]).to_have_text("# It needs more than 10 seconds.")


def test_an_embedded_draft_is_marked_and_reports_a_lost_server(visitor):
    held = hold_refinements(visitor.open("embed?page=audience&plot=chance&n=60"))
    step(visitor, "c", "5.01")
    expect(visitor["draft"]).to_be_visible()
    wait_for(visitor, held, 1)
    held[0].abort()
    expect(visitor["connection"]).to_contain_text("stays a draft")
    wait_for(visitor, held, 2)
    held[1].continue_()
    expect(visitor["connection"]).to_be_empty()
