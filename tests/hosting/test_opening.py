import pytest

from tests.support.views import reply_to


@pytest.mark.parametrize(
    ("page", "late"), [("", {"lie"}), ("audience", {"steepening", "share"}), ("schemes", set())]
)
def test_a_page_opens_without_its_costly_and_folded_plots(page, late):
    reply = reply_to(page, fresh=True, quick=True)
    assert set(reply["leftOut"]) >= late
    assert reply["plots"]
    assert reply["plots"].keys().isdisjoint(late)
