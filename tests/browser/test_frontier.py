import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.slow


def test_a_click_on_the_frontier_sets_the_weight_and_other_pages_follow(visitor):
    visitor.open("benchmarks?pi=3/8")["frontier-plot"].scroll_into_view_if_needed()
    expect(visitor.settle()["weight-slider"]).to_be_hidden()
    curve = visitor.traces("frontier")["frontier"]
    at = curve["customdata"].index(0.5)
    ranges = visitor["frontier-plot"].evaluate(
        "({ layout }) => [layout.xaxis.range, layout.yaxis.range]"
    )
    shares = [
        (curve[axis][at] - low) / (high - low)
        for axis, (low, high) in zip("xy", ranges, strict=True)
    ]
    expect(visitor.click_in("frontier", 0.95, 0.95)["weight-box"]).to_have_value("0")
    expect(visitor.click_in("frontier", *shares)["weight-box"]).to_have_value("0.5")
    expect(visitor.go_to("Allocation")["profit"]).to_have_text("0.0729")
    expect(visitor.click("Just break even")["profit"]).to_have_text("0.0000")
    expect(visitor["weight-slider"]).to_have_value("0.71")
    expect(visitor.type("c", "0.4")["profit"]).to_have_text("0.0000")
    assert float(visitor["weight-slider"].input_value()) != pytest.approx(0.71)
