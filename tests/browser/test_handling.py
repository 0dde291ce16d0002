"""Mouse and fingers: the dot, sliders, axes and the dock."""

import pytest
from playwright.sync_api import expect

from tests.support.visitor import IPHONE

pytestmark = pytest.mark.slow

TOUCH = {"viewport": IPHONE, "has_touch": True, "is_mobile": True}
# A phone, and a laptop, a projector and a phone at 200% zoom.
SMALL_WINDOWS = [(390, 844), (390, 664), (683, 384), (512, 384), (195, 422)]
COVERED = """(ids) => ids.filter((id) => {
  const element = document.getElementById(id);
  const { left, top, width, height } = element.getBoundingClientRect();
  return [0.04, 0.96].some((share) =>
    !element.contains(document.elementFromPoint(left + width / 2, top + share * height))
  );
})"""


def swipe(visitor, start, end, steps=8):
    screen = visitor.page.context.new_cdp_session(visitor.page)

    def touch(kind, *points):
        fingers = [{"x": x, "y": y} for x, y in points]
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})

    touch("touchStart", start)
    for step in range(1, steps + 1):
        touch("touchMove", [a + (b - a) * step / steps for a, b in zip(start, end, strict=True)])
    touch("touchEnd")
    visitor.page.wait_for_timeout(200)
    return visitor.settle()


def point_in(locator, across, up):
    box = locator.bounding_box()
    return box["x"] + across * box["width"], box["y"] + (1 - up) * box["height"]


def in_regions(visitor, across, up):
    return point_in(visitor["regions-plot"].locator(".nsewdrag"), across, up)


def test_the_mouse_drags_the_dot_and_all_follows_before_it_lets_go(visitor):
    mouse = visitor.open("?pi=1&c=0").page.mouse
    mouse.move(*in_regions(visitor, 0.8, 0.75))
    mouse.down()
    mouse.move(*in_regions(visitor, 0.6, 0.9), steps=5)
    expect(visitor["outcome"]).to_contain_text("Buyer 2 is served alone and pays 0.6.")
    assert visitor.settle().traces("chance")["buyer 2"]["y"] == pytest.approx([0.9])
    mouse.move(*in_regions(visitor, 1.3, -0.2), steps=2)
    mouse.up()
    assert [visitor[f"{key}-box"].input_value() for key in ("t1", "t2")] == ["1", "0"]
    expect(visitor["t1-slider"]).to_have_value("1")


def test_a_finger_drags_the_dot_and_scrolls_elsewhere(arrive):
    visitor = arrive(**TOUCH).open()
    swipe(visitor, in_regions(visitor, 0.8, 0.75), in_regions(visitor, 0.8, 0.2))
    expect(visitor["t2-box"]).to_have_value("0.2")
    assert visitor.page.evaluate("scrollY") == 0
    swipe(visitor, in_regions(visitor, 0.2, 0.3), in_regions(visitor, 0.2, 0.9))
    expect(visitor["t2-box"]).to_have_value("0.2")
    assert visitor.page.evaluate("scrollY") > 100


@pytest.mark.parametrize("key", ["pi", "t1"])
def test_only_a_sideways_swipe_or_a_tap_moves_a_slider(arrive, key):
    visitor = arrive(**TOUCH).open()
    slider, box = visitor[f"{key}-slider"], visitor[f"{key}-box"]
    into_view = "slider => slider.closest('#page') && slider.scrollIntoView({ block: 'center' })"
    slider.evaluate(into_view)
    before, requests = (slider.input_value(), box.input_value()), len(visitor.callbacks())
    x, y = point_in(slider, 0.2, 0.5)
    swipe(visitor, (x, y), (x + 5, y - 70))
    assert (slider.input_value(), box.input_value()) == before
    assert all(not r.post_data_json["given"]["query"] for r in visitor.callbacks()[requests:])
    visitor.open()
    slider.evaluate(into_view)
    swipe(visitor, point_in(slider, 0.6, 0.5), point_in(slider, 1, 0.5))
    expect(box).to_have_value("1")
    visitor.page.touchscreen.tap(*point_in(slider, 0.02, 0.5))
    expect(box).to_have_value("0")


def test_an_axis_holds_during_and_after_a_drag_and_is_fitted_to_what_is_typed(visitor):
    def top():
        return visitor["payment-plot"].evaluate("plot => plot.layout.yaxis.range[1]")

    visitor.open("?pi=1")
    seen = {top()}
    visitor.drag("pi", 0.98, 0.5, steps=10, each=lambda: seen.add(top()))
    assert seen == {0.8}
    visitor.settle()
    assert top() == 0.8
    visitor.type("pi", "0.49")
    assert top() == pytest.approx(0.4)


def test_a_plot_does_not_bounce_as_the_words_below_it_change_during_a_drag(visitor):
    def height():
        return visitor["regions-plot"].bounding_box()["height"]

    visitor.open("?c=1/4&pi=0.3")
    at_rest, seen = height(), []
    visitor.drag("pi", 0.3, 0.7, steps=16, each=lambda: seen.append(height()))
    assert seen == sorted(seen, reverse=True)
    assert seen[-1] < at_rest
    visitor.type("pi", "0.3")
    assert height() == at_rest


def test_a_held_axis_makes_room_once_the_hand_pauses(visitor):
    visitor.open("?pi=0").page.mouse.move(*point_in(visitor["pi-slider"], 0.02, 0.5))
    visitor.page.mouse.down()
    visitor.page.mouse.move(*point_in(visitor["pi-slider"], 1, 0.5), steps=3)
    visitor.until("document.getElementById('payment-plot').layout.yaxis.range[1] > 0.7")
    assert max(filter(None, visitor.traces("payment")["M"]["y"])) == pytest.approx(89 / 128)


@pytest.mark.parametrize(("width", "height"), SMALL_WINDOWS)
def test_a_plot_and_its_controls_fit_on_screen_together(arrive, width, height):
    visitor = arrive(**TOUCH | {"viewport": {"width": width, "height": height}})
    for address, plot, *controls in (
        ("", "regions", "t1-slider", "t2-slider", "pi-slider"),
        ("", "lie", "report-slider"),
        ("benchmarks", "regimes", "pi-slider"),
        ("audience", "chance", "n-slider"),
        ("schemes", "payoff", "type-slider", "price-slider", "extra-slider"),
        ("learn?lesson=allies&step=2", "lesson", "t2-slider"),
    ):
        visitor.open(address)
        if plot == "lie":
            visitor["explanation"].evaluate("details => details.open = true")
        visitor[f"{plot}-plot"].evaluate("plot => plot.scrollIntoView()")
        assert visitor.settle().page.evaluate(COVERED, [f"{plot}-plot", *controls]) == []
        assert visitor.page.evaluate("document.documentElement.scrollWidth") <= width, address


def test_a_phone_opens_on_the_action_and_folds_its_dock(arrive):
    visitor = arrive(**TOUCH)
    assert visitor.open("schemes").page.evaluate(COVERED, ["payoff-plot", "round-button"]) == []
    assert visitor.open().page.evaluate(COVERED, ["regions-plot", "pi-slider", "c-slider"]) == []
    expect(visitor.click("Settings")["pi-slider"]).to_be_hidden()
    assert visitor["rail"].bounding_box()["height"] < 40
    expect(visitor.click("Settings")["pi-slider"]).to_be_visible()


def test_the_next_question_is_in_view_on_a_short_phone(arrive):
    visitor = arrive(**TOUCH | {"viewport": {"width": 320, "height": 480}})
    visitor.open("learn?lesson=exclusion").click("About 1/2")
    visitor["lesson-caption"].scroll_into_view_if_needed()
    expect(visitor.click("Next step")["step"]).to_contain_text("How much of the value")
    assert visitor.page.evaluate(COVERED, ["step"]) == []


def test_an_axis_title_returns_to_its_place_when_a_legend_goes(visitor):
    def depth():
        title, ticks = (visitor["regions-plot"].locator(s).first for s in (".xtitle", ".xtick"))
        return title.bounding_box()["y"] - ticks.bounding_box()["y"]

    usual = visitor.open() and depth()
    visitor["overlays"].locator("summary").click()
    for _ in range(2):
        for name in ("First best", "Myerson", "Cornelli"):
            visitor.click(name)
    assert depth() == pytest.approx(usual, abs=1)


def tap_in_dock(visitor, name):
    """Playwright's own tap would scroll the page too."""
    visitor[name].evaluate(
        """(box) => dials.scrollBy(
            0, box.getBoundingClientRect().top - dials.getBoundingClientRect().top - 8)"""
    )
    visitor.page.touchscreen.tap(*point_in(visitor[name], 0.5, 0.5))
    expect(visitor[name]).to_be_focused()


def test_typing_in_the_dock_leaves_the_page_where_it_is(arrive):
    visitor = arrive(**TOUCH).open()
    tap_in_dock(visitor, "c-box")
    before = visitor.settle().page.evaluate("scrollY")
    visitor["c-box"].press_sequentially("00000")
    assert visitor.settle().page.evaluate("scrollY") == before


@pytest.mark.parametrize("height", [844, 480], ids=["whole screen", "above a keyboard"])
def test_a_control_its_message_and_its_plot_are_on_screen_together(arrive, height):
    visitor = arrive(**TOUCH).open()
    tap_in_dock(visitor, "c-box")
    visitor.page.set_viewport_size({"width": 390, "height": height})
    expect(visitor.type("c", "a quarter")["c-error"]).to_be_visible()
    assert visitor.page.evaluate(COVERED, ["c-box", "c-error", "regions-plot"]) == []


def test_the_dock_can_grow(arrive):
    visitor = arrive(**TOUCH).open()
    before = visitor["rail"].bounding_box()["height"]
    assert visitor.click("More room")["rail"].bounding_box()["height"] > 2 * before
