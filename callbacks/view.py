"""What a page hands to the browser for one state of the settings."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from layouts.figures.base import Plot

# Each setting's parsed value, by its key; also the "upload", and whether a "draft" will do.
Values = dict[str, Any]
Span = tuple[float, float, float]
# A button's label, the page that it leads to, and the settings that it changes.
Move = tuple[str, str, dict[str, str]]


# In `View.used_by`: the plot does not depend on this setting, or shows a whole range of it.
NOT_USED = ...


class SettingError(ValueError):
    """Settings that are each well formed but cannot be solved. `keys[0]` gets the message."""

    def __init__(self, message: str, *keys: str) -> None:
        super().__init__(message)
        self.keys = keys


@dataclass
class View:
    """Everything is keyed by the id of its place in the page. What is callable runs on demand."""

    controls: tuple[str, ...]
    plots: dict[str, Callable[[], Plot]] = field(default_factory=dict)
    texts: dict[str, str] = field(default_factory=dict)
    panels: dict[str, Any] = field(default_factory=dict)
    # A label, and the settings that a click changes.
    buttons: dict[str, tuple[str, dict[str, str]]] = field(default_factory=dict)
    # On a slide of a lesson or of the plan: "previous", "next" and "leave".
    moves: dict[str, Move] = field(default_factory=dict)
    visible: dict[str, bool] = field(default_factory=dict)
    images: dict[str, str] = field(default_factory=dict)
    # Sliders whose range depends on other settings, and the values of boxes left empty.
    spans: dict[str, Span] = field(default_factory=dict)
    chosen: dict[str, float] = field(default_factory=dict)
    # Those values as their boxes show them, where four decimals will not do; and the texts that a
    # slider takes when it comes near them.
    placeholders: dict[str, str] = field(default_factory=dict)
    stops: dict[str, list[str]] = field(default_factory=dict)
    # Values that stand in for those of the address: on the whole page, and in single plots.
    used: Values = field(default_factory=dict)
    used_by: dict[str, Values] = field(default_factory=dict)
    errors: dict[str, str] = field(default_factory=dict)
    files: dict[str, Callable[[], str]] = field(default_factory=dict)
    python: Callable[[], str] = str
    # The line of settings for a plot's downloads.
    describe: Callable[[str], str] = str
    # Whether the full effort would give other results.
    is_draft: bool = False
