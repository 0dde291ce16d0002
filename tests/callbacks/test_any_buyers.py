"""Unequal buyers, the square beside others and comparative statics, as the pages have them."""

import numpy as np
import pytest

from callbacks.live.economy import read_settings
from classroom.refusals import Refused
from mechanism import Economy, compare
from tests.support.views import reply_to, traces

SPONSOR = {"dist2": "uniform"}


def test_buyer_2_is_different():
    reply = reply_to("", SPONSOR | {"t2": "1.9"})
    assert (reply["texts"]["profit"], reply["errors"]) == ("0.2386", {})
    assert (
        "favours buyer 1: a type of 0.8 for buyer 1 ties with 1.3"
        in reply["texts"]["regions-caption"]
    )
    assert reply["plots"]["regions"][1]["layout"]["yaxis"]["range"] == [0, 2]
    for plot in ("payment", "chance"):
        ends = [traces(reply, plot)[f"buyer {buyer}"]["x"][-1] for buyer in (1, 2)]
        assert ends == pytest.approx([1, 2])


@pytest.mark.parametrize(
    ("query", "said"),
    [
        ({"times2": "0.5"}, "favours buyer 2"),
        ({"weight": "1"}, "favours neither"),
        ({"dist2": "exponential", "times2": "1"}, "favours buyer 1 from about θ = 0.6"),
    ],
)
def test_whom_the_seller_favours(query, said):
    assert said in reply_to("", SPONSOR | query)["texts"]["regions-caption"]


def test_a_second_distribution_that_is_the_first_changes_nothing():
    same, usual = reply_to("", SPONSOR | {"times2": "1"}), reply_to()
    assert same["plots"] == usual["plots"]


def test_what_needs_equal_buyers_says_so():
    for page in ("schemes", "benchmarks"):
        assert "needs equal buyers" in reply_to(page, SPONSOR)["texts"]["remark"]
        assert reply_to(page)["texts"]["remark"] == ""
    audience = reply_to("audience", SPONSOR, draft=True)
    assert "needs equal buyers" in audience["texts"]["growth-note"]
    assert "steepening" not in audience["plots"]
    assert "needs equal buyers" in reply_to("audience", SPONSOR | {"g": "formula"})["errors"]["v"]
    with pytest.raises(Refused, match="needs equal buyers"):
        read_settings("dist2=uniform")


def test_the_square_shows_that_positive_effects_need_not_make_complements():
    query = {"n": "3", "g": "list", "glist": "1; 2; 2", "c": "0", "t2": "0.4", "t3": "0.9"}
    low, high = (reply_to("audience", query | {"t1": t1}, draft=True) for t1 in ("0.3", "0.45"))
    assert "Buyer 1 is left out, and buyer 2 is served" in low["texts"]["square-outcome"]
    assert "buyer 2 is left out" in high["texts"]["square-outcome"]
    assert "not complements" in low["texts"]["square-caption"]
    assert {"2 and 3", "1 and 3", "1, 2 and 3", "buyer 3's type"} <= traces(low, "square").keys()


def test_the_working_explains_the_outcome_and_the_drawn_audience():
    texts = reply_to("", {"t2": "0.7"})["texts"]
    row = [texts[f"working-1-{column}"] for column in range(7)]
    assert row == ["2 ✓", "2", "0.150", "0.150", "0.375", "0.250", "0.125"]
    texts = reply_to("audience", {"n": "40", "g": "none"}, draft=True)["texts"]
    served = texts["crowd-caption"].split()[0]
    assert f"largest at k = {served}," in texts["working-verdict"]
    assert texts["working-3-0"] == f"{served} ✓"


@pytest.mark.parametrize(
    ("show", "amount"),
    [
        ("provision", "provision_probability"),
        *((name, name) for name in ("profit", "welfare", "audience")),
    ],
)
@pytest.mark.parametrize("vary", ["c", "pi", "phi1", "phi2"])
@pytest.mark.slow(but_first=2)
def test_benchmarks_vary_and_show_what_the_reader_chooses(vary, show, amount):
    drawn = traces(
        reply_to("benchmarks", {"vary": vary, "show": show, "against": "cornelli"}), "sweep"
    )
    at = {"pi": 5 / 8, "c": 1 / 4, "phi1": 0, "phi2": 0} | {vary: drawn["Optimal"]["x"][20]}
    results = compare(Economy.from_pi(at["pi"], at["c"], (at["phi1"], at["phi2"])))
    for name, key in (("Optimal", "optimal"), ("Ignore company (Cornelli)", "cornelli")):
        assert drawn[name]["y"][20] == pytest.approx(getattr(results[key], amount), abs=1e-6)
    if show == "provision" and vary != "pi":
        # Lemma 6.
        assert (np.diff(drawn["Optimal"]["y"]) * (-1 if vary == "c" else 1) >= 0).all()


def test_stand_ins_are_named_in_words_and_only_if_they_are_used():
    query = SPONSOR | {"n": "4", "g": "formula", "v": "theta+k*theta^2"}
    notice = reply_to("audience", query, draft=True, fresh=True)["notice"]
    assert [words in notice for words in ("θ, k", "= pi", "π")] == [False, False, True]
