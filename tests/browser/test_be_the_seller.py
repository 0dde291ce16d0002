import re

import pytest
from playwright.sync_api import expect

from tests.support.slides import INSPECT, assert_is_a_slide, press
from tests.support.visitor import DESKTOP, IPHONE, OLD_PROJECTOR

pytestmark = pytest.mark.slow


def drag_in_the_square(visitor, start, end, by_touch):
    area = visitor["seller-plot"].locator(".nsewdrag").bounding_box()
    shares = [
        [a + (b - a) * step / 6 for a, b in zip(start, end, strict=True)] for step in range(7)
    ]
    way = [
        {"x": area["x"] + x * area["width"], "y": area["y"] + (1 - y) * area["height"]}
        for x, y in shares
    ]
    if by_touch:
        screen = visitor.page.context.new_cdp_session(visitor.page)
        kinds = ["touchStart", *["touchMove"] * 6, "touchEnd"]
        for kind, points in zip(kinds, [*([place] for place in way), []], strict=True):
            screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    else:
        visitor.page.mouse.move(**way[0])
        visitor.page.mouse.down()
        for place in way:
            visitor.page.mouse.move(**place)
        visitor.page.mouse.up()
    return visitor.settle()


@pytest.mark.parametrize("by_touch", [False, True])
def test_dragging_two_edges_reaches_the_best_rule(arrive, by_touch):
    visitor = arrive(viewport=IPHONE if by_touch else DESKTOP, has_touch=by_touch)
    expect(visitor.open("seller?step=6")["meter"]).to_contain_text("29% of the best rule")
    drag_in_the_square(visitor, (0.45, 0.35), (0.65, 0.55), by_touch)
    drag_in_the_square(visitor, (0.2, 0.6), (0.2, 0.83), by_touch)
    expect(visitor["total-slider"]).to_have_value("120")
    expect(visitor["lone-slider"]).to_have_value("83")
    expect(visitor["meter"]).to_contain_text("100% of the best rule")
    expect(visitor["seller-answer"]).to_contain_text("Fan 1 pays 80 and fan 2 pays 34")


def test_the_price_follows_a_drag_and_the_keyboard(visitor):
    visitor.open().page.get_by_role("link", name="Be the seller").click()
    visitor.settle()["ask-slider"].press("ArrowRight")
    expect(visitor["meter"]).to_contain_text("6 × 26 = 156")
    # At a price of 45.6, a fan of 60 just breaks even: 60·(0.6·0.6 + 0.4).
    drag_in_the_square(visitor.open("seller?step=4&ask=50"), (0.69, 0.2), (0.6, 0.2), False)
    expect(visitor["ask-slider"]).to_have_value("46")


@pytest.mark.parametrize("viewport", [IPHONE, DESKTOP, OLD_PROJECTOR])
def test_a_clicker_leads_through_slides_that_fit_to_the_dashboard(arrive, viewport):
    projects = viewport is OLD_PROJECTOR
    visitor = arrive(viewport=viewport).open("seller" + "?projector=1" * projects)
    for _ in range(14):
        found = visitor.page.evaluate(INSPECT)
        assert (found["outside"], found["scrolling"]) == ([], []), visitor.page.url
        if projects:
            assert_is_a_slide(visitor, found["controls"])
        press(visitor)
    expect(visitor["pi-box"]).to_have_value("0.75")
    expect(visitor["c-box"]).to_have_value("0.4")
    expect(visitor.page).not_to_have_url(re.compile("seller|step|apart"))


def test_the_maths_is_remembered_but_a_link_does_not_choose_for_the_visitor(visitor):
    expect(visitor.open("?maths=1")["answer-key"]).to_be_visible()
    expect(visitor.open()["answer-key"]).to_be_hidden()
    visitor.click("Show the maths").click("Reset").open("audience")
    expect(visitor["checks"]).to_be_visible()
    expect(visitor["virtual-plot"]).to_be_visible()
    expect(visitor.click("Show the maths").open("audience")["checks"]).to_be_hidden()


def test_the_latex_can_be_copied(arrive):
    visitor = arrive(permissions=["clipboard-read", "clipboard-write"]).open("?maths=1")
    visitor["answer-key"].locator("summary").click()
    expect(visitor.click("Copy: LaTeX").page.locator("[data-copy=latex]")).to_have_text("Copied")
    assert r"900\theta^2 - 361" in visitor.page.evaluate("navigator.clipboard.readText()")


def test_an_example_opens_its_page_and_its_sentence_goes_with_its_settings(visitor):
    visitor.open()["preset"].select_option(label="A farmers' market")
    expect(visitor.settle()["n-box"]).to_be_visible()
    expect(visitor["story"]).to_contain_text("A few stalls")
    expect(visitor.type("n", "7")["story"]).to_be_hidden()
    visitor["preset"].select_option(label="5a · Gifted subscriptions")
    expect(visitor.settle()["menu"]).to_contain_text("Patron")
    expect(visitor.page.locator("[data-switch=maths]")).to_have_attribute("aria-pressed", "true")


@pytest.mark.parametrize("name", ["income", "virtual"])
def test_a_plot_that_is_left_out_for_calm_can_still_be_embedded(visitor, name):
    visitor.open(f"embed?page=audience&plot={name}")
    expect(visitor.page.locator(".plot:visible")).to_have_id(f"{name}-plot")


def test_a_first_answer_stands_and_choices_fit_a_thumb(arrive):
    visitor = arrive(viewport=IPHONE, has_touch=True).open("learn?lesson=allies")
    choices = visitor["choices"].locator("button")
    assert min(min(c.bounding_box()[s] for s in ("width", "height")) for c in choices.all()) >= 44
    choices.evaluate_all("buttons => [3, 0].forEach((n) => buttons[n].click())")
    expect(visitor.settle()["answer"]).to_contain_text("Not quite")
    choices.first.click(force=True)
    expect(visitor.settle()["answer"]).to_contain_text("Not quite")


def test_a_phones_tools_are_one_menu(arrive):
    visitor = arrive(viewport=IPHONE).open()
    expect(visitor["open-python"]).to_be_hidden()
    expect(visitor.click("Tools")["tools"].locator("button:visible")).to_have_count(6)
    expect(visitor.click("Show the maths")["tools"]).to_be_hidden()
