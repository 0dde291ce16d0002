"""A live class: one projector and several phones."""

import csv
import io
import re

import pytest
from playwright.sync_api import expect

from tests.support import servers
from tests.support.classes import assert_is_accessible, in_the_menu, join, open_room, send
from tests.support.rooms import PHONE_FILES
from tests.support.slides import assert_is_a_slide, press
from tests.support.visitor import IPHONE, OLD_PROJECTOR

pytestmark = pytest.mark.slow


def test_a_whole_class_with_a_latecomer_a_reload_and_a_dropout(arrive):
    lecturer, code = open_room(arrive, "?pi=3/8", viewport=OLD_PROJECTOR)
    expect(lecturer["arrivals"]).to_have_text("No phone has arrived yet.")
    expect(lecturer["advice"]).to_contain_text("--host 0.0.0.0")
    assert_is_a_slide(lecturer)
    assert_is_accessible(lecturer)
    first = join(arrive, code)
    expect(lecturer["arrivals"]).to_have_text("The first phone has arrived.")
    reloader, dropout = join(arrive, code, color_scheme="dark"), join(arrive, code)
    expect(first["state"]).to_contain_text("Wait for the first round")

    lecturer["choice"].select_option(label="Optimal mechanism")
    expect(press(lecturer)["count"]).to_have_text("0 of 3 acted")
    expect(dropout["title"]).to_have_text("Round 1: Optimal mechanism")
    dropout.page.close()
    latecomer = arrive(viewport=IPHONE).open("join")
    latecomer["code"].fill("BBBBBB")
    expect(latecomer.click("Join")["join-error"]).to_contain_text("no such room")
    latecomer["code"].fill(f" {code.lower()}")
    expect(send(latecomer.click("Join"), "100")["stored"]).to_have_text("✓ Stored: 100.")
    expect(send(first, "72,5")["stored"]).to_have_text("✓ Stored: 72.5.")
    expect(send(first, "101")["action-error"]).to_contain_text("from 0 to 100")
    expect(first["stored"]).to_have_text("Not sent yet. 72.5 still stands.")
    assert not re.search("[πφθ]", first.page.inner_text("body"))
    assert_is_accessible(first)

    own_type, name = reloader.page.inner_text(".type strong"), reloader["name"].inner_text()
    send(reloader, own_type).page.reload()
    expect(reloader["stored"]).to_have_text(f"✓ Stored: {own_type}.")
    expect(reloader["name"]).to_have_text(name)
    lecturer.page.reload()
    expect(lecturer["count"]).to_have_text("3 of 4 acted")

    expect(press(lecturer.settle())["title"]).to_have_text("Optimal mechanism: what each type did")
    drawn = lecturer.page.locator(".plot").evaluate("plot => plot.data.at(-1).y")
    assert sorted(drawn) == sorted([72.5, 100, float(own_type)])
    assert_is_accessible(lecturer)
    expect(reloader["result"]).to_contain_text("forgoes 0 points on average. That ranks you 1 of 3")
    assert_is_accessible(reloader)
    for heading in ("who was served", "profit and welfare", "what deviating cost"):
        expect(press(lecturer)["title"]).to_contain_text(heading)
        assert_is_a_slide(lecturer)
    lecturer.page.reload()
    expect(lecturer["slide"]).to_contain_text(name)

    lecturer.settle()["open-menu"].click()
    lecturer.page.route("**/export.csv", lambda route: route.fulfill(body="cut off"), times=1)
    lecturer["download"].click()
    expect(lecturer["menu-note"]).to_contain_text("No file was saved")
    rows = list(
        csv.DictReader(io.StringIO(lecturer.saved(lecturer["download"]).decode("utf-8-sig")))
    )
    assert [row["bot"] for row in rows] == ["0"] * 4 + ["1"]
    assert (rows[0]["action_1"], rows[2]["action_1"]) == ("0.725", "")
    shown = float(first.page.inner_text("#result .type strong").replace("−", "-"))
    assert shown == pytest.approx(100 * float(rows[0]["payoff"]), abs=0.051)


def test_a_phone_is_light_and_confirms_only_what_is_stored(arrive, site):
    lecturer, code = open_room(arrive, viewport=IPHONE)
    phone = join(arrive, code)
    files = [request for request in phone.requests if "/api/" not in request.url]
    assert sum(len(request.response().body()) for request in files) < 100_000
    paths = {request.url.removeprefix(site[:-1]).removesuffix(code) for request in files}
    assert paths | {"/assets/icon.svg"} == set(PHONE_FILES)

    press(lecturer)
    phone.page.route("**/action", lambda route: route.abort())
    phone.page.get_by_role("button", name="Yes").click()
    expect(phone["action-error"]).to_contain_text("Not stored yet")
    expect(phone["stored"]).to_have_text("Sending…")
    expect(phone.page.locator("[aria-pressed=true]")).to_have_count(0)
    phone.page.context.set_offline(True)
    expect(phone["connection"]).to_contain_text("Your seat is kept")
    phone.page.unroute("**/action")
    phone.page.context.set_offline(False)
    expect(phone["stored"]).to_have_text("✓ Stored: “Yes”.")
    expect(phone["connection"]).to_be_empty()
    expect(lecturer["count"]).to_have_text("1 of 1 acted")


def test_the_lecturer_controls_the_room_from_any_device(arrive):
    clipboard = {"permissions": ["clipboard-read", "clipboard-write"]}
    laptop, code = open_room(arrive, "audience?g=growing", **clipboard)
    stays, goes = join(arrive, code), join(arrive, code)
    expect(in_the_menu(laptop, "Copy the private link")["menu-note"]).to_contain_text("Copied")
    expect(laptop["about"]).to_contain_text("groups of 5")
    link = laptop.page.evaluate("navigator.clipboard.readText()")
    key = link.partition("key=")[2]
    tablet = arrive().open(link.removeprefix(laptop.site))
    expect(tablet["code"]).to_have_text(code)
    for device in (laptop, tablet):
        assert key not in device.page.url + device.page.content()
        assert not any(key in request.url.partition("#")[0] for request in device.requests)

    tablet.page.goto(link[:-1])
    expect(tablet["no-room-cause"]).to_contain_text("not this room's key")
    expect(tablet.open("room")["code"]).to_have_text(code)

    in_the_menu(tablet, "Lock the room")
    late = arrive().open(f"join/{code}").click("Join")
    expect(late["join-error"]).to_contain_text("locked")
    tablet["players-title"].click()
    assert_is_accessible(tablet)
    in_the_menu(tablet, f"Remove {goes['name'].inner_text()}")
    expect(goes["state"]).to_contain_text("removed you")
    tablet.page.once("dialog", lambda dialog: dialog.accept())
    expect(in_the_menu(tablet, "Delete the room")["no-room-cause"]).to_have_text(
        "The room is deleted."
    )
    expect(stays["state"]).to_contain_text("This class is over")
    expect(laptop["no-room-cause"]).to_contain_text("no such room")


def test_a_poll_that_is_answered_after_the_deletion_changes_nothing(arrive):
    lecturer, code = open_room(arrive)
    page, held = lecturer.page, []
    page.route(
        f"**/api/rooms/{code}",
        lambda route: held.append(route) if route.request.method == "GET" else route.fallback(),
    )
    with page.expect_request(f"**/api/rooms/{code}"):
        pass
    page.wait_for_timeout(100)
    before = held[0].fetch()
    page.once("dialog", lambda dialog: dialog.accept())
    in_the_menu(lecturer, "Delete the room")
    with page.expect_event("requestfinished"):
        held[0].fulfill(response=before)
    page.wait_for_timeout(300)
    expect(lecturer["no-room-cause"]).to_be_visible()
    expect(lecturer["no-room-cause"]).to_have_text("The room is deleted.")


def test_a_vote_and_a_poll_that_opens_in_your_data(arrive):
    lecturer, code = open_room(arrive, viewport=OLD_PROJECTOR)
    phones = [join(arrive, code) for _ in range(2)]
    lecturer["choice"].select_option(label="Who is served now?")
    press(lecturer)
    for phone, choice in zip(phones, ("Both", "Nobody"), strict=True):
        phone.click(choice)
    expect(press(lecturer).page.locator(".tally strong")).to_have_text(["1", "0", "0", "1"])
    expect(phones[0]["state"]).to_contain_text("The answer comes next")
    expect(press(lecturer)["slide"]).to_contain_text("The answer is “Both”")
    expect(phones[0]["state"]).to_have_text("You were right.")

    wording = "<img src=x onerror=alert(1)> & " + "W" * 80
    press(lecturer)["choice"].select_option(label="Price poll")
    lecturer["question"].fill(wording)
    assert_is_a_slide(lecturer)
    assert_is_a_slide(press(lecturer))
    expect(phones[0]["controls"]).to_have_text(f"The most you would pay for {wording}")
    expect(send(phones[0], "1,500")["action-error"]).to_contain_text("Type 1500 or 1.50")
    for phone, amount in zip(phones, ("12,5", "30"), strict=True):
        send(phone, amount)
    expect(press(lecturer)["title"]).to_contain_text(wording)
    assert_is_a_slide(lecturer)
    lecturer["to-data"].click()
    expect(lecturer["reading-summary"]).to_contain_text(f"Price poll in room {code}")
    assert {12.5, 30} <= set(lecturer.settle().traces("demand")["demand"]["x"])


def test_a_prefix_a_teacher_key_and_a_timer(arrive):
    port, variables = (
        servers.free_port(),
        {"CLUBGOOD_PREFIX": "teach", "CLUBGOOD_TEACHER_KEY": "sesame"},
    )
    with servers.dashboard(port, **variables):
        site = f"http://127.0.0.1:{port}/teach/"
        lecturer = arrive(site).open("?pi=3/8")
        lecturer["open-room"].click()
        for typed, cause in (("open", "asks for a teacher key"), ("sesame", "not this host's")):
            expect(lecturer["no-room-cause"]).to_contain_text(cause)
            lecturer["teacher-key"].fill(typed)
            lecturer.click("Open the room")
        expect(lecturer["address"]).to_have_text(f"{site}join")
        phone = join(lambda **options: arrive(site, **options), lecturer["code"].inner_text())
        lecturer["choice"].select_option(label="Gifted subscriptions")
        lecturer["timer"].select_option(label="5 minutes")
        press(lecturer)
        expect(phone["timer"]).to_contain_text("left")
        expect(send(phone, "20", "-2,5")["stored"]).to_have_text("✓ Stored: price 20, gift −2.5.")
        expect(press(lecturer)["title"]).to_contain_text("what each type did")
        expect(phone["result"]).to_contain_text("Bot 1")
        lecturer["timer"].evaluate("menu => menu.selectedOptions[0].value = 1")
        in_the_menu(lecturer, "Play this round again")
        expect(lecturer["slide"]).to_have_text("Nobody acted in this round.")
        expect(phone["state"]).to_contain_text("You did not act")


def test_the_button_explains_what_stands_in_its_way(arrive, tmp_path):
    port = servers.free_port()
    (tmp_path / "data").touch()
    with servers.dashboard(port, CLUBGOOD_DATABASE_URL=str(tmp_path / "data/rooms.sqlite3")):
        visitor = arrive(f"http://127.0.0.1:{port}/")
        for address, cause in (("", "To turn rooms on"), ("audience?n=11", "groups of 2 to 10")):
            visitor.open(address)["open-room"].click()
            expect(visitor["no-room-cause"]).to_contain_text(cause)


def test_a_slip_of_the_hand_costs_neither_the_room_nor_the_round(arrive):
    lecturer, code = open_room(arrive, "?pi=0.625")
    phone = join(arrive, code)
    lecturer["open-menu"].click()
    lecturer["dashboard"].click()
    lecturer.settle()["open-room"].click()
    expect(lecturer["code"]).to_have_text(code)

    lecturer.settle()["choice"].select_option(label="Exclusivity bids")
    lecturer.page.evaluate("performance.now = () => 0")
    press(lecturer).page.keyboard.press("PageDown")
    expect(lecturer.settle()["count"]).to_have_text("0 of 1 acted")
    expect(phone["brief"]).to_contain_text(re.compile("Stay out.*Premium.*39.33.*alone"))
    in_the_menu(lecturer, "New room")
    expect(lecturer["code"]).to_have_text(re.compile(rf"^(?!{code})\w{{6}}$"))
