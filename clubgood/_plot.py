"""The dashboard's figures, from Python."""

from importlib import import_module
from typing import Any

from clubgood._launch import layouts


def plot(optimal: Any, name: str = "regions", *, others: Any = None) -> Any:
    """A Plotly figure of a solution, with the dashboard's sentence below its title.

    `name` is "regions", "payment" (or "M"), "chance" (or "Q"), "formats" (or "bars") or
    "frontier". With more than two buyers, the regions need the types of the `others`.
    """
    return import_module(f"{layouts().__name__}.figures.library").figure(optimal, name, others)
