"""Chromium made to lack what Safari 15.4 and Firefox 121 lack, and to be as strict as Safari."""

import re

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.slow

MISSING_FEATURES = """
    const missing = [
        [Element.prototype, "checkVisibility ariaCurrent ariaLabel"],
        [HTMLElement.prototype, "inert showPopover"],
        [HTMLInputElement.prototype, "showPicker"],
        [HTMLFormElement.prototype, "requestSubmit"],
        [AbortSignal, "timeout any"],
        [String.prototype, "toWellFormed isWellFormed"],
        [Array.prototype, "toSorted toReversed toSpliced with"],
        [Set.prototype, "union intersection difference isSubsetOf"],
        [Iterator.prototype, "map filter find some every forEach flatMap reduce toArray"],
        [Array, "fromAsync"], [Object, "groupBy"], [Map, "groupBy"], [Uint8Array, "fromBase64"],
        [Promise, "withResolvers try"], [URL, "canParse parse"], [Response, "json"],
        [URLSearchParams.prototype, "size"],
        [window, "requestIdleCallback OffscreenCanvas SharedWorker CompressionStream navigation"],
    ];
    for (const [owner, names] of missing) for (const name of names.split(" ")) delete owner[name];
    window.RegExp = new Proxy(RegExp, {
        construct(Real, parts) {
            if (/\\(\\?<[=!]/.test(parts[0])) throw new SyntaxError("invalid group specifier name");
            return new Real(...parts);
        },
    });
"""
CLIPBOARD_ONLY_DURING_A_CLICK = """
    for (const name of ["write", "writeText"]) {
        const real = Clipboard.prototype[name];
        Clipboard.prototype[name] = function (content) {
            return window.event?.type === "click" ? real.call(this, content) : Promise.reject();
        };
    }
"""
COUNTED_HISTORY = """
    window.historyTimes = [];
    for (const name of ["pushState", "replaceState"]) {
        const real = history[name].bind(history);
        history[name] = (...entry) => (historyTimes.push(performance.now()), real(...entry));
    }
"""
# Lookbehind and static blocks are syntax errors in Safari before 16.4.
NEWER_SYNTAX = re.compile(r"[/(|:]\(\?<[=!]|\bstatic ?\{")


@pytest.fixture
def old(arrive):
    visitor = arrive(permissions=["clipboard-read", "clipboard-write"])
    visitor.page.add_init_script(MISSING_FEATURES + CLIPBOARD_ONLY_DURING_A_CLICK)
    return visitor


def test_every_page_works_and_loads_no_newer_syntax(old):
    expect(old.open().type("c", "x")["c-error"]).to_contain_text("not a number")
    expect(old["notice"]).to_be_empty()
    assert b"<svg" in old.download("regions", "SVG")
    for name in ("Benchmarks", "Audience", "Schemes"):
        assert old.go_to(name).page.locator(".plot svg").count()
        expect(old.page.locator("[aria-current=page]")).to_have_text(name)
    old.go_to("Your data").click("Try an invented example")
    expect(old.page.get_by_label("Number format")).to_be_visible()
    glossary = old.go_to("Learn").page.locator(".glossary")
    expect(glossary).to_contain_text("ψ(θ,k) = v - (1-F(θ))/(f(θ))")
    assert "\\" not in glossary.inner_text()
    scripts = [request for request in old.requests if request.resource_type == "script"]
    assert all(any(name in script.url for script in scripts) for name in ("main.js", "plotly"))
    assert [
        script.url
        for script in scripts
        if NEWER_SYNTAX.search(old.page.request.get(script.url).text())
    ] == []


def test_half_a_character_does_not_break_the_address(old):
    old.open().page.route("**/*", lambda route: route.abort())
    old["c-box"].evaluate(
        """box => {
            box.value = "\\ud83d";
            box.dispatchEvent(new Event("change", { bubbles: true }));
        }"""
    )
    expect(old.page).to_have_url(re.compile("c=%EF%BF%BD"))


def test_python_is_copied_although_it_comes_after_the_click(old):
    old.open("?pi=3/8").click("Copy as Python")
    expect(old.page.locator("[data-copy=python]")).to_have_text("Copied")
    assert "from_pi(pi=3/8" in old.page.evaluate("navigator.clipboard.readText()")


def test_without_a_clipboard_the_python_is_selected(visitor):
    visitor.page.add_init_script("delete Navigator.prototype.clipboard")
    visitor.open().click("Copy as Python")
    visitor.until("getSelection().toString().includes('from_pi')")
    expect(visitor["python"]).to_contain_text("from_pi")


def test_a_burst_of_clicks_stays_within_safaris_limit_on_history(visitor):
    visitor.page.add_init_script(COUNTED_HISTORY)
    calls = visitor.open("?c=0").page.evaluate(
        """() => {
            const links = [...document.querySelectorAll("nav a")];
            for (let click = 0; click < 120; click++) links[click % 2].click();
            return historyTimes.length;
        }"""
    )
    assert 0 < calls <= 24
    expect(visitor.page).to_have_url(re.compile(r"/benchmarks\?pi=5/8&c=0"))


def test_a_history_that_refuses_breaks_nothing(visitor):
    visitor.page.add_init_script(
        "history.pushState = history.replaceState = () => { throw new DOMException('No'); }"
    )
    visitor.open().go_to("Learn").click("A fixed cost").click("Both")
    expect(visitor["answer"]).to_contain_text("Not quite")
