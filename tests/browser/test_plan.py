"""The 50-minute plan, followed with a clicker's keys alone."""

import re

import pytest
from playwright.sync_api import expect

from layouts.teaching.lessons import LESSONS
from layouts.teaching.plan import PLAN, ROOM, page_of
from tests.support.slides import assert_is_a_slide, press
from tests.support.visitor import FULL_HD, IPHONE, OLD_PROJECTOR

pytestmark = pytest.mark.slow


def stops_by_part():
    parts = {}
    for stop in PLAN["stops"]:
        parts.setdefault(stop["part"]["key"] if "part" in stop else list(parts)[-1], []).append(
            stop
        )
    return parts


PARTS = stops_by_part()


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
    for stop in PARTS[key]:
        expect(visitor["prompt"]).to_have_text(stop["title"])
        (slide,) = re.findall(r"plot=(\w+)", stop["view"])
        if slide == "lie":
            assert len(set(visitor.traces("lie")["payoff"]["y"]) - {None}) == 3
        elif slide == "table":
            expect(visitor["room-table"].locator("tbody tr")).to_have_count(30)
        assert_is_a_slide(visitor, stop["controls"])
        while visitor.page.locator("[data-next]:visible").count():
            assert slide != "demand" or "best price" not in visitor.traces("demand")
            assert_is_a_slide(press(visitor), stop["controls"])
        if slide == "demand":
            assert "best price" in visitor.traces("demand")
        elif slide == "earnings":
            expect(visitor["advice"]).to_contain_text("only if at least")
        press(visitor)


def follow_rounds(visitor, key):
    """Every press until the part ends. Returns the names of its slides."""
    seen = []
    first = PLAN["stops"].index(PARTS[key][0]) + 1
    own = [f"&stop={first + n}&" for n in range(len(PARTS[key]))]
    while "/room?" in visitor.page.url and any(stop in visitor.page.url for stop in own):
        seen.append(visitor["slide"].get_attribute("data-name"))
        assert_is_a_slide(visitor)
        # A press right after the start of a round counts as a slip.
        visitor.page.wait_for_timeout(700 * (seen[-1] == "open"))
        press(visitor)
    return seen


VOTES = ["open", "votes", "answer"] * 3
GAME = ["open", "actions", "groups", "totals", "forgone"]
SLIDES = {
    "join": [None],
    "exclusion": VOTES,
    "allies": VOTES,
    "pledge": ["ready", "open", "actions", "totals", "forgone"],
    "play": [*GAME, "comparison"] * 3,
    "poll": ["open", "demand"],
}


@pytest.mark.parametrize("viewport", [OLD_PROJECTOR, FULL_HD, IPHONE], ids=str)
def test_the_plan_needs_only_a_clicker(arrive, viewport):
    visitor = arrive(viewport=viewport).open("learn?s=2&pi=1&budget=40").go_to("Join the class")
    assert_is_a_slide(visitor)
    visitor.click("Try it with simulated students")
    for key, (first, *_) in PARTS.items():
        if page_of(first) == ROOM:
            assert follow_rounds(visitor, key) == SLIDES[key]
        else:
            (follow_lesson if key in LESSONS else follow_stops)(visitor, key)
    expect(visitor["plan"]).to_be_visible()


def test_with_no_room_the_plan_goes_on_by_a_show_of_hands(arrive):
    visitor = arrive(viewport=OLD_PROJECTOR)
    visitor.page.route(
        "**/api/rooms", lambda route: route.fulfill(status=503, json={"error": "Off"})
    )
    visitor.open("room?part=join")
    expect(visitor["no-room-cause"]).to_have_text("Off")
    press(visitor)
    for key in ("exclusion", "allies"):
        follow_lesson(visitor, key)
    expect(visitor["prompt"]).to_have_text(PARTS["sweep"][0]["title"])


@pytest.mark.parametrize("viewport", [OLD_PROJECTOR, IPHONE], ids=str)
def test_the_lessons_outside_the_plan_are_slides_too(arrive, viewport):
    visitor = arrive(viewport=viewport)
    for key in [key for key in LESSONS if key not in PARTS]:
        follow_lesson(visitor.open(f"learn?lesson={key}&projector=1"), key)


def test_a_clicker_goes_back_and_works_after_a_hand_on_a_slider(arrive):
    visitor = arrive(viewport=OLD_PROJECTOR).open("?part=sweep&projector=1")
    visitor.drag("pi", 0.1, 0.3, steps=3)
    expect(press(visitor, "ArrowRight")["place"]).to_have_text(f"9 of {len(PLAN['stops'])}")
    visitor["pi-slider"].focus()
    expect(press(visitor, "PageUp")["pi-box"]).to_have_value("0")
    expect(press(visitor, "PageUp")["slide"]).to_have_text(PARTS["allies"][-1]["title"])
    expect(press(visitor, "ArrowLeft")["slide"]).to_have_text(PARTS["allies"][-2]["title"])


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


@pytest.mark.parametrize(
    ("link", "name", "words"),
    [
        ("?part=sweep&step=5", "lie-caption", "His true type is 0.8"),
        ("?pi=1/3&c=1/4&part=sweep&step=2&plot=regions", "settings", "π = 1/3"),
        ("learn?part=crowds&step=2", "step", "what share of the optimal profit"),
        ("room?part=play&step=3", "slide", "from fees and bids"),
        ("?part=play", "notice", "no such stop"),
    ],
)
def test_a_released_link_to_a_part_opens_its_stop(visitor, link, name, words):
    expect(visitor.open(link)[name]).to_contain_text(words)


def test_with_no_answers_the_plan_shows_an_invented_example_and_leaves_her_upload(visitor):
    visitor.open("data").upload("Name,Amount\n" + "Private Person,987\n" * 20)
    expect(visitor["advice"]).to_contain_text("987")
    visitor.open("room?part=poll")
    press(visitor).page.wait_for_timeout(800)
    press(press(visitor))
    expect(visitor["made-up"]).to_have_text("Invented answers: nobody answered the poll.")
    visitor.open("data?part=price&step=4")
    expect(visitor["room-table"].locator("tbody tr")).to_have_count(60)
    assert "Private Person" not in visitor.page.inner_text("body")
    expect(visitor.open("data")["advice"]).to_contain_text("987")
