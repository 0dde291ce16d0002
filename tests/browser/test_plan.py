"""The 50-minute plan, followed with a clicker's keys alone."""

from urllib.parse import parse_qs, urlsplit

import pytest
from playwright.sync_api import expect

from layouts.teaching.lessons import LESSONS
from layouts.teaching.plan import PLAN
from tests.support.visitor import FULL_HD, IPHONE, OLD_PROJECTOR

CLASS = "Name,Most you would pay\n" + "".join(f"Student {n},{2 + n * 7 % 17}\n" for n in range(30))
# What a slide shows: its smallest type, and anything that scrolls or lies beyond the window.
INSPECT = """() => {
  const root = document.querySelector("dialog[open]") ?? document.body;
  const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT);
  const [sizes, outside] = [[], []];
  while (walker.nextNode()) {
    const { parentElement: holder, textContent: words } = walker.currentNode;
    const hidden = holder.closest(".unseen, .skip, option, #js-plotly-tester");
    if (!words.trim() || hidden || !holder.checkVisibility()) continue;
    const box = holder.getBoundingClientRect();
    const frame = holder.closest(".plot")?.getBoundingClientRect() ??
      { left: 0, top: 0, right: innerWidth, bottom: innerHeight };
    sizes.push([parseFloat(getComputedStyle(holder).fontSize), words]);
    const beyond = Math.max(
      frame.left - box.left, frame.top - box.top, box.right - frame.right, box.bottom - frame.bottom
    );
    if (beyond > 3) outside.push(words);
  }
  const scrolling = [document.documentElement, ...root.querySelectorAll("*")].filter((part) =>
    (part === document.documentElement || /auto|scroll/.test(getComputedStyle(part).overflowY)) &&
    (part.scrollHeight > part.clientHeight + 1 || part.scrollWidth > part.clientWidth + 1)
  );
  const controls = [...root.querySelectorAll(".control")].filter((part) => part.checkVisibility());
  return {
    smallest: sizes.sort(([a], [b]) => a - b)[0],
    outside,
    scrolling: scrolling.map((part) => part.id || part.className || part.tagName),
    controls: controls.map((part) => part.dataset.key).sort(),
  };
}"""


def press(visitor, key="PageDown"):
    before = visitor.page.inner_text("body")
    visitor.page.keyboard.press(key)
    for _ in range(600):
        if visitor.settle().page.inner_text("body") != before:
            break
        visitor.page.wait_for_timeout(50)
    visitor.page.wait_for_timeout(100)
    return visitor.settle()


def assert_is_a_slide(visitor, controls):
    found = visitor.page.evaluate(INSPECT)
    size, words = found.pop("smallest")
    assert size >= (24 if visitor.page.viewport_size["width"] > 1000 else 9.5), words
    assert found == {"outside": [], "scrolling": [], "controls": sorted(controls)}, visitor.page.url


def encoded_links(visitor):
    requests = (request.post_data_json["given"] for request in visitor.callbacks())
    return [request["link"] for request in requests if "link" in request]


def follow_lesson(visitor, key):
    for step in LESSONS[key].steps:
        expect(visitor["step"]).to_contain_text(step.question)
        expect(visitor["answer"]).to_be_empty()
        assert not visitor.page.locator("#choices :is(:focus, .right, [aria-pressed=true])").count()
        assert_is_a_slide(visitor, step.change)
        expect(press(visitor)["answer"]).to_contain_text("The answer is")
        assert_is_a_slide(visitor, step.change)
        press(visitor)


def follow_stops(visitor, key):
    for stop in PLAN[key].stops:
        expect(visitor["prompt"]).to_have_text(stop.prompt)
        slide = stop.settings["plot"]
        if stop.settings.get("qr") == "1":
            expect(visitor["qr"]).to_be_visible()
            link = urlsplit(encoded_links(visitor)[-1])
            assert (link.path, parse_qs(link.query).keys()) == (
                "/schemes",
                {"pi", "c", "phi1", "phi2"},
            )
        elif slide == "lie":
            assert len(set(visitor.traces("lie")["payoff"]["y"]) - {None}) == 3
        elif slide == "table":
            expect(visitor["room-table"].locator("tbody tr")).to_have_count(30)
        assert_is_a_slide(visitor, stop.controls)
        while visitor.page.locator("[data-next]:visible").count():
            assert slide != "demand" or "best price" not in visitor.traces("demand")
            assert_is_a_slide(press(visitor), stop.controls)
        if slide == "demand":
            assert "best price" in visitor.traces("demand")
        elif slide == "earnings":
            expect(visitor["advice"]).to_contain_text("only if at least")
        press(visitor)


@pytest.mark.parametrize("viewport", [OLD_PROJECTOR, FULL_HD, IPHONE], ids=str)
def test_the_plan_needs_only_a_clicker(arrive, viewport):
    visitor = arrive(viewport=viewport).open("data?s=2&pi=1&budget=40")
    visitor.upload(CLASS)
    expect(visitor["advice"]).to_be_visible()
    visitor.go_to("Learn").go_to(PLAN["exclusion"].title)
    for key, part in PLAN.items():
        (follow_stops if part.stops else follow_lesson)(visitor, key)
    expect(visitor["plan"]).to_be_visible()


@pytest.mark.parametrize("viewport", [OLD_PROJECTOR, IPHONE], ids=str)
def test_the_lessons_outside_the_plan_are_slides_too(arrive, viewport):
    visitor = arrive(viewport=viewport)
    for key in [key for key in LESSONS if key not in PLAN]:
        follow_lesson(visitor.open(f"learn?lesson={key}&projector=1"), key)


def test_a_clicker_goes_back_and_works_after_a_hand_on_a_slider(arrive):
    visitor = arrive(viewport=OLD_PROJECTOR).open("?part=sweep&projector=1")
    visitor.drag("pi", 0.1, 0.3, steps=3)
    expect(press(visitor, "ArrowRight")["place"]).to_have_text("2 of 5")
    visitor["pi-slider"].focus()
    expect(press(visitor, "PageUp")["pi-box"]).to_have_value("0")
    expect(press(visitor, "PageUp")["answer"]).to_contain_text("It falls")
    expect(press(visitor, "ArrowLeft")["answer"]).to_be_empty()


def test_a_choice_leaves_no_hint_on_the_next_question(visitor):
    visitor.open("learn?lesson=allies&projector=1").click("Both")
    expect(press(visitor)["step"]).to_contain_text("Who is served now?")
    assert not visitor.page.locator("#step :focus").count()


def test_the_code_of_a_lesson_opens_its_question_unanswered(visitor):
    visitor.open("learn?part=allies&step=2&reveal=1&projector=1").click("QR code")
    expect(visitor["link"]).to_have_text(f"{visitor.site}learn?lesson=allies&step=2")


def test_a_lessons_economy_stays_in_the_lesson(visitor):
    visitor.open().go_to("New here? Take the first lesson.")
    expect(visitor["step"]).to_contain_text("Why exclude anyone?")
    expect(visitor.go_to("Allocation")["profit-note"]).to_have_text("exactly 1129/10800")
    expect(visitor.go_to("Learn")["lessons"]).to_be_visible()
