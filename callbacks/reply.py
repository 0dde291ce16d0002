"""The one server callback: a request in, and out only what has changed and can be seen."""

import zlib
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import orjson
from dash import Dash, Input, Output
from dash.development.base_component import Component

from layouts.controls import slider_position
from layouts.exports.sharing import qr_image
from layouts.exports.tables import plot_csv
from layouts.figures.base import Plot
from layouts.numbers import short
from layouts.parts import late_plots
from layouts.settings import SETTINGS
from layouts.settings.kinds import Number

from .hosting.failures import Failure, Refusal, log_unexpected
from .hosting.limits import VIEW_ROUTE
from .hosting.turns import Busy
from .pages import PAGES, lane_for
from .pages.learn import settings_of_bare_link
from .request import Request, read_request
from .state import DEFAULTS, applies, read_state
from .uploads import Upload, unpack
from .view import SettingError, Values, View

Reply = dict[str, Any]

# The browser empties the place of a figure that has nothing in it.
NO_PLOT = Plot({}, "This plot could not be worked out for these settings.")


def register_callbacks(app: Dash) -> None:
    app.callback(
        Output("reply", "data"),
        Input("request", "data"),
        prevent_initial_call=True,
        api_endpoint=VIEW_ROUTE,
    )(answer)
    app.setup_apis()


def answer(given: Any) -> Reply:
    """A failure has its own status, but brings as much of the page as could be made."""
    try:
        request = read_request(given)
    except ValueError as error:
        raise Refusal(str(error)) from None
    if request.quick:
        late = late_plots(PAGES[request.page].skeleton())
        request = replace(request, hidden=[*request.hidden, *late])
    adopted = (
        settings_of_bare_link(request.query) if request.page == "learn" and request.fresh else {}
    )
    values, errors = read_state(request.query | adopted, request.good)

    def completed(contents: Reply | None) -> Reply:
        reply = contents or _without_results(request, values)
        reply["errors"] = {key: f"{SETTINGS[key].name}: {text}" for key, text in errors.items()}
        if request.fresh:
            reply |= {"skeleton": _plain(PAGES[request.page].skeleton()), "adopted": adopted}
        return reply

    try:
        values["upload"] = _upload(request)
        with lane_for(request.page, values).turn():
            contents = _solved_reply(request, values, errors)
    except Failure as failure:
        failure.reply = completed(failure.reply)
        raise
    except Busy:
        raise
    except Exception as error:
        log_unexpected(error)
        raise Failure(reply=completed(None)) from None
    return completed(contents)


def _upload(request: Request) -> Upload | None:
    try:
        return unpack(request.values, request.names) if request.values else None
    except ValueError as error:
        raise Refusal(str(error)) from None


def _solved_reply(request: Request, typed: Values, errors: dict[str, str]) -> Reply | None:
    """With settings that cannot be solved the last good view stays; a new page uses defaults."""
    values = dict(typed)
    while True:
        try:
            view = PAGES[request.page].view(values)
            errors |= view.errors
            plots = {
                name: _drawn(draw)
                for name, draw in view.plots.items()
                if name not in request.hidden
            }
            reply = _controls(view, typed) | _contents(view, plots, request)
        except SettingError as error:
            errors.setdefault(error.keys[0], str(error))
            stuck = next((key for key in error.keys if values[key] != DEFAULTS[key]), None)
            if stuck is None or not request.fresh:
                return None
            values[stuck] = DEFAULTS[stuck]
            continue
        if any(plot is NO_PLOT for plot in plots.values()):
            raise Failure("The server could not work out every plot.", reply)
        return reply


def _drawn(draw: Callable[[], Plot]) -> Plot:
    try:
        return draw()
    except SettingError:
        raise
    except Exception as error:
        log_unexpected(error)
        return NO_PLOT


def _without_results(request: Request, typed: Values) -> Reply:
    """A new page still needs controls, so it borrows those of its default view."""
    if not request.fresh:
        return {"unsolved": True}
    usual = DEFAULTS | {"upload": None}
    with lane_for(request.page, usual).turn():
        view = PAGES[request.page].view(usual)
    return _controls(view, typed) | {"unsolved": True}


def _controls(view: View, values: Values) -> Reply:
    shown = [key for key in view.controls if applies(key, values)]
    sliders, placeholders = {}, {}
    for key in shown:
        if isinstance(setting := SETTINGS[key], Number):
            value = view.chosen.get(key) if values[key] is None else values[key]
            if value is not None:
                sliders[key] = slider_position(setting, value, view.spans.get(key))
            if key in view.chosen:
                placeholders[key] = short(view.chosen[key]).replace(",", "")
    return {"shown": shown, "sliders": sliders, "placeholders": placeholders}


def _contents(view: View, plots: dict[str, Plot], request: Request) -> Reply:
    def changed(contents: dict[str, Any]) -> dict[str, Any]:
        marked = {
            name: (str(zlib.crc32(orjson.dumps(part, option=orjson.OPT_SERIALIZE_NUMPY))), part)
            for name, part in contents.items()
        }
        return {name: part for name, part in marked.items() if request.have.get(name) != part[0]}

    reply: Reply = {
        "plots": changed({name: plot.figure for name, plot in plots.items()}),
        "leftOut": request.hidden,
        "panels": changed({name: _plain(panel) for name, panel in view.panels.items()}),
        "texts": view.texts | {f"{name}-caption": plot.caption for name, plot in plots.items()},
        "buttons": view.buttons,
        "visible": view.visible,
        "images": view.images,
    }
    if request.link:
        reply["share"] = {"python": view.python(), "qr": qr_image(request.link)}
    if request.file:
        name = request.file.removesuffix(".csv")
        if request.file not in view.files and name not in view.plots:
            raise Refusal("This view has no such download.")
        text = (
            view.files[request.file]()
            if request.file in view.files
            else plot_csv(view.plots[name]())
        )
        reply["file"] = [f"clubgood-{request.file}", text]
    return reply


def _plain(component: Component) -> Any:
    """Components as plain data, which takes the fast path through Dash's encoder."""
    return orjson.loads(orjson.dumps(component, default=lambda part: part.to_plotly_json()))
