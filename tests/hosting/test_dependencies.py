"""What the source imports is declared, and `make` says at once if it cannot install it."""

import ast
import subprocess
import sys
from importlib.metadata import packages_distributions, version

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.support.lowest import ROOT, declared

OURS = {"app", "callbacks", "classroom", "clubgood", "layouts", "mechanism"}


def imported():
    for file in (ROOT / "app.py", *(file for name in OURS for file in (ROOT / name).rglob("*.py"))):
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield node.module


def test_the_declared_packages_are_those_that_are_imported():
    modules = {name.partition(".")[0] for name in imported()} - sys.stdlib_module_names - OURS
    providers, needs = packages_distributions(), list(map(Requirement, declared()))
    assert {canonicalize_name(providers[name][0]) for name in modules} == {n.name for n in needs}
    assert all(version(need.name) in need.specifier for need in needs)


@pytest.mark.parametrize("minor", [10, 15])
def test_make_names_the_pythons_that_work_before_it_installs_anything(minor, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(f"import sys; sys.version_info = (3, {minor}, 0)")
    (tmp_path / "requirements.txt").touch()
    python = f"PYTHON=PYTHONPATH={tmp_path} {sys.executable}"
    command = ["make", "--file", ROOT / "Makefile", "run", python]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode
    assert "Python 3.11 to 3.14" in result.stderr
    assert not (tmp_path / ".venv").exists()
