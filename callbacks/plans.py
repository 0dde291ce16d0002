"""A lecturer's plan file: checked here, and kept only in her browser and on her disk.

Version 1 is {"clubgood_plan": 1, "title": …, "stops": […]}. A stop has a "title", and either a
"view", which is a page's address, or a "round", as the route that opens one takes it.
docs/teaching.md describes each field. A change of shape needs a new version, and a migration here.
"""

import json
from collections.abc import Callable
from typing import Any
from urllib.parse import parse_qsl

from classroom.limits import LONGEST_SETTINGS
from classroom.questions import read_text
from classroom.refusals import Refused
from layouts.settings import SETTINGS
from layouts.settings.kinds import quoted
from layouts.shell import PAGES
from layouts.teaching.plan import LONGEST_TITLE, MOST_STOPS, ROOM

from .hosting.limits import body_within
from .live.callers import body
from .live.economy import GAMES, rules_of, solver
from .live.opening import ROUND_FIELDS, read_round
from .slides import current_step
from .state import read_state

Document = dict[str, Any]

MARK, VERSION = "clubgood_plan", 1
MOST_BYTES = 256 * 2**10
STOP_FIELDS = "title", "view", "controls", "round", "part"
PART_FIELDS = "key", "minutes", "title"


def check_plan() -> Document:
    return read_plan(body_within(MOST_BYTES))


def check_stop() -> Document:
    """One that is being added. There is time to ask whether its game exists in its economy."""
    stop = _stop(body(*STOP_FIELDS))
    if (asked := stop.get("round", {})).get("format") in GAMES and "settings" in asked:
        with solver():
            rules_of(read_round(asked).settings or "", asked["format"])
    return stop


def read_plan(file: bytes) -> Document:
    try:
        given = json.loads(file)
    except json.JSONDecodeError as error:
        raise Refused(f"This is not a plan: line {error.lineno} is not valid JSON.") from None
    except (ValueError, RecursionError):
        raise Refused("This is not a plan, which is a JSON text file in UTF-8.") from None
    if not isinstance(given, dict) or type(version := given.get(MARK)) is not int or version < 1:
        raise Refused(f"This is not a plan: it has no “{MARK}” with a version.")
    if version > VERSION:
        raise Refused(f"This plan is from a newer Clubgood. This one reads version {VERSION}.")
    stops = _fields(given, "A plan", (MARK, "title", "stops")).get("stops")
    if not isinstance(stops, list) or len(stops) > MOST_STOPS:
        raise Refused(f"A plan's “stops” must be a list of at most {MOST_STOPS}.")
    read = [_named(f"Stop {number}", _stop, stop) for number, stop in enumerate(stops, 1)]
    return {MARK: VERSION, "title": _title(given.get("title", "")), "stops": read}


def _named(place: str, read: Callable[[Any], Document], given: Any) -> Document:
    try:
        return read(given)
    except Refused as refusal:
        raise Refused(f"{place}: {refusal}") from None


def _fields(given: Any, name: str, allowed: tuple[str, ...]) -> Document:
    if not isinstance(given, dict) or given.keys() - set(allowed):
        raise Refused(f"{name} must be an object with no field but {', '.join(allowed)}.")
    return given


def _title(given: Any) -> str:
    blank = isinstance(given, str) and not given.strip()
    return "" if blank else read_text(given, "A title", LONGEST_TITLE)


def _stop(given: Any) -> Document:
    stop = {**_fields(given, "A stop", STOP_FIELDS), "title": _title(given.get("title", ""))}
    if ("view" in stop) == ("round" in stop):
        raise Refused("A stop must have either a “view” or a “round”.")
    if "view" in stop:
        _check_view(stop["view"])
    else:
        stop["round"] = read_round(_fields(stop["round"], "A round", ROUND_FIELDS)).asked
    controls = stop.get("controls", [])
    if not isinstance(controls, list) or not all(key in tuple(SETTINGS) for key in controls):
        raise Refused('“controls” must list settings by their keys, such as ["pi", "c"].')
    if "part" in stop:
        part = _fields(stop["part"], "A part", PART_FIELDS)
        stop["part"] = {name: _title(part.get(name, "")) for name in PART_FIELDS}
    return stop


def _check_view(address: Any) -> None:
    page, _, settings = read_text(address, "A view", LONGEST_SETTINGS).partition("?")
    if page not in (*PAGES, ROOM):
        raise Refused(f"There is no page {quoted(page)}. A view is like benchmarks?pi=3/8.")
    query = dict(parse_qsl(settings, keep_blank_values=True))
    if unknown := sorted(query.keys() - SETTINGS.keys()):
        raise Refused(f"There is no setting called {quoted(unknown[0])}.")
    values, errors = read_state(query, {})
    if errors:
        raise Refused(" ".join(f"{SETTINGS[key].name}: {errors[key]}" for key in sorted(errors)))
    if values["lesson"] and not current_step(values):
        raise Refused(f"There is no step {values['step']} of a lesson {quoted(values['lesson'])}.")
