"""Finds the dashboard and imports it.

Its packages have names that any Dash project may use, so the wheel keeps them in a folder of
ours, which joins the path only in a process that runs the dashboard.
"""

import sys
from functools import cache
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType

PACKAGE = Path(__file__).parent
IN_THE_WHEEL, IN_A_CLONE = PACKAGE / "_dashboard", PACKAGE.parent


def _folder() -> Path:
    return IN_THE_WHEEL if IN_THE_WHEEL.is_dir() else IN_A_CLONE


def _imported(name: str, file: Path) -> ModuleType:
    spec = spec_from_file_location(name, file)
    assert spec is not None
    assert spec.loader is not None
    module = sys.modules[name] = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@cache
def dashboard() -> ModuleType:
    """The repository's app.py, under a name that cannot be another `app`."""
    sys.path.insert(0, str(_folder()))
    return _imported("clubgood_dashboard", _folder() / "app.py")


@cache
def layouts() -> ModuleType:
    """The package that draws the figures. They import each other relatively, and need no path."""
    return _imported("clubgood_layouts", _folder() / "layouts" / "__init__.py")


def main() -> None:
    dashboard().main()
