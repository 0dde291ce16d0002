"""Controls, derived from the settings. The script finds them by their data attributes."""

import json
import math
from typing import Any

from dash import html
from dash.development.base_component import Component

from .settings.kinds import Choice, Number, Setting, Switch


def attributes(**named: Any) -> dict[str, Any]:
    """For attributes with a hyphen: data_key becomes data-key. None is left out."""
    return {name.replace("_", "-"): value for name, value in named.items() if value is not None}


def slider_position(
    setting: Number, value: float, span: tuple[float, float, float] | None = None
) -> list[float]:
    """Minimum, maximum, step and position."""
    low, high, step = span or setting.slider
    if setting.logarithmic:
        return [math.log10(low), math.log10(high), 0.001, math.log10(value)]
    return [low, high, step, value]


def control(setting: Setting, hidden: bool = False) -> Component:
    key = setting.key
    if isinstance(setting, Switch):
        state = attributes(data_switch=key, aria_pressed="false")
        button = html.Button(setting.label, id=f"{key}-box", title=setting.help, **state)
        return _frame(setting, "toggle", [button], hidden)
    words: list[Any] = (
        [html.Span(setting.symbol, className="symbol"), " "] if setting.symbol else []
    )
    head = [
        html.Label([*words, html.Span(setting.label, id=f"{key}-label")], htmlFor=f"{key}-box"),
        _help_button(setting) if setting.help else None,
    ]
    if isinstance(setting, Choice):
        options = [html.Option(label, value=value) for value, label in setting.options.items()]
        return _frame(setting, "wide", [*head, html.Select(options, id=f"{key}-box")], hidden)
    box = _input(id=f"{key}-box", type="text", autocomplete="off", spellcheck="false")
    if not isinstance(setting, Number):
        return _frame(setting, "wide", [*head, box], hidden)
    low, high, step, position = slider_position(
        setting, setting.parse(setting.default) or setting.slider[0]
    )
    name = f"{setting.symbol} {setting.label}".strip()
    track = [
        html.Label(f"{name}, slider", htmlFor=f"{key}-slider", className="unseen"),
        _input(id=f"{key}-slider", type="range", min=low, max=high, step=step, value=position),
    ]
    if setting.sweeps:
        state = attributes(data_sweep=key, aria_label=f"Sweep {setting.name}", aria_pressed="false")
        track.append(html.Button(className="sweep", title="Play through the range", **state))
    kind = "number logarithmic" if setting.logarithmic else "number"
    return _frame(setting, kind, [*head, box, html.Div(track, className="track")], hidden)


def _input(**properties: Any) -> Component:
    """A slot for a native input. dcc.Input would cost each slider step 10 ms of React."""
    return html.Div(className="slot", **attributes(data_input=json.dumps(properties)))


def _help_button(setting: Setting) -> Component:
    state = attributes(
        aria_label=f"Help on {setting.name}", aria_expanded="false", data_help=setting.key
    )
    return html.Button("?", className="help", **state)


def _frame(setting: Setting, kind: str, parts: list[Any], hidden: bool) -> Component:
    key = setting.key
    if not isinstance(setting, Switch):
        parts.append(html.P(setting.help, id=f"{key}-help", className="hint", hidden=True))
    parts.append(html.P(id=f"{key}-error", className="error", role="alert"))
    return html.Div(parts, className=f"control {kind}", hidden=hidden, **attributes(data_key=key))


def action(label: Any, changes: dict[str, str], kind: str = "", **more: Any) -> Component:
    """A button that changes some settings. With `data_push` the Back button undoes that."""
    return html.Button(label, className=kind, **attributes(data_set=json.dumps(changes), **more))


def live_action(name: str, kind: str = "", **more: Any) -> Component:
    """A button whose label and changes come with each view."""
    return html.Button(id=name, className=f"live {kind}".strip(), **attributes(**more))
