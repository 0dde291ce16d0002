"""What the pages say must be true away from the defaults too."""

import re
from urllib.parse import parse_qsl

import numpy as np
import pytest

from layouts.pages.benchmarks import PANELS
from tests.support import slow
from tests.support.views import reply_to, traces

pytestmark = pytest.mark.slow(but_first=1)


def opened(address):
    page, _, query = address.partition("?")
    return reply_to(page, dict(parse_qsl(query)), hidden=["steepening", "share"])


@pytest.mark.slow
def test_noise_is_not_claimed_as_a_gain():
    reply = opened("audience?n=1000&g=congestion&decay=1&dist=lognormal&median=3&spread=1.2")
    assert "already earns as much" in reply["texts"]["formats-caption"]
    profit, surplus = (series["x"] for series in traces(reply, "formats").values())
    assert profit[0] + surplus[0] <= profit[-1]


@pytest.mark.parametrize(
    "query",
    [
        "n=1000&g=congestion&decay=1&dist=lognormal&median=3&spread=1.2",
        "n=1000&g=capacity&seats=5",
        "n=200&g=hump&dist=exponential",
    ],
)
def test_the_chance_of_being_served_rises_in_plain_view(query):
    reply = opened(f"audience?{query}")
    curve = traces(reply, "chance")["total"]
    theta, chance = (np.array(curve[axis], dtype=float) for axis in "xy")
    low, high = reply["plots"]["chance"][1]["layout"]["xaxis"]["range"]
    rising = theta[(chance > 0.02) & (chance < 0.9)]
    assert chance[0] < 0.02 < 0.9 < chance[-1]
    assert np.ptp(rising) > (high - low) / 8


@pytest.mark.slow
def test_a_loss_is_drawn_and_named_as_one():
    reply = opened(
        "audience?n=50&g=hump&peak=10&dist=humps&gap=0.8&fans=0.05&income=head&perhead=-1"
    )
    loss = min(traces(reply, "formats")["seller's profit"]["x"])
    assert reply["plots"]["formats"][1]["layout"]["xaxis"]["range"][0] < loss < -20
    assert "(Cornelli) loses about 29." in reply["texts"]["formats-caption"]


@pytest.mark.slow
def test_serving_more_than_the_seats_is_explained():
    seats = "audience?n=20&g=capacity&seats=1&income=sponsor&sponsor="
    assert "serving 4 buyers brings her 10" in opened(f"{seats}10")["texts"]["remark"]
    assert opened(f"{seats}0")["texts"]["remark"] == ""
    assert "side income is why" in opened("?pi=1&phi2=1")["texts"]["outcome"]


@pytest.mark.parametrize("run", range(1, 9))
def test_a_few_rounds_do_not_understate_their_error(run):
    reply = opened(f"schemes?dist=normal&sigma=0.05&phi1=-0.5&phi2=1&rounds=10&run={run}")
    numbers = re.findall(r"\d\.\d+", reply["texts"]["running-caption"])
    mean, error, theory = map(float, numbers)
    assert abs(mean - theory) < 4 * error


@pytest.mark.parametrize("query", ["pi=3/8", "dist=humps&scheme=tips", "dist=lognormal&pi=1"])
def test_the_stated_error_is_the_spread_of_many_rounds(query):
    texts = opened(f"schemes?{query}&rounds=100000")["texts"]
    spread = float(re.search(r"deviation of ([\d.]+)", texts["spread-caption"])[1])
    error = re.search(
        r"± ([\d.]+)", opened(f"schemes?{query}&rounds=10")["texts"]["running-caption"]
    )
    assert float(error[1]) == pytest.approx(spread / 10**0.5, rel=0.05)


@pytest.mark.parametrize(
    "address",
    ["?dist=normal&mu=0.85&t1=1&t2=0", "audience?income=formula&phiformula=1e25&n=2&verify=1"],
)
def test_rounded_ranges_and_huge_incomes_open(address):
    reply = opened(address)
    assert reply["errors"] == {}
    assert "They differ" not in reply["texts"].get("certificate", "")


def test_sizes_that_buyers_like_equally_are_named_together():
    caption = opened("audience?n=20&g=capacity&seats=5")["texts"]["values-caption"]
    assert caption == "Buyers like an audience of 1 to 5 best, and of 6 to 20 least."


@pytest.mark.slow
@pytest.mark.parametrize("query", ["c=0.9&dist=normal&mu=0.15&sigma=0.05&phi2=1", "dist=humps"])
def test_a_regions_label_lies_inside_it(query):
    for name in PANELS:
        *shapes, words = opened(f"benchmarks?{query}")["plots"][name][1]["data"]
        outlines = {shape["name"]: np.column_stack([shape["x"], shape["y"]]) for shape in shapes}
        for x, y, text in zip(words["x"], words["y"], words["text"], strict=True):
            if (region := text.replace("<br>", " ")) in outlines:
                assert slow.inside(outlines[region], np.array([[x, y]])), (name, text)
