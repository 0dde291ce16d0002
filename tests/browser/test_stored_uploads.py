"""Uploads with corrections, as the second release left them in a browser.

tests/promises/record_stored.py made the fixture, which may never be made anew.
"""

import json

import pytest
from playwright.sync_api import expect

from tests.support.servers import ROOT
from tests.support.uploads import amounts_advised, store_upload, stored_upload

pytestmark = pytest.mark.slow

KEPT = json.loads((ROOT / "tests/promises/uploads-2.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("kind", KEPT)
def test_an_upload_stored_in_format_2_opens_whole(visitor, kind):
    stored = KEPT[kind]["stored"]
    store_upload(visitor, stored)
    visitor.open("data")
    expect(visitor["reading-summary"]).to_contain_text(stored["reading"]["summary"])
    # The profit is rounded, here to tens at most.
    (price, profit), (then, exactly) = amounts_advised(visitor), KEPT[kind]["advised"]
    assert (price, float(profit.lstrip("$€"))) == (
        then,
        pytest.approx(float(exactly.lstrip("$€")), abs=5),
    )

    # Putting a line back reads the stored file again, with the other corrections.
    (line,) = stored["choices"]["leave_out"]
    visitor.page.get_by_text("Leave an answer out").click()
    visitor.click(f"Put back line {line}")
    expect(visitor["reading-summary"]).not_to_contain_text(stored["reading"]["summary"])
    visitor.page.get_by_label(f"Leave out line {line}", exact=True).press("Enter")
    expect(visitor["reading-summary"]).to_contain_text(stored["reading"]["summary"])
    again = stored_upload(visitor)
    assert (again["source"], again["choices"]) == (stored["source"], stored["choices"])
    for part in ("values", "names", "lines", "ranges", "kind", "currency", "column"):
        assert again["reading"][part] == stored["reading"][part]


def test_its_bids_keep_their_names(visitor):
    store_upload(visitor, KEPT["amounts"]["stored"])
    names = visitor.open("data?use=room")["room-table"].locator("tbody tr > :first-child")
    expect(names).to_have_text(["Di", "Ed", "Ada", "Fay", "Zoë"])
