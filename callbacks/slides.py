"""Lessons and the plan as one row of slides: what each shows, and where a clicker leads."""

from layouts.settings import SETTINGS, defaults_of
from layouts.settings.activities import LESSON, SCHEME
from layouts.settings.audience import MARKET, SECOND_SIZE
from layouts.settings.economy import ECONOMY, OVERLAYS, PIN, PROBE
from layouts.settings.kinds import quoted
from layouts.teaching.lessons import LESSONS
from layouts.teaching.plan import PLAN, Stop
from layouts.teaching.steps import Step

from .state import read_state
from .view import Move, Values, View

Texts = dict[str, str]

LESSON_SLATE = defaults_of(*ECONOMY, *OVERLAYS, PIN, *PROBE, *MARKET, SECOND_SIZE, SCHEME)
NO_SLIDE = defaults_of(*LESSON, SETTINGS["plot"])
PART_SLATE = {
    key: s.default for key, s in SETTINGS.items() if key not in ("projector", "page", "maths")
}
BACK, NEXT = "← Back", "Next →"


def current_step(values: Values) -> Step | None:
    steps = LESSONS[values["lesson"]].steps if values["lesson"] in LESSONS else ()
    return steps[values["step"] - 1] if 1 <= values["step"] <= len(steps) else None


def _current_stop(page: str, values: Values) -> Stop | None:
    part = PLAN.get(values["part"])
    stops = part.stops if part and part.page == page else ()
    return stops[values["step"] - 1] if 1 <= values["step"] <= len(stops) else None


def guess_of(step: Step, values: Values) -> int:
    return values["guess"] if values["guess"] <= len(step.choices) else 0


def is_revealed(step: Step, values: Values) -> bool:
    return bool(guess_of(step, values)) or values["reveal"] == "1"


def opening(lesson: str, number: int, revealed: bool = False) -> Texts:
    step = LESSONS[lesson].steps[number - 1]
    place = {"lesson": lesson, "step": str(number), "guess": "0", "reveal": "1" * revealed}
    return LESSON_SLATE | step.start | (step.change if revealed else {}) | place


def _stop_settings(part: str, number: int) -> Texts:
    """Each stop builds on those before it. What only later ones set goes back to its default."""
    stops = PLAN[part].stops
    settings = {key: SETTINGS[key].default for stop in stops for key in stop.settings}
    for stop in stops[:number]:
        settings |= stop.settings
    return settings | {"part": part, "step": str(number)}


def _enter(part: str, label: str, at_the_end: bool = False) -> Move:
    page, stops = PLAN[part].page, PLAN[part].stops
    number = len(stops or LESSONS[part].steps) if at_the_end else 1
    own = _stop_settings(part, number) if stops else opening(part, number, at_the_end)
    return label, page, PART_SLATE | own | {"part": part}


def settings_of_bare_link(page: str, query: Texts) -> Texts:
    """A link that names a slide and no economy opens with that slide's own settings."""
    if not query.keys() & {"lesson", "part"} or query.keys() & LESSON_SLATE.keys():
        return {}
    named = {"lesson": query["part"]} if query.get("part") in LESSONS else {}
    values = read_state(named | query, {})[0]
    changes = {}
    if page == "learn" and (step := current_step(values)):
        changes = named | step.start | (step.change if is_revealed(step, values) else {})
    elif _current_stop(page, values):
        changes = _stop_settings(values["part"], values["step"])
    return {
        key: text
        for key, text in changes.items()
        if key not in query and text != SETTINGS[key].default
    }


def present(view: View, page: str, values: Values) -> None:
    """Turns the view into a slide, if the address names one."""
    number, part = values["step"], values["part"]
    if page == "learn" and (step := current_step(values)):
        lesson = LESSONS[values["lesson"]]
        controls, count = tuple(step.change), len(lesson.steps)
        view.moves = _lesson_moves(step, values)
    elif stop := _current_stop(page, values):
        controls, count = stop.controls, len(PLAN[part].stops)
        view.moves = _ends_of(part) | {"leave": ("Leave", page, NO_SLIDE)}
        if number > 1:
            view.moves["previous"] = BACK, page, _stop_settings(part, number - 1)
        if number < count:
            view.moves["next"] = NEXT, page, _stop_settings(part, number + 1)
        view.texts["prompt"] = stop.prompt
    else:
        if part:
            view.errors["part"] = (
                f"This page has no step {number} of a part {quoted(part)}. Learn lists the parts."
            )
        return
    view.controls = tuple(key for key in view.controls if key in controls)
    view.images, view.texts["pi-meaning"] = {}, ""
    view.texts["place"] = f"{number} of {count}"


def _ends_of(part: str) -> dict[str, Move]:
    """The moves out of a part, into its neighbours in the plan."""
    parts = list(PLAN)
    index = parts.index(part)
    moves = {"next": ("Finish", "learn", PART_SLATE)}
    if index + 1 < len(parts):
        moves["next"] = _enter(parts[index + 1], "Next part →")
    if index:
        moves["previous"] = _enter(parts[index - 1], BACK, at_the_end=True)
    return moves


def _lesson_moves(step: Step, values: Values) -> dict[str, Move]:
    """Question, reveal, next question."""
    key, number, lessons = values["lesson"], values["step"], list(LESSONS)
    leave, index = LESSON_SLATE | NO_SLIDE, lessons.index(key)
    moves: dict[str, Move] = {"next": ("Finish", "learn", leave)}
    if values["part"] == key and key in PLAN:
        moves = _ends_of(key)
    elif index + 1 < len(lessons):
        moves["next"] = "Next lesson →", "learn", opening(lessons[index + 1], 1)
    if number > 1:
        moves["previous"] = BACK, "learn", opening(key, number - 1, revealed=True)
    if not is_revealed(step, values):
        moves["next"] = "Reveal →", "learn", opening(key, number, revealed=True)
    else:
        # A lecturer may cover an answer again, but a student's first one stands.
        if not guess_of(step, values):
            moves["previous"] = BACK, "learn", opening(key, number)
        if number < len(LESSONS[key].steps):
            moves["next"] = "Next step →", "learn", opening(key, number + 1)
    return moves | {"leave": ("All lessons", "learn", leave)}
