"""A view worked out into plain parts, each of which a worker computes once and remembers."""

import zlib
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import orjson
from dash.development.base_component import Component

from layouts.figures.base import Plot
from mechanism.support.effort import Stopped

from .hosting.failures import log_unexpected
from .memory import MEMORY
from .view import SettingError, View

# The browser empties the place of a figure that has nothing in it.
NO_PLOT = Plot({}, "This plot could not be worked out for these settings.")


class Marked:
    """Content with a fingerprint, by which the browser says what it already has."""

    def __init__(self, content: Any, encoded: bytes = b"") -> None:
        self._encoded = encoded or orjson.dumps(content, option=orjson.OPT_SERIALIZE_NUMPY)
        self.content, self.mark = content, str(zlib.crc32(self._encoded))

    def __reduce__(self) -> tuple[Callable, tuple]:
        """Its JSON is at hand, and far quicker to pickle."""
        return _decoded, (self._encoded,)


def _decoded(encoded: bytes) -> Marked:
    return Marked(orjson.loads(encoded), encoded)


@dataclass
class Results:
    # The view without its functions, and with marked panels.
    view: View
    offered: list[str]
    # Each plot's marked figure, and its caption.
    plots: dict[str, tuple[Marked, str]] = field(default_factory=dict)

    @property
    def complete(self) -> bool:
        return all(figure.content for figure, _ in self.plots.values())


def work_out(view: View, hidden: list[str], subject: object | None) -> Results:
    """`subject` names the settings. Without it nothing is remembered."""
    bare = replace(view, plots={}, files={}, python=str, describe=str, used={}, used_by={})
    bare.panels = {name: Marked(plain(panel)) for name, panel in view.panels.items()}
    results = Results(bare, list(view.plots))
    if subject:
        MEMORY.put(results, subject, view.is_draft)
    for name, draw in view.plots.items():
        if name in hidden:
            continue
        if not (found := subject and MEMORY.get(subject, view.is_draft, name)):
            plot = _drawn(draw)
            found = Marked(plot.figure), plot.caption
            if subject and plot is not NO_PLOT:
                MEMORY.put(found, subject, view.is_draft, name)
        results.plots[name] = found
    return results


def recall(subject: object, hidden: list[str], draft_will_do: bool) -> Results | None:
    for draft in (False, True)[: 1 + draft_will_do]:
        if results := MEMORY.get(subject, draft):
            wanted = (name for name in results.offered if name not in hidden)
            results.plots = {name: MEMORY.get(subject, draft, name) for name in wanted}
            if all(results.plots.values()):
                return results
    return None


def _drawn(draw: Callable[[], Plot]) -> Plot:
    try:
        return draw()
    except (SettingError, Stopped):
        raise
    except Exception as error:
        log_unexpected(error)
        return NO_PLOT


def plain(component: Component) -> Any:
    """Components as plain data, which takes the fast path through Dash's encoder."""
    return orjson.loads(orjson.dumps(component, default=lambda part: part.to_plotly_json()))
