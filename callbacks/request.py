"""What the browser asks for with each step, checked before anything is computed."""

from dataclasses import dataclass, field, fields
from typing import Any

from .pages import PAGES

MOST_ENTRIES = 200


@dataclass(frozen=True)
class Request:
    page: str = ""
    # The page's skeleton is not in the browser yet.
    fresh: bool = False
    query: dict[str, str] = field(default_factory=dict)
    # The texts of the last good view, for settings whose present text is bad.
    good: dict[str, str] = field(default_factory=dict)
    hidden: list[str] = field(default_factory=list)
    # Also leave out the page's costly and folded plots; the browser asks for them later.
    quick: bool = False
    # A coarser result will do, because the visitor's hand is moving.
    draft: bool = False
    # The browser already shows a result for these settings, so this can wait or be put off.
    refines: bool = False
    # Fingerprints of the plots and panels that the browser already has.
    have: dict[str, str] = field(default_factory=dict)
    # A download, such as "regions.tex".
    file: str = ""
    # The full link, while the share dialog is open.
    link: str = ""
    values: str = field(default="", repr=False)
    names: str = field(default="", repr=False)
    # The different brackets or answers to offers; and the upload's kind, currency and arguments.
    ranges: str = field(default="", repr=False)
    about: dict[str, str] = field(default_factory=dict, repr=False)


BLANK = Request()


def read_request(given: Any) -> Request:
    if not isinstance(given, dict) or given.keys() - {part.name for part in fields(Request)}:
        raise ValueError("The request must be an object with known fields.")
    for name, content in given.items():
        kind = type(getattr(BLANK, name))
        if type(content) is not kind:
            raise ValueError(f"The request's {name} must be of type {kind.__name__}.")
        if kind in (dict, list):
            texts = content.values() if kind is dict else content
            if len(content) > MOST_ENTRIES or not all(isinstance(text, str) for text in texts):
                raise ValueError(f"The request's {name} must hold at most {MOST_ENTRIES} texts.")
    if given.get("page", "") not in PAGES:
        raise ValueError("There is no such page.")
    return Request(**given)
