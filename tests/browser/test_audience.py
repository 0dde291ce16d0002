import pytest
from playwright.sync_api import expect

from tests.support.visitor import IPHONE

pytestmark = pytest.mark.slow


def test_a_thousand_buyers_and_the_large_market_story(visitor):
    visitor.open("audience").unfold("larger").choose("g", "saturating")["n-slider"].press("End")
    expect(visitor.settle()["n-box"]).to_have_value("1000")
    assert visitor.drawn_profit() == pytest.approx(249, abs=1)
    assert "edge of the error band" in visitor.traces("chance")
    expect(visitor["steepening-caption"]).to_contain_text("a step at θ = 0.5")
    assert visitor.traces("share")["posted price's share"]["y"][-1] > 0.999
    drawn = visitor.traces("crowd")["payment"]["x"]
    assert visitor.click("Draw another").traces("crowd")["payment"]["x"] != drawn


def test_verify_shows_both_profits(visitor):
    visitor.open("audience?g=formula&maths=1").click("Verify with 3 buyers")
    expect(visitor["certificate"]).to_contain_text("They agree.")
    expect(visitor["status"]).to_have_text("optimal")


def test_a_formula_that_breaks_the_assumptions_is_not_called_optimal(visitor):
    visitor.open("audience?g=formula&n=2&c=0.1").type("v", "θ + (k-1)*theta^8")
    expect(visitor["status"]).to_have_text("upper bound")
    expect(visitor["checks"]).to_contain_text("Incentive compatibility: fails")
    assert visitor.traces("formats")["seller's profit"]["y"][0] == "Upper bound"


def test_bad_formulas_keep_the_last_good_view(visitor):
    before = visitor.open("audience?g=formula").drawn_profit()
    for text, cause in (("θ*kk", "kk"), ("log(θ - 2)", "θ = "), ("9^9^9*θ", "large")):
        expect(visitor.type("v", text)["v-error"]).to_contain_text(cause)
        assert visitor.drawn_profit() == before
    visitor.type("v", "θ + k/10").type("n", "200")
    expect(visitor["v-error"]).to_contain_text("N can be at most 50")
    expect(visitor.type("v", "θ*sqrt(k)")["v-error"]).to_be_empty()


def test_long_work_shows_that_it_is_running(visitor):
    held = []
    visitor.open("audience").page.route("**/api/view", lambda r: held.append(r), times=1)
    visitor["n-slider"].press("PageUp")
    expect(visitor["busy"]).to_have_text("Working…")
    held[0].continue_()
    expect(visitor["busy"]).to_be_empty()


def test_the_amounts_after_the_bars_fit_on_a_phone(arrive):
    visitor = arrive(viewport=IPHONE).open("audience?n=50&c=9.12&g=formula&v=1-exp(-θ*k)")
    (plot := visitor["formats-plot"]).scroll_into_view_if_needed()
    visitor.settle()
    edge = plot.evaluate("plot => plot.querySelector('.main-svg').getBoundingClientRect().right")
    ends = plot.locator(".textpoint").evaluate_all(
        "all => all.map(words => words.getBoundingClientRect().right)"
    )
    assert len(ends) == 7
    assert max(ends) <= edge


def test_the_other_buyers_are_dragged_along_the_square(visitor):
    visitor.open("audience").click("Show a case where welcome company")
    expect(visitor["square-caption"]).to_contain_text("not complements")
    visitor["square-plot"].scroll_into_view_if_needed()
    area, mouse = (
        visitor.settle()["square-plot"].locator(".nsewdrag").bounding_box(),
        visitor.page.mouse,
    )
    mouse.move(area["x"] + 0.9 * area["width"], area["y"])
    mouse.down()
    mouse.move(area["x"] + 0.2 * area["width"], area["y"] + 20, steps=5)
    mouse.up()
    expect(visitor.settle()["t3-box"]).to_have_value("0.2")
    expect(visitor["t1-box"]).to_have_value("0.3")
    assert visitor.traces("square")["buyer 3's type"]["x"] == [0.2]


def test_a_second_group_has_its_own_curves_and_no_large_market(visitor):
    visitor.open("audience").unfold("larger")["second-title"].click()
    visitor.choose("dist2", "exponential").type("n2", "2")
    assert {"group 1", "group 2"} <= visitor.traces("chance").keys()
    expect(visitor["steepening-plot"]).to_be_hidden()
    assert "N = 1,000" in visitor.choose("dist2", "").traces("steepening")
