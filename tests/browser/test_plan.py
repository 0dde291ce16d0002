"""The 50-minute plan, followed with a clicker's keys alone."""

import pytest
from playwright.sync_api import expect

from layouts.teaching.lessons import LESSONS
from layouts.teaching.plan import PLAN, ROOM
from tests.support.slides import assert_is_a_slide, press
from tests.support.visitor import FULL_HD, IPHONE, OLD_PROJECTOR

pytestmark = pytest.mark.slow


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
        if slide == "lie":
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


def follow_rounds(visitor, key):
    """Every press until the part ends. Returns the names of its slides."""
    seen = []
    while "/room?" in visitor.page.url and f"part={key}&" in visitor.page.url:
        seen.append(visitor["slide"].get_attribute("data-name"))
        assert_is_a_slide(visitor)
        press(visitor)
    return seen


VOTES = ["open", "votes", "answer"] * 3
GAME = ["open", "actions", "groups", "totals", "forgone"]
SLIDES = {
    "join": [None],
    "exclusion": VOTES,
    "allies": VOTES,
    "play": ["ready", *GAME, *GAME, "comparison", *GAME, "comparison"],
    "poll": ["open", "demand"],
}


@pytest.mark.parametrize("viewport", [OLD_PROJECTOR, FULL_HD, IPHONE], ids=str)
def test_the_plan_needs_only_a_clicker(arrive, viewport):
    visitor = arrive(viewport=viewport).open("learn?s=2&pi=1&budget=40").go_to(PLAN["join"].title)
    assert_is_a_slide(visitor)
    visitor.click("Try it with simulated students")
    for key, part in PLAN.items():
        if part.page == ROOM:
            assert follow_rounds(visitor, key) == SLIDES[key]
        else:
            (follow_stops if part.stops else follow_lesson)(visitor, key)
    expect(visitor["plan"]).to_be_visible()


def test_with_no_room_the_plan_goes_on_by_a_show_of_hands(arrive):
    visitor = arrive(viewport=OLD_PROJECTOR)
    visitor.page.route(
        "**/api/rooms", lambda route: route.fulfill(status=503, json={"error": "Off"})
    )
    visitor.open("room?part=join")
    for key in ("exclusion", "allies"):
        expect(visitor["no-room-cause"]).to_have_text("Off")
        follow_lesson(press(visitor), key)
    expect(visitor["prompt"]).to_have_text(PLAN["sweep"].stops[0].prompt)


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
    expect(press(visitor, "PageUp")["slide"]).to_have_text(PLAN["allies"].stops[-1].prompt)
    expect(press(visitor, "ArrowLeft")["slide"]).to_have_text(PLAN["allies"].stops[-2].prompt)


def test_a_choice_leaves_no_hint_on_the_next_question(visitor):
    visitor.open("learn?lesson=allies&projector=1").click("Both")
    expect(press(visitor)["step"]).to_contain_text("Who is served now?")
    assert not visitor.page.locator("#step :focus").count()


def test_the_code_of_a_lesson_opens_its_question_unanswered(visitor):
    visitor.open("learn?part=allies&step=2&reveal=1&projector=1").click("QR code")
    expect(visitor["link"]).to_have_text(f"{visitor.site}learn?lesson=allies&step=2")


def test_a_lessons_economy_stays_in_the_lesson(visitor):
    visitor.open("learn").click("Why exclude anyone?")
    expect(visitor["step"]).to_contain_text("Why exclude anyone?")
    expect(visitor.go_to("Allocation")["profit"]).to_have_text("0.1045")
    expect(visitor.go_to("Learn")["lessons"]).to_be_visible()
