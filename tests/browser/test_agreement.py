"""The address, the controls and the downloads agree with what the page shows."""

import random

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.slow

SEEN = """() => ({
  plots: [...document.querySelectorAll(".plot")].filter((p) => p.checkVisibility())
    .map((plot) => plot.data),
  words: [...document.querySelectorAll("figcaption, .headline")].filter((p) => p.checkVisibility())
    .map((p) => p.textContent),
})"""
# Typed texts, or choices, among them some that cannot be read or solved.
ACTIONS = {
    "": {
        "dist": ["uniform", "exponential", "beta"],
        "pi": ["3/8", "0.8", "7", "pie"],
        "c": ["0", "0.4", "-1"],
        "t1": ["1.5", "0.3", "9"],
    },
    "audience": {
        "g": ["pi", "formula", "capacity"],
        "n": ["2", "3", "60", "0"],
        "v": ["theta*sqrt(k)", "theta*", "-theta"],
        "c": ["0.1", "x"],
    },
}


def assert_the_address_opens_the_same_view(visitor, arrive):
    # The address is written after a pause.
    visitor.page.wait_for_timeout(600)
    other = arrive().open(visitor.settle().page.url.removeprefix(visitor.site))
    assert other.page.evaluate(SEEN) == visitor.page.evaluate(SEEN), visitor.page.url
    return other


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("page", ACTIONS)
def test_after_any_actions_the_address_opens_the_same_view(arrive, page, seed):
    visitor, chance = arrive().open(f"{page}?n=3"), random.Random(seed)
    for _ in range(7):
        key = chance.choice([key for key in ACTIONS[page] if visitor[f"{key}-box"].is_visible()])
        act = visitor.choose if key in ("dist", "g") else visitor.type
        act(key, chance.choice(ACTIONS[page][key]))
    assert_the_address_opens_the_same_view(visitor, arrive)


def test_a_type_beyond_a_new_distribution_means_the_same_in_the_link(arrive):
    visitor = arrive().open("?dist=exponential").type("t1", "1.5").choose("dist", "uniform")
    other = assert_the_address_opens_the_same_view(visitor, arrive)
    expect(other["outcome"]).to_contain_text("Buyer 1 is served alone")


def test_a_formula_survives_too_many_buyers_and_a_reload(arrive):
    visitor = arrive().open("audience?n=4&g=formula").type("v", "theta^2*sqrt(k)").type("n", "1000")
    other = assert_the_address_opens_the_same_view(visitor, arrive)
    expect(other["v-box"]).to_have_value("theta^2*sqrt(k)")
    expect(other["n-box"]).to_have_value("1000")


def test_a_formulas_error_goes_when_another_shape_is_chosen(visitor):
    expect(visitor.open("audience?n=3&g=formula").type("v", "theta*")["v-error"]).to_be_visible()
    expect(visitor.choose("g", "growing")["v-error"]).to_be_hidden()


def test_a_slider_follows_its_box_at_once(visitor):
    visitor.open()["pi-box"].fill("1/4")
    assert visitor["pi-slider"].input_value() == "0.25"


def test_a_slider_stops_at_the_menus_fee(visitor):
    fee = visitor.open("schemes?pi=0.8")["price-box"].get_attribute("placeholder")
    visitor["price-slider"].fill("0.345")
    expect(visitor["price-box"]).to_have_value(fee)
    visitor.settle()
    expect(visitor["payoff-caption"]).to_contain_text("the same as the equilibrium's")


def test_the_report_is_dragged_and_the_true_type_stays(visitor):
    visitor.open()["explanation"].evaluate("details => details.open = true")
    visitor["lie-plot"].scroll_into_view_if_needed()
    visitor.settle().click_in("lie", 0.5, 0.5)
    expect(visitor["report-box"]).to_have_value("0.5")
    expect(visitor["t1-box"]).to_have_value("0.8")
    expect(visitor.open("?report=0.5")["lie-plot"]).to_be_visible()


def test_escape_closes_a_save_menu(visitor):
    visitor.open()["regions-figure"].locator("summary").click()
    visitor.page.keyboard.press("Escape")
    expect(visitor["regions-figure"].get_by_role("button", name="CSV")).to_be_hidden()


def test_while_settings_cannot_be_solved_the_view_on_screen_is_saved(visitor):
    before = visitor.open("audience?n=3&g=formula").download("chance", "CSV")
    assert visitor.type("n", "1000").download("chance", "CSV") == before


def test_a_saved_question_keeps_its_own_mark(visitor):
    assert (
        "What kind of good is it? "
        in visitor.open("benchmarks").download("regimes", "SVG").decode()
    )
