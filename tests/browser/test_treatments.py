"""One room through a whole class, on a network that fails."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.classes import (
    assert_is_accessible,
    in_the_menu,
    join,
    open_room,
    play_with_the_class,
    send,
)
from tests.support.slides import assert_is_a_slide, press
from tests.support.visitor import OLD_PROJECTOR

pytestmark = pytest.mark.slow


def start(lecturer, game):
    lecturer.settle()["choice"].select_option(label=game)
    return press(lecturer)


def test_two_treatments_with_the_same_phones(arrive):
    lecturer, code = open_room(arrive, viewport=OLD_PROJECTOR)
    phones = [join(arrive, code) for _ in range(2)]
    start(lecturer, "Contributions")
    phones[0]["amount-0"].fill("10")
    expect(phones[0]["preview"]).to_contain_text("if the others pledge 15 in all")
    for phone, pledge in zip(phones, ("10", "15"), strict=True):
        send(phone, pledge)
    for _ in range(3):
        assert_is_a_slide(press(lecturer))
    expect(phones[0]["result"]).to_contain_text("Your group pledged 25 and needed 25")

    # Seven hours into the class, she changes the cost.
    lecturer.page.evaluate(
        """localStorage["clubgood:rooms"] = JSON.stringify(
          JSON.parse(localStorage["clubgood:rooms"]).map((room) => ({ ...room, since: 0 })))"""
    )
    press(lecturer)["change"].click()
    play_with_the_class(lecturer.settle().type("c", "0.4"))
    expect(lecturer["code"]).to_have_text(code)
    expect(lecturer["economy"]).to_contain_text("cost 40")
    assert_is_a_slide(lecturer.settle())
    assert_is_a_slide(press(lecturer))
    for phone in phones:
        expect(phone["title"]).to_have_text("Round 2: Contributions")
        expect(phone["brief"]).to_contain_text("is now 40; it was 25.")
        assert_is_accessible(send(phone, "20"))
    for _ in range(4):
        press(lecturer)
    expect(lecturer["slide"]).to_contain_text(re.compile("1. Contributions, cost 25.*cost 40"))
    assert_is_a_slide(lecturer)
    lecturer["saving"].locator("summary").click()
    assert b"cost 40" in lecturer.saved(lecturer.page.get_by_role("button", name="SVG"))
    worth = 0.375 * float(phones[0]["result"].locator("td").first.inner_text())
    expect(phones[0].page.locator(".type strong").first).to_be_visible()
    payoff = float(phones[0].page.inner_text("#result .type strong").replace("−", "-"))
    assert payoff == pytest.approx(worth - 20, abs=0.006)
    expect(phones[0]["total"]).to_contain_text("Total")


def test_a_phone_shows_what_a_bid_buys(arrive):
    lecturer, code = open_room(arrive)
    phone = join(arrive, code)
    start(lecturer, "Exclusivity bids")
    phone["amount-0"].fill("4")
    phone["amount-1"].fill("45")
    expect(phone["preview"]).to_contain_text("Your bid buys nothing here: it takes a price of 4.17")
    slider = phone.page.get_by_label("Your price, slider")
    for key in ("ArrowRight", "ArrowLeft"):
        slider.press(key)
    expect(phone["amount-0"]).to_have_value("4.17")
    expect(phone["preview"]).to_have_text(re.compile(r"^If the others .* about 8\d% .* 45 more"))


def test_an_answer_that_was_lost_is_said_to_be_lost_in_the_next_round(arrive):
    lecturer, code = open_room(arrive)
    phone = join(arrive, code)
    start(lecturer, "Price poll")
    expect(phone["amount-0"]).to_be_visible()
    phone.page.context.set_offline(True)
    phone["amount-0"].fill("$5")
    phone["send"].click()
    expect(phone["action-error"]).to_contain_text("Not stored yet")
    lecturer.page.wait_for_timeout(800)
    start(press(press(lecturer)), "Price poll")
    phone.page.context.set_offline(False)
    expect(phone["title"]).to_contain_text("Round 2")
    expect(phone["lost"]).to_contain_text("answer for round 1 was lost")
    expect(send(phone, "5 €")["stored"]).to_have_text("✓ Stored: 5.")


@pytest.mark.parametrize("status", [403, 404, 429])
def test_a_proxys_refusal_costs_neither_key_nor_seat(arrive, status):
    lecturer, code = open_room(arrive)
    phone = join(arrive, code)
    name = phone["name"].inner_text()
    for device in (lecturer, phone):
        device.page.route("**/api/**", lambda r: r.fulfill(status=status, json={"error": "Nope."}))
        device.page.reload()
        expect(device["connection"]).to_contain_text("Nope.")
        device.page.unroute("**/api/**")
        expect(device["connection"]).to_be_empty()
    expect(phone["name"]).to_have_text(name)
    expect(lecturer["code"]).to_have_text(code)
    assert not any(
        "authorization" in request.headers for request in lecturer.requests + phone.requests
    )


def test_a_second_device_carries_on_the_plan_and_its_reveal_reaches_the_projector(arrive):
    laptop = arrive(permissions=["clipboard-read", "clipboard-write"]).open("room?part=join")
    code = laptop["code"].inner_text()
    phone = join(arrive, code)
    in_the_menu(laptop, "Copy the private link")
    link = in_the_menu(laptop, "Close").page.evaluate("navigator.clipboard.readText()")
    tablet = arrive().open(link.removeprefix(laptop.site)).open("room?part=allies")
    expect(press(tablet)["corner-code"]).to_have_text(code)
    phone.click("Nobody")
    expect(phone["stored"]).to_contain_text("Stored")
    tablet.page.wait_for_timeout(1000)  # A quicker second press counts as a slip.
    expect(press(tablet).page.locator(".tally strong").first).to_have_text("1")
    expect(laptop.page.locator(".tally strong").first).to_have_text("1")
    press(tablet)
    expect(laptop["slide"]).to_contain_text("The answer is “Nobody”")
    press(laptop)
    expect(phone["controls"]).to_contain_text("Who is served now?")
    expect(press(laptop, "PageUp")["slide"]).to_contain_text("The answer is “Nobody”")


def test_a_rehearsal_survives_a_double_press_and_leaves_the_plan_with_its_students(arrive):
    lecturer = arrive().open("room?part=join").click("Try it with simulated students")
    lecturer.page.evaluate("window.now = 0; performance.now = () => now")
    press(lecturer).page.keyboard.press("PageDown")
    expect(lecturer.settle()["slide"]).to_have_attribute("data-name", "open")
    lecturer.page.evaluate("now = 5000")
    expect(press(lecturer)["slide"]).to_have_attribute("data-name", "votes")
    in_the_menu(in_the_menu(lecturer, "Remove the simulated students"), "Close")
    expect(lecturer["next"]).to_have_text("Start →")


def test_a_message_of_no_connection_goes_when_the_server_is_back(arrive):
    lecturer, _ = open_room(arrive)
    lecturer.page.context.set_offline(True)
    lecturer["next"].click()
    expect(lecturer["failure"]).to_contain_text("no connection")
    lecturer.page.context.set_offline(False)
    expect(lecturer["failure"]).to_be_empty()
