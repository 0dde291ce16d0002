"""The one server callback: a request in, and out only what has changed and can be seen."""

from dataclasses import replace
from typing import Any

from dash import Dash, Input, Output
from flask import request as http

from layouts.controls import slider_position
from layouts.exports.sharing import qr_image
from layouts.exports.tables import plot_csv
from layouts.exports.tikz import plot_tikz
from layouts.numbers import short
from layouts.parts import DOWNLOADS, late_plots
from layouts.settings import SETTINGS, keys_of
from layouts.settings.activities import STAGE
from layouts.settings.kinds import Number

from .hosting.failures import Failure, Refusal, log_unexpected
from .hosting.hanging_up import still_connected
from .hosting.limits import VIEW_ROUTE
from .hosting.turns import DRAFT, FULL_REPLY, REFINEMENT, TURNS, Abandoned, Busy, TooSlow
from .memory import remembered
from .pages import PAGES, view_of
from .request import Request, read_request
from .results import Marked, Results, plain, recall, work_out
from .slides import settings_of_bare_link
from .state import DEFAULTS, applies, described, read_state
from .uploads import Upload, unpack
from .view import SettingError, Values, View

Reply = dict[str, Any]

# These only arrange what the browser shows.
NOT_FOR_THE_SOLVER = keys_of(*STAGE)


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
    if request.file:
        request = replace(request, draft=False, fresh=False)
    if request.quick:
        request = replace(request, hidden=[*request.hidden, *_skeleton(request.page)[1]])
    adopted = settings_of_bare_link(request.page, request.query) if request.fresh else {}
    values, errors = read_state(request.query | adopted, request.good)

    unread = sorted(errors)

    def completed(contents: Reply | None) -> Reply:
        reply = contents or _without_results(request, values)
        # A bad text no longer matters once the choice that it belongs to has been left.
        told = (key for key in errors if applies(key, values))
        reply["errors"] = {key: f"{SETTINGS[key].name}: {errors[key]}" for key in told}
        reply["unread"] = unread
        if request.fresh:
            reply |= {"skeleton": _skeleton(request.page)[0], "adopted": adopted}
        return reply

    try:
        contents = _solved_reply(request, values, errors, _subject(request, adopted, errors))
    except Failure as failure:
        failure.reply = completed(failure.reply)
        raise
    except TooSlow as error:
        raise Refusal(error.description, completed(None)) from None
    except Busy:
        if request.refines:
            return {"later": True}
        raise
    except Abandoned:
        raise
    except Exception as error:
        log_unexpected(error)
        raise Failure(reply=completed(None)) from None
    return completed(contents)


def _upload(request: Request) -> Upload | None:
    if not request.values:
        return None
    try:
        return unpack(request.values, request.names, request.ranges, request.about)
    except ValueError as error:
        raise Refusal(str(error)) from None


@remembered
def _skeleton(page: str) -> tuple[Any, list[str]]:
    """With the plots that the page can open without."""
    skeleton = PAGES[page].skeleton()
    return plain(skeleton), list(late_plots(skeleton))


def _subject(request: Request, adopted: dict[str, str], errors: dict[str, str]) -> str | None:
    """All that the results depend on. Those of an upload have no name, so they are not kept."""
    if request.values:
        return None
    texts = request.query | adopted
    texts |= {key: request.good.get(key, SETTINGS[key].default) for key in errors}
    settings = texts.keys() & SETTINGS.keys() - NOT_FOR_THE_SOLVER
    given = sorted((key, texts[key]) for key in settings if texts[key] != SETTINGS[key].default)
    return repr((request.page, given))


def _solved_reply(
    request: Request, typed: Values, errors: dict[str, str], subject: str | None
) -> Reply | None:
    def known() -> Results | None:
        plain_view = subject and not (request.link or request.file)
        return recall(subject, request.hidden, request.draft) if plain_view else None

    extras: Reply = {}
    if not (results := known()):
        kind = REFINEMENT if request.refines else DRAFT if request.draft else FULL_REPLY
        results = TURNS.run(
            # An identical request may have had its turn meanwhile.
            lambda: known() or _worked_out(request, typed, errors, subject, extras),
            kind,
            still_connected(http.environ),
            subject and (subject, request.draft),
        )
    if not results:
        return None
    if stand_ins := extras.get("standIns"):
        values = read_state(request.query | stand_ins, request.good)[0]
        used = described(stand_ins, values)
        extras["notice"] = f"Until your settings are mended, the results are for {used}."
    errors |= results.view.errors
    reply = _controls(results.view, typed) | _contents(results, request.have) | extras
    if results.view.is_draft and TURNS.crowded:
        reply["crowded"] = True
    if not results.complete:
        raise Failure("The server could not work out every plot.", reply)
    return reply


def _worked_out(
    request: Request, typed: Values, errors: dict[str, str], subject: str | None, extras: Reply
) -> Results | None:
    """With settings that cannot be solved the last good view stays; a new page has stand-ins.

    Those are the last good settings if it knows any that differ, and otherwise defaults.
    """
    values = typed | {"upload": _upload(request), "draft": request.draft}
    changed = (key for key in request.good.keys() & SETTINGS.keys() if key not in errors)
    good = {
        k: request.good[k]
        for k in changed
        if request.good[k] != request.query.get(k, SETTINGS[k].default)
    }
    while True:
        try:
            view = view_of(request.page, values)
            hidden = list(view.plots) if request.file else request.hidden
            results = work_out(view, hidden, subject)
            extras |= _takeaways(view, request)
            return results
        except SettingError as error:
            errors.setdefault(error.keys[0], str(error))
            stuck = [key for key in error.keys if values[key] != DEFAULTS[key]][:1]
            stand_ins, good = good or {key: SETTINGS[key].default for key in stuck}, {}
            if not stand_ins or not request.fresh:
                return None
            read, subject = read_state(stand_ins, {})[0], None
            values |= {key: read[key] for key in stand_ins}
            extras.setdefault("standIns", {}).update(stand_ins)


def _without_results(request: Request, typed: Values) -> Reply:
    """A new page still needs controls, so it borrows those of its default view."""
    if not request.fresh:
        return {"unsolved": True}
    with TURNS.turn(DRAFT, still_connected(http.environ)):
        view = PAGES[request.page].view(DEFAULTS | {"draft": True})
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
    placeholders |= view.placeholders
    return {"shown": shown, "sliders": sliders, "placeholders": placeholders, "stops": view.stops}


def _contents(results: Results, have: dict[str, str]) -> Reply:
    def changed(parts: dict[str, Marked]) -> dict[str, tuple[str, Any]]:
        news = ((name, part) for name, part in parts.items() if have.get(name) != part.mark)
        return {name: (part.mark, part.content) for name, part in news}

    view, plots = results.view, results.plots
    return {
        "draft": view.is_draft,
        "plots": changed({name: figure for name, (figure, _) in plots.items()}),
        "worked": list(plots),
        "leftOut": [name for name in results.offered if name not in plots],
        "panels": changed(view.panels),
        "texts": view.texts | {f"{name}-caption": caption for name, (_, caption) in plots.items()},
        "buttons": view.buttons,
        "moves": view.moves,
        "visible": view.visible,
        "images": view.images,
    }


def _takeaways(view: View, request: Request) -> Reply:
    reply: Reply = {}
    if request.link:
        reply["share"] = {"python": view.python(), "qr": qr_image(request.link)}
    if request.file:
        reply["file"] = [f"clubgood-{request.file}", *_download(view, request.file)]
    return reply


def _download(view: View, file: str) -> list[Any]:
    """The file's text or, for an image that the browser draws, its settings and its figure."""
    if file in view.files:
        return [view.files[file]()]
    name, _, kind = file.partition(".")
    if name not in view.plots or kind not in DOWNLOADS:
        raise Refusal("This view has no such download.")
    plot, settings = view.plots[name](), view.describe(name)
    if kind in ("svg", "png"):
        return [settings, plot.figure]
    return [plot_csv(plot) if kind == "csv" else plot_tikz(plot, settings)]
