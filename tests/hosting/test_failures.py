"""An unexpected error is logged and has status 500, yet leaves a page that can be used."""

import dataclasses
import json
import re

import pytest

from app import server
from callbacks.pages import PAGES
from callbacks.view import SettingError
from tests.support.servers import CALLBACK
from tests.support.views import packed, post, reply_to


@pytest.fixture
def sabotage(monkeypatch):
    """Runs `spoil` on each view of the home page whose types are not the default ones."""

    def install(spoil):
        page = PAGES[""]

        def view(values):
            result = page.view(values)
            if values["dist"] != "uniform":
                spoil(result)
            return result

        monkeypatch.setitem(PAGES, "", dataclasses.replace(page, view=view))

    return install


def crash(*_):
    raise ZeroDivisionError("a secret")


def test_a_page_whose_view_crashes_opens_with_its_controls(sabotage, caplog):
    sabotage(crash)
    response = post({"query": {"dist": "normal", "mu": "0.7", "c": "x"}, "fresh": True})
    reply = response.json
    assert (response.status_code, reply["error"]) == (500, "The server could not work this out.")
    assert {"pi", "dist", "mu"} <= set(reply["shown"])
    assert reply["sliders"]["mu"][-1] == 0.7
    assert reply["skeleton"]
    assert "plots" not in reply
    assert list(reply["errors"]) == ["c"]
    assert "ZeroDivisionError" in caplog.text
    assert "secret" not in response.text


def test_a_plot_that_crashes_spares_the_others(sabotage, caplog):
    sabotage(lambda view: view.plots.update(chance=crash))
    response = post({"query": {"dist": "beta"}})
    plots = response.json["plots"]
    assert response.status_code == 500
    assert [name for name, (_, figure) in plots.items() if not figure] == ["chance"]
    assert len(plots) == 5
    assert "could not be worked out" in response.json["texts"]["chance-caption"]
    assert "ZeroDivisionError" in caplog.text


def test_a_setting_that_is_blamed_at_its_default_gets_the_message(sabotage):
    def blame(_):
        raise SettingError("No such economy.", "c")

    sabotage(blame)
    reply = reply_to("", {"dist": "beta"}, fresh=True)
    assert reply["errors"] == {"c": "c: No such economy."}
    assert "dist" in reply["shown"]


def test_damaged_stored_values_leave_a_page_on_which_to_replace_them():
    response = post({"page": "data", "fresh": True, "values": packed([-1])})
    assert response.status_code == 400
    assert "file-slot" in str(response.json["skeleton"])


def test_half_a_character_can_be_quoted_in_a_failure(sabotage):
    sabotage(lambda view: view.plots.update(chance=crash))
    assert "\ufffd" in post({"query": {"dist": "beta", "c": "\ud83d"}}).json["errors"]["c"]


@pytest.mark.parametrize(
    "given",
    [
        {"link": "http://a/?v=\ud800"},
        {"query": {"pi": "\udfff"}, "link": "http://a/"},
        {"page": "audience", "query": {"g": "formula", "v": "θ\ud800"}, "fresh": True},
        {"query": {"\ud800": "1"}, "file": "regions.csv"},
    ],
)
def test_half_a_surrogate_pair_is_read_as_the_replacement_character(given):
    mended = json.loads(re.sub(r"\\ud[89a-f]..", r"\\ufffd", json.dumps(given)))
    client, kind = server.test_client(), "application/json"
    reply = client.post(CALLBACK, data=json.dumps({"given": given}), content_type=kind)
    assert (reply.status_code, reply.json) == (200, post(mended).json)
