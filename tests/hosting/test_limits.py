"""Whatever the browser sends, the answer is a view or a clear refusal."""

import gzip
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app import server
from callbacks import reply
from callbacks.hosting import limits
from callbacks.pages import PAGES
from layouts.settings import SETTINGS
from layouts.settings.kinds import Choice, Number, Switch
from tests.support.servers import CALLBACK, dash_envelope
from tests.support.views import packed, post, reply_to

DASH_ROUTE = "/_dash-update-component"
BOTH_ROUTES = pytest.mark.parametrize("path", [CALLBACK, DASH_ROUTE])
COSTLY = ["steepening", "share", "sweep"]
junk = st.one_of(st.text(max_size=12), st.sampled_from(["nan", "-1", "1e99", "1/0", "", "9" * 60]))
json_values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=8),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=5), inner, max_size=3)
    ),
    max_leaves=6,
)
formulas = st.recursive(
    st.sampled_from(["θ", "k", "N", "0", "1", "0.5", "99", "(θ-0.5)"]),
    lambda inner: (
        st.builds("({} {} {})".format, inner, st.sampled_from("+-*/^<"), inner)
        | st.builds("{}({})".format, st.sampled_from(["log", "exp", "sqrt", "abs"]), inner)
    ),
    max_leaves=5,
)


def texts_for(setting):
    if isinstance(setting, Number):
        low, high = setting.slider[:2]
        high = min(high, 30) if setting.key == "n" else high
        inner = st.integers(low, int(high)) if setting.whole else st.floats(low, high)
        return st.one_of(inner, st.sampled_from(setting.limits or (low, high))).map(str)
    if isinstance(setting, Choice | Switch):
        return st.sampled_from(list(getattr(setting, "options", "01")))
    return formulas if setting.key in ("v", "phiformula") else st.just(setting.default)


queries = st.fixed_dictionaries({}, optional={key: texts_for(s) for key, s in SETTINGS.items()})
spoilers = st.dictionaries(st.sampled_from(list(SETTINGS)), junk, max_size=3)


def assert_clear(response, allowed):
    assert response.status_code in allowed
    assert "Traceback" not in response.text
    assert response.status_code == 200 or response.json["error"].endswith(".")


@pytest.mark.slow
@settings(max_examples=150)
@given(st.sampled_from(list(PAGES)), queries, spoilers)
def test_any_address_opens_a_view(page, query, spoiled):
    opened = reply_to(
        page, query | spoiled, fresh=True, hidden=COSTLY, values=packed([0, 1, 1, 50])
    )
    assert opened["plots"] or page == "learn"


@pytest.mark.slow
@settings(max_examples=60)
@given(st.one_of(formulas, junk), st.sampled_from(["1", "2", "3"]))
def test_any_formula_gives_a_view_or_a_message_beside_it(formula, buyers):
    answer = reply_to("audience", {"g": "formula", "v": formula, "n": buyers}, hidden=COSTLY)
    assert "v" in answer["errors"] or answer["texts"]["status"]


@settings(max_examples=150)
@given(
    st.sampled_from(["output", "outputs", "inputs", "state", "changedPropIds", "streamCancel"]),
    json_values,
)
def test_any_envelope(part, content):
    client = server.test_client()
    assert_clear(client.post(DASH_ROUTE, json=dash_envelope({}) | {part: content}), (200, 400))
    for body in (content, {part: content}, {"given": {}, part: content}):
        assert_clear(client.post(CALLBACK, json=body), [400])


@settings(max_examples=150)
@given(
    st.sampled_from(
        [
            "page",
            "fresh",
            "query",
            "good",
            "hidden",
            "have",
            "file",
            "link",
            "values",
            "names",
            "draws",
        ]
    ),
    json_values,
)
def test_any_request(field, content):
    assert_clear(post({field: content}), (200, 400))


@settings(max_examples=100)
@given(
    st.one_of(
        st.binary(max_size=200), st.text('0123456789,.;\t\n"€-ab ', max_size=60).map(str.encode)
    )
)
def test_any_upload(content):
    response = server.test_client().post("/upload", data=content)
    assert response.status_code in (200, 422)
    assert ("error" in response.json) == (response.status_code == 422)


@BOTH_ROUTES
@pytest.mark.parametrize(
    ("body", "headers", "status", "cause"),
    [
        (b"{not json", {}, 400, "well-formed"),
        (b"[" * 5000, {}, 400, "well-formed"),
        (json.dumps([[]] * 100_000).encode(), {}, 400, "too many parts"),
        (gzip.compress(b"{}"), {"Content-Encoding": "gzip"}, 400, "Compressed"),
        (b" " * (limits.MOST_CALLBACK_BYTES + 1), {}, 413, "4 MB"),
    ],
    ids=["broken", "deep", "wide", "compressed", "large"],
)
def test_oversized_and_malformed_bodies(path, body, headers, status, cause):
    client = server.test_client()
    response = client.post(path, data=body, headers=headers, content_type="application/json")
    assert_clear(response, [status])
    assert cause in response.json["error"]


def test_an_oversized_upload():
    assert_clear(server.test_client().post("/upload", data=b"1" * (10 * 2**20 + 1)), [413])


@pytest.mark.parametrize("values", [[1.0] * 200_001, [-1], [float("nan")], [1e13]], ids=len)
def test_stored_values_are_checked_again(values):
    assert_clear(post({"page": "data", "values": packed(values)}), [400])


def test_legal_lists_full_of_commas_are_not_too_many_parts():
    lists = dict.fromkeys(["glist", "philist"], "1".ljust(4000, ","))
    assert reply_to("", lists, good=lists)["errors"] == {}


def test_a_crash_logs_no_uploaded_value(monkeypatch, caplog):
    def crash(values, *_):
        raise RuntimeError(f"cannot use {values}")

    monkeypatch.setattr(reply, "unpack", crash)
    secret = packed([123.456])
    response = post({"page": "data", "values": secret})
    assert_clear(response, [500])
    assert "RuntimeError" in caplog.text
    assert secret not in caplog.text + response.text
