import gzip
import mimetypes
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import brotli
import pytest

import app
from app import create_app, server
from callbacks.hosting import static
from callbacks.hosting.joining import joined


def entry_module(client, page="/"):
    return re.search(r'type="module" src="([^"]+)"', client.get(page).text)[1]


def test_an_upgrade_never_mixes_old_and_new_modules(tmp_path, monkeypatch):
    monkeypatch.setattr(app, "ASSETS", shutil.copytree(app.ASSETS, tmp_path / "assets"))
    old = create_app().server.test_client()
    (app.ASSETS / "gate.js").write_text("// upgraded")
    new = create_app().server.test_client()
    old_script, new_script = entry_module(old), entry_module(new)
    assert "One request in flight" in old.get(old_script).text
    assert "// upgraded" in new.get(new_script).text
    assert "immutable" in new.get(new_script).headers["Cache-Control"]
    for refused in (new.get(old_script), old.get(new_script), new.get(f"{new_script}x")):
        assert (refused.status_code, refused.headers["Cache-Control"]) == (404, "no-cache")


def test_a_first_visit_gets_every_module_in_one_file_and_no_unused_script():
    client = server.test_client()
    page, script = client.get("/").text, client.get(entry_module(client)).text
    assert all(file.read_text().partition("\n")[0] in script for file in app.ASSETS.glob("*.js"))
    assert not re.search('src="[^"]*(polyfill|dash_table)', page)


def test_joined_modules_run_as_separate_ones_do(tmp_path):
    sources = {
        "main.js": 'import "./b.js";\nimport * as a from "./a.js";\nconsole.log(a.next());',
        "a.js": 'let n = 0;\nconsole.log("a");\nexport function next() { return ++n; }',
        "b.js": 'import {\n  next as step,\n} from "./a.js";\nlet n=7;console.log(n + step());',
    }
    for name, code in (sources | {"joined.js": joined(sources, "main.js")}).items():
        (tmp_path / name).write_text(code)
    for name in ("main.js", "joined.js"):
        command = [Path(sys.executable).with_name("deno"), "run", "--no-config", tmp_path / name]
        quiet = os.environ | {"NO_COLOR": "1", "DENO_NO_UPDATE_CHECK": "1"}
        assert subprocess.check_output(command, text=True, env=quiet).split() == ["a", "8", "2"]


@pytest.mark.parametrize(
    ("code", "cause"),
    [("export let n = 0;", "cannot be joined: export let"), ('import "./main.js";', "each other")],
)
def test_modules_that_joining_would_change_are_refused(code, cause):
    with pytest.raises(ValueError, match=cause):
        joined({"main.js": 'import "./a.js";', "a.js": code}, "main.js")


def test_debugging_reads_modules_afresh(tmp_path, monkeypatch):
    monkeypatch.setattr(app, "ASSETS", shutil.copytree(app.ASSETS, tmp_path / "assets"))
    debugged = create_app().server
    debugged.debug, client = True, debugged.test_client()
    (app.ASSETS / "main.js").write_text("// edited")
    response = client.get(entry_module(client))
    assert (response.text, response.headers["Cache-Control"]) == ("// edited", "no-cache")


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
    client = create_app("teach").server.test_client()
    entry = entry_module(client, path)
    assert entry.startswith("/teach/assets/")
    assert client.get(entry).text == client.get(entry.removeprefix("/teach")).text != ""


def test_a_bad_prefix_is_named():
    with pytest.raises(ValueError, match="CLUBGOOD_PREFIX"):
        create_app('"><script>')
