import pytest

from layouts.settings.activities import MOST_BIDS
from tests.support.views import packed, reply_to, traces


def test_unchanged_and_hidden_plots_are_not_sent():
    have = {name: mark for name, (mark, _) in reply_to()["plots"].items()}
    assert reply_to(have=have)["plots"] == {}
    assert list(reply_to("", {"cornelli": "1"}, have=have, hidden=["lie"])["plots"]) == ["regions"]


def test_settings_that_cannot_be_solved_leave_the_view_alone_or_open_with_defaults():
    query = {"g": "formula", "n": "500"}
    assert reply_to("audience", query).keys() == {"unsolved", "errors", "unread"}
    opened = reply_to("audience", query, fresh=True, hidden=["steepening", "share"])
    assert "at most 50" in opened["errors"]["v"]
    assert "formats" in opened["plots"]


def test_a_type_outside_the_distribution_is_named():
    assert "above the highest type" in reply_to("", {"t1": "3"})["errors"]["t1"]


@pytest.mark.parametrize(
    ("values", "advice"),
    [
        ([0] * 9, "no posted price makes a profit"),
        ([5], "post a price of 5.00"),
        ([0] * 90 + [2] * 10, "post a price of 2.00, for an expected profit of about 20."),
    ],
)
def test_zeros_ties_and_single_values_are_ordinary_data(values, advice):
    assert advice in reply_to("data", values=packed(values))["texts"]["advice"]
    room = reply_to("data", {"use": "room", "prior": "own"}, values=packed(values))
    assert sum(traces(room, "bids")["payment"]["y"]) == sum(values)


def test_too_many_bids_are_shown_as_a_survey():
    reply = reply_to("data", {"use": "room"}, values=packed([1] * (MOST_BIDS + 1)))
    assert "at most 20,000 bids" in reply["errors"]["use"]
    assert (reply["visible"]["survey"], reply["visible"]["room"]) == (True, False)


def test_a_hopeless_campaign_is_not_recommended():
    reply = reply_to("data", {"budget": "170", "customers": "20"}, values=packed([0, 1, 2, 10] * 5))
    assert "succeeds under 0.1% of the time. Sell nothing" in reply["texts"]["advice"]
    assert reply["plots"]["earnings"][1]["layout"]["xaxis"]["range"][1] > 0.03
