import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("button", "on_the_menu", "theory"),
    [
        ("Try it at π = 3/8", "List price 0.208", "0.1127"),
        ("Exclusivity bids", "Pay a fee of 0.3933", "0.1045"),
        ("Tips", "Pay 0.0000 to 0.418", "0.1045"),
        ("Try it at π = 1", "Pledge 0.6250 to 0.6954", "0.2461"),
    ],
)
def test_each_scheme_can_be_read_played_and_simulated(visitor, button, on_the_menu, theory):
    visitor.open("schemes").click(button)
    expect(visitor["menu"]).to_contain_text(on_the_menu)
    expect(visitor["payoff-caption"]).to_contain_text("No action does better")
    visitor.drag("price", 0.5, 0.97, steps=3)
    expect(visitor["payoff-caption"]).to_contain_text("less than the equilibrium")
    drawn = visitor.settle().traces("payoff")
    best = drawn["equilibrium"]["y"][0]
    assert max(filter(None, drawn["expected payoff"]["y"])) <= best + 1e-9
    expect(visitor.click("Play a round")["round"]).to_contain_text("Round 1. The other buyer")
    expect(visitor.type("rounds", "100000")["running-caption"]).to_contain_text(f"says {theory}")
    assert visitor.traces("running")["this scheme"]["y"][-1] == pytest.approx(
        float(theory), abs=3e-3
    )
    expect(visitor["records"]).to_contain_text("paid for nothing")
    visitor.click("Use the equilibrium action")
    expect(visitor["payoff-caption"]).to_contain_text("No action does better")
