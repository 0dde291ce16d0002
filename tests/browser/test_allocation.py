import re

import pytest
from playwright.sync_api import expect

from mechanism import Economy, solve

pytestmark = pytest.mark.slow


def profit(pi, cost=1 / 4, phi=(0, 0)):
    return pytest.approx(solve(Economy.from_pi(pi, cost, phi)).expected().profit, abs=1e-9)


@pytest.mark.quick
def test_the_first_screen_shows_figure_3b_without_scrolling(visitor):
    visitor.open()
    expect(visitor["profit"]).to_have_text("0.1045")
    both = visitor.traces("regions")["both"]
    assert sorted(set(both["x"])) == pytest.approx([19 / 30, 0.7, 5 / 6, 1])
    assert visitor.traces("payment")["M"]["y"][-1] == pytest.approx(201 / 480)
    assert None in visitor.traces("payment")["M"]["y"]
    ends = {name: visitor.traces("chance")[name]["y"][-1] for name in ("total", "alone", "joint")}
    assert ends == pytest.approx({"total": 1, "alone": 5 / 6, "joint": 1 / 6})
    assert visitor.page.evaluate("document.documentElement.scrollHeight") <= 768
    assert visitor["rail"].evaluate("rail => rail.scrollHeight <= rail.clientHeight")


def test_plots_follow_a_drag_and_end_on_its_last_value(visitor):
    visitor.open()
    history, seen = visitor.page.evaluate("history.length"), set()

    def look():
        visitor.settle()
        seen.add(visitor.drawn_profit())

    visitor.drag("pi", 0.62, 0.2, steps=6, each=look)
    assert len(seen) == 6
    visitor.drag("c", 0.2, 0.5, steps=40)
    pi, cost = (float(visitor.settle()[f"{key}-slider"].input_value()) for key in ("pi", "c"))
    assert visitor.drawn_profit() == profit(pi, cost)
    expect(visitor.page).to_have_url(re.compile(f"pi={pi}&c={cost}&"))
    assert visitor.page.evaluate("history.length") == history


def test_one_small_request_for_each_key_press(visitor):
    before = len(visitor.open().callbacks())
    visitor["phi2-slider"].press("ArrowRight")
    assert visitor.settle().drawn_profit() == profit(5 / 8, phi=(0, 0.005))
    visitor.page.wait_for_timeout(600)
    (request,) = visitor.callbacks()[before:]
    assert len(request.response().body()) < 30_000
    assert "lie" not in request.response().json()["plots"]


@pytest.mark.parametrize("text", ["1/3", "0,3333333333333333", " 0.3333333333333333 "])
def test_typed_numbers_are_kept_exactly_and_survive_a_reload(visitor, text):
    visitor.open().type("pi", text)
    expect(visitor.page).not_to_have_url(re.compile("pi=5/8"))
    visitor.page.reload()
    assert visitor.settle().drawn_profit() == profit(1 / 3)
    expect(visitor["pi-box"]).to_have_value(text)
    expect(visitor["pi-slider"]).to_have_value("0.335")


def test_bad_values_get_a_message_and_lose_nothing(visitor):
    visitor.open("?pi=7&c=0.1&s=nan")
    expect(visitor["pi-error"]).to_contain_text("π: “7” is not a number from 0 to 1")
    expect(visitor["s-error"]).to_be_visible()
    assert visitor.drawn_profit() == profit(5 / 8, 0.1)
    for text, message in (("<b>abc</b>", "“<b>abc</b>” is not a number"), ("", "empty")):
        expect(visitor.type("c", text)["c-error"]).to_contain_text(message)
    assert visitor.type("pi", "3/8").drawn_profit() == profit(3 / 8, 0.1)
    expect(visitor["pi-error"]).to_be_empty()


def test_an_economy_with_no_sale_says_so(visitor):
    expect(visitor.open("?c=1.2")["regions-caption"]).to_contain_text("Nothing is sold")
    assert list(visitor.traces("regions")) == ["nobody", "chosen types"]


def test_a_click_explains_the_outcome_and_lying_does_not_pay(visitor):
    visitor.open().click_in("regions", 0.95, 0.75)
    expect(visitor["outcome"]).to_contain_text("Buyer 1 is served alone and pays 0.46875")
    expect(visitor["virtual-first"]).to_have_text("0.3125")
    expect(visitor["verdict-first"]).to_have_text("✓ chosen")
    lie = visitor.traces("lie")
    assert max(filter(None, lie["payoff"]["y"])) == pytest.approx(lie["the truth"]["y"][0])
    expect(visitor.type("t2", "0.3")["outcome"]).to_contain_text("pays 0.4375")


def test_presets_overlays_the_pin_and_reset(visitor):
    visitor.open()["preset"].select_option(label="2d · Both network effects")
    assert visitor.settle().drawn_profit() == pytest.approx(417527 / 1152000)
    visitor.click("Reset")["overlays"].evaluate("fold => fold.open = true")
    visitor.click("Pin this setting").type("pi", "3/8")
    for overlay in (
        overlays := ("Types known (first best)", "Ignore company (Cornelli)", "Auction (Myerson)")
    ):
        visitor.click(overlay)
    drawn = visitor.traces("regions")
    assert set(overlays) <= drawn.keys()
    assert 0.7 in drawn["Pinned: π = 5/8"]["x"]
    expect(visitor["profit-note"]).to_have_text("pinned: 0.1045")
    assert visitor.click("Reset").drawn_profit() == profit(5 / 8)
    assert "Pinned" not in str(visitor.traces("regions"))


def test_another_distribution_shows_its_ironed_interval(visitor):
    visitor.open().choose("dist", "humps")
    expect(visitor["gap-slider"]).to_be_visible()
    assert "ironed interval" in visitor.traces("regions").keys() & visitor.traces("chance").keys()
    assert "ironed interval" in visitor.go_to("Benchmarks").traces("auction")


def test_the_regime_map_sets_the_sliders_and_links_keep_them(visitor):
    visitor.open("benchmarks").click_in("regimes", 0.9, 0.4)
    expect(visitor["regimes-caption"]).to_contain_text("for one at most")
    # A pixel of the map is about a hundredth of c.
    assert (cost := float(visitor["c-box"].input_value())) == pytest.approx(0.5, abs=0.015)
    assert visitor.traces("sweep")["Optimal"]["y"][0] == pytest.approx(
        (2 - cost) ** 3 / 24, abs=1e-6
    )
    assert visitor.go_to("Allocation").drawn_profit() == profit(0.9, cost)
    visitor.page.go_back()
    expect(visitor.settle().page.locator("h1")).to_contain_text("public good")
