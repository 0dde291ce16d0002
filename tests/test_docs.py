"""The examples in the README and the docs run, and their links lead somewhere."""

import doctest
import pkgutil
import re
import shutil
import subprocess
import sys

import pytest

from layouts.teaching.plan import parts
from tests.support.servers import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
CODE = ROOT / "docs" / "code.md"
DASHBOARD = "http://127.0.0.1:8050/"
EXAMPLE = re.compile(r"```(python|pycon)\n(.*?)```", re.DOTALL)


@pytest.mark.parametrize(
    "page", [p for p in PAGES if EXAMPLE.search(p.read_text())], ids=lambda p: p.name
)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, code in EXAMPLE.findall(page.read_text()):
        if language == "python":
            exec(code, names)
        else:
            example = doctest.DocTestParser().get_doctest(code, names, page.name, None, 0)
            assert doctest.DocTestRunner().run(example, clear_globs=False).failed == 0
            names = example.globs


def test_links_lead_somewhere():
    links = [
        (page, link) for page in PAGES for link in re.findall(r"\]\(([^)#]+)", page.read_text())
    ]
    assert links
    files = [(page, link) for page, link in links if not link.startswith(DASHBOARD)]
    assert [link for page, link in files if not (page.parent / link).exists()] == []


def test_the_plan_links_each_part():
    plan = (ROOT / "docs" / "teaching.md").read_text()
    for part, link in parts():
        assert f"| {part['minutes']} | [{part['title']}]({DASHBOARD}{link}) |" in plan


def test_each_lemma_and_proposition_leads_to_its_function():
    rows = re.findall(r"^\| (Lemma|Proposition) (\d+) .*\|(.*)\|$", CODE.read_text(), re.MULTILINE)
    assert len({row[:2] for row in rows}) == 12 + 2
    for *_, names in rows:
        found = [pkgutil.resolve_name(f"mechanism.{n}") for n in re.findall(r"`(.+?)`", names)]
        assert found


def test_a_format_added_as_the_docs_say_appears_everywhere(tmp_path):
    packages = "assets", "callbacks", "classroom", "clubgood", "layouts", "mechanism"
    for package in (*packages, "tests/support"):
        shutil.copytree(ROOT / package, tmp_path / package)
    for file in ("app.py", "Dockerfile"):
        shutil.copy(ROOT / file, tmp_path)
    entry = re.search(r"pairs = (SellingFormat\(.*?\n\))", CODE.read_text(), re.DOTALL)[1]
    catalogue, start = tmp_path / "mechanism/formats/catalogue.py", "[SellingFormat, ...] = ("
    catalogue.write_text(catalogue.read_text().replace(start, f"{start}{entry},"))
    script = (
        "from tests.support.views import reply_to, traces\n"
        "print(list(traces(reply_to('', {'pairs': '1'}), 'regions')))\n"
        "print(list(traces(reply_to('benchmarks', {'against': 'pairs'}), 'sweep')))\n"
        "print(reply_to('audience', {'g': 'list', 'glist': '0; 1; 0'})['texts']['formats-caption'])"
    )
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
    assert ["Pairs" in line for line in printed.splitlines()] == [True] * 3
