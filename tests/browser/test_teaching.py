import re

import pytest
from playwright.sync_api import expect

from tests.support.visitor import DESKTOP

pytestmark = pytest.mark.slow


def test_a_lesson_asks_then_moves_the_controls_and_answers(visitor, arrive):
    visitor.open("learn").click("A fixed cost")
    expect(visitor["c-box"]).to_have_value("0")
    expect(visitor["answer"]).to_be_empty()
    visitor.click("Both")
    expect(visitor["answer"]).to_contain_text("Not quite. The answer is “Nobody”")
    expect(visitor["c-slider"]).to_have_value("0.5")
    assert max(visitor.traces("lesson")["nobody"]["x"]) == 0.75
    visitor.click("Next step")
    expect(visitor.page).to_have_url(re.compile("step=2"))
    colleague = arrive().open(visitor.page.url.removeprefix(visitor.site)).click("Both")
    expect(colleague["answer"]).to_contain_text("Right")


def test_a_bare_link_opens_its_step_with_the_answer_covered(visitor):
    visitor.open("learn?lesson=ironing&step=2")
    expect(visitor["dist-box"]).to_have_value("humps")
    assert "ironed" not in visitor.traces("lesson")
    assert "ironed" in visitor.click("A lottery").traces("lesson")


def test_learn_opens_on_the_lessons_with_the_glossary_folded(visitor):
    expect(visitor.open("learn?maths=1")["lessons"]).to_contain_text("a keener rival is good news")
    expect(visitor.page.locator(".glossary")).to_be_hidden()
    visitor["glossary"].locator("summary").click()
    expect(visitor.page.locator(".glossary mjx-container svg").first).to_be_visible()


def test_projector_mode_turns_plots_with_the_arrow_keys(visitor):
    thin = visitor.open().traces("payment")["M"]["line"]["width"]
    visitor.click("Projector").page.keyboard.press("ArrowRight")
    expect(visitor.page.locator(".plot:visible")).to_have_id("payment-plot")
    assert visitor.settle().traces("payment")["M"]["line"]["width"] > 2 * thin
    visitor.type("pi", "1")
    assert list(visitor.callbacks()[-1].response().json()["plots"]) == ["payment"]
    visitor.page.keyboard.press("Escape")
    expect(visitor.page.locator(".plot:visible")).to_have_count(4)
    visitor.until("document.getElementById('regions-plot').data.every(t => t.name !== 'both')")


def test_the_play_button_sweeps_a_slider_until_stopped(visitor):
    sweep = visitor.open().page.get_by_role("button", name="Sweep π")
    sweep.click()
    expect(visitor["regime"]).to_have_text("for both or neither")
    expect(visitor["regime"]).not_to_have_text("for both or neither")
    sweep.click()
    stopped = visitor.settle()["pi-box"].input_value()
    visitor.page.wait_for_timeout(300)
    expect(visitor["pi-box"]).to_have_value(stopped)


def test_the_embed_code_works_in_a_course_page(visitor, browser, tmp_path):
    visitor.open("?pi=3/8")["chance-figure"].locator("summary").click()
    visitor["chance-figure"].get_by_role("button", name="Embed code").click()
    expect(visitor["qr"]).to_be_visible()
    course = tmp_path / "course.html"
    course.write_text(visitor["embed"].inner_text())
    page = browser.new_page(viewport=DESKTOP)
    page.goto(course.as_uri())
    frame = page.frame_locator("iframe")
    expect(frame.locator("#chance-caption")).to_contain_text("30% alone")
    frame.locator("#pi-slider").press("End")
    expect(frame.locator("#chance-caption")).to_contain_text("100% alone")
    expect(frame.locator(".plot:visible")).to_have_count(1)
    page.close()


@pytest.mark.parametrize(
    ("kind", "content"),
    [
        ("SVG", b"<svg"),
        ("PNG", b"\x89PNG"),
        ("CSV", b'"both",1.0,0.8333333333'),
        ("TikZ", rb"\frac{19}{30}"),
    ],
)
def test_each_download(visitor, kind, content):
    assert content in visitor.open().download("regions", kind)


def test_copy_as_python_fills_the_clipboard(arrive):
    visitor = arrive(permissions=["clipboard-read", "clipboard-write"]).open("?pi=3/8")
    visitor.click("Copy as Python")
    expect(visitor.page.locator("[data-copy=python]")).to_have_text("Copied")
    copied = visitor.page.evaluate("navigator.clipboard.readText()")
    for part in ("`pip install .`", "from clubgood import", "from_pi(pi=3/8, cost=1/4"):
        assert part in copied
