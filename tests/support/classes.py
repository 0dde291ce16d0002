"""A lecturer and her students at their browsers."""

import re

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support.visitor import IPHONE


def play_with_the_class(lecturer):
    if lecturer["open-tools"].is_visible():
        lecturer["open-tools"].click()
    lecturer["open-room"].click()


def open_room(arrive, address="", **options):
    lecturer = arrive(**options).open(address)
    play_with_the_class(lecturer)
    expect(lecturer["code"]).to_have_text(re.compile(r"\w{6}"))
    return lecturer.settle(), lecturer["code"].inner_text()


def join(arrive, code, **options):
    phone = arrive(viewport=IPHONE, has_touch=True, **options).open(f"join/{code}").click("Join")
    expect(phone["name"]).not_to_be_empty()
    return phone


def send(phone, *amounts):
    for index, typed in enumerate(amounts):
        phone[f"amount-{index}"].fill(typed)
    return phone.click("Send")


def in_the_menu(lecturer, name):
    if not lecturer["menu"].is_visible():
        lecturer["open-menu"].click()
    lecturer.settle()["menu"].get_by_role("button", name=name).click()
    return lecturer.settle()


def assert_is_accessible(visitor):
    violations = Axe().run(visitor.page).response["violations"]
    assert [(found["id"], found["nodes"][0]["html"]) for found in violations] == []
    width = visitor.page.viewport_size["width"]
    assert visitor.page.evaluate("document.documentElement.scrollWidth") <= width
