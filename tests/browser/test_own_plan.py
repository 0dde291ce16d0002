import json
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.support.classes import assert_is_accessible, join
from tests.support.slides import assert_is_a_slide, press
from tests.support.visitor import IPHONE

pytestmark = pytest.mark.slow

MARKUP = "<img src=x onerror=alert(1)> {pi}"


def add(lecturer, kind, **fields):
    editor = lecturer["plan-editor"]
    count = editor.locator("li").count()
    editor.locator("form select").first.select_option(kind)
    for words, given in fields.items():
        field = editor.locator("form label").filter(has_text=words).last.locator("> *")
        is_menu = field.evaluate("field => field.tagName") == "SELECT"
        field.select_option(label=given) if is_menu else field.fill(given)
    lecturer.click("Add to my plan")
    expect(editor.locator("li")).to_have_count(count + 1)


def open_file(lecturer, content):
    file = {"name": "mine.json", "mimeType": "application/json", "buffer": content}
    lecturer["plan-file"].set_input_files(file)


def test_she_builds_keeps_and_runs_a_plan_of_her_own(arrive):
    lecturer = arrive().open("benchmarks?pi=3/8").click("My plan")
    add(lecturer, "This view", Plot="Who gains")
    add(lecturer, "A game", Game="Contributions")
    add(lecturer, "A question of my own", Question=MARKUP, Choices="Yes\nNo", Number="2")
    add(lecturer, "A price poll", most="tea")
    add(lecturer, "A lesson's step", Shown="A slide, with no phones")
    lecturer.click("Move stop 3 up").click("Move stop 5 up").page.wait_for_timeout(400)
    lecturer.click("Remove stop 5")
    assert_is_accessible(lecturer)
    file = lecturer.saved(lecturer.page.get_by_role("button", name="Save as a file"))
    assert json.loads(file)["clubgood_plan"] == 1

    next_term = arrive().open("learn").click("Make your own plan")
    open_file(next_term, file)
    expect(next_term["stops"].locator("li")).to_have_count(4)
    open_file(next_term, file.replace(b"benchmarks?pi=3/8", b"benchmarks?pi=8/3"))
    expect(next_term["plan-note"]).to_contain_text("mine.json: Stop 1: π")
    next_term.click("Run from stop 1")
    expect(next_term["prompt"]).to_have_text("Who gains")
    expect(next_term["pi-box"]).to_have_value("3/8")
    assert_is_a_slide(next_term, ["pi", "beside"])
    phone = join(arrive, press(next_term)["corner-code"].inner_text())
    assert_is_a_slide(press(next_term))
    expect(phone["controls"]).to_contain_text(MARKUP)
    phone.click("No")
    expect(press(press(next_term))["slide"]).to_contain_text("The answer is “No”")
    press(next_term)
    expect(phone["title"]).to_have_text("Round 2: Contributions")
    expect(phone["brief"]).to_contain_text("add up to 25")
    next_term.page.wait_for_timeout(800)
    expect(press(press(next_term))["step"]).to_contain_text("lowest type you should let in")
    expect(press(next_term)["answer"]).to_contain_text("About 1/2")
    expect(press(next_term)["plan"]).to_be_visible()


def test_the_editor_fits_a_phone_and_undoes_a_replacement(arrive):
    lecturer = arrive(viewport=IPHONE).open("learn").click("Make your own plan")
    open_file(lecturer, (Path(__file__).parents[1] / "promises/plan-1.json").read_bytes())
    expect(lecturer["stops"].locator("li")).to_have_count(7)
    assert_is_accessible(lecturer.click("Copy the 50-minute plan"))
    expect(lecturer.click("Undo")["stops"].locator("li")).to_have_count(7)
