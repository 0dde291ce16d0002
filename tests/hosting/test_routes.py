import gzip
import mimetypes
import re

import brotli
import pytest

from app import create_app, server
from callbacks.hosting import static


def test_health_and_unknown_pages():
    client = server.test_client()
    assert client.get("/health").text == "OK"
    assert client.get("/benchmarks?pi=7").status_code == 200
    for path in (
        "/nowhere",
        "/assets/missing.js",
        "/_dash-component-suites/dash/missing.js",
        "/_dash-layout/x",
    ):
        assert client.get(path).status_code == 404
    assert not server.debug


def test_only_the_embed_view_may_be_framed():
    home, embed = (server.test_client().get(path).headers for path in ("/", "/embed"))
    assert "frame-ancestors 'none'" in home["Content-Security-Policy"]
    assert "frame-ancestors" not in embed["Content-Security-Policy"]
    assert "X-Frame-Options" not in embed
    for headers in (home, embed):
        assert headers["Content-Security-Policy"].startswith(
            "default-src 'self'; script-src 'self'"
        )
        assert "unsafe-eval" not in headers["Content-Security-Policy"]
        assert headers["X-Content-Type-Options"] == "nosniff"


@pytest.mark.parametrize(
    ("given", "allowed"),
    [
        ("https://huggingface.co/", "https://huggingface.co"),
        (
            " self,https://*.uni.example:8443\r\nlms.example",
            "'self' https://*.uni.example:8443 lms.example",
        ),
        ("*", "*"),
        ("'none'", "'none'"),
    ],
)
def test_a_host_can_name_the_sites_that_may_frame_it(given, allowed):
    client = create_app(frame_ancestors=given).server.test_client()
    home, embed = (client.get(path).headers for path in ("/", "/embed"))
    assert home["Content-Security-Policy"].endswith(f"; frame-ancestors {allowed}")
    assert ("X-Frame-Options" in home) == (allowed == "'none'")
    assert "frame-ancestors" not in embed["Content-Security-Policy"]


@pytest.mark.parametrize(
    "given",
    [
        "a.example; script-src *",
        "a.example\r\nSet-Cookie: x",
        "https://a.example/course",
        "ü.example",
    ],
)
def test_an_ancestor_that_is_no_site_is_named(given):
    with pytest.raises(ValueError, match="CLUBGOOD_FRAME_ANCESTORS must list sites"):
        create_app(frame_ancestors=given)


@pytest.mark.parametrize(
    ("encoding", "unpack"), [("br", brotli.decompress), ("gzip", gzip.decompress)]
)
def test_static_files_are_compressed_once(encoding, unpack, monkeypatch):
    calls, encode = [], static.ENCODERS[encoding]
    monkeypatch.setitem(static.ENCODERS, encoding, lambda data: calls.append(1) or encode(data))
    client = create_app().server.test_client()
    for version in range(3):
        response = client.get(f"/assets/gate.js?m={version}", headers={"Accept-Encoding": encoding})
        assert b"One request in flight" in unpack(response.data)
        assert "immutable" in response.headers["Cache-Control"]
    assert len(calls) == 1


@pytest.mark.parametrize("debug", [False, True])
def test_types_do_not_depend_on_what_the_system_calls_a_file(debug, monkeypatch):
    types = {"js": "text/javascript", "css": "text/css", "svg": "image/svg+xml", "csv": "text/csv"}
    mimetypes.init()
    for suffix in types:
        monkeypatch.setitem(mimetypes.types_map, f".{suffix}", "text/plain")
    fresh = create_app().server
    fresh.debug, client = debug, fresh.test_client()
    addresses = re.findall(r'(?:src|href)="([^"]+)"', client.get("/").text)
    addresses += [
        "/assets/invented-survey.csv",
        "/_dash-component-suites/dash/dcc/async-markdown.js",
    ]
    served = {
        (address.split("?")[0].rpartition(".")[2], client.get(address).mimetype)
        for address in addresses * 2
    }
    assert served == set(types.items())


@pytest.mark.parametrize("path", ["/teach/benchmarks", "/benchmarks", "/teach"])
def test_a_prefix_works_whether_or_not_the_proxy_strips_it(path):
    assert 'src="/teach/assets/gate.js' in create_app("teach").server.test_client().get(path).text


def test_a_bad_prefix_is_named():
    with pytest.raises(ValueError, match="CLUBGOOD_PREFIX"):
        create_app('"><script>')
