"""A lesson's steps as slides: what each shows, and where a clicker leads."""

from layouts.settings import SETTINGS, defaults_of
from layouts.settings.activities import LESSON, SCHEME
from layouts.settings.audience import MARKET, SECOND_SIZE
from layouts.settings.economy import ECONOMY, OVERLAYS, PIN, PROBE
from layouts.teaching.lessons import LESSONS
from layouts.teaching.steps import Step

from .state import read_state
from .view import Move, Values, View

Texts = dict[str, str]

LESSON_SLATE = defaults_of(*ECONOMY, *OVERLAYS, PIN, *PROBE, *MARKET, SECOND_SIZE, SCHEME)
NO_SLIDE = defaults_of(*LESSON, SETTINGS["plot"])
BACK, NEXT = "← Back", "Next →"


def current_step(values: Values) -> Step | None:
    steps = LESSONS[values["lesson"]].steps if values["lesson"] in LESSONS else ()
    return steps[values["step"] - 1] if 1 <= values["step"] <= len(steps) else None


def guess_of(step: Step, values: Values) -> int:
    return values["guess"] if values["guess"] <= len(step.choices) else 0


def is_revealed(step: Step, values: Values) -> bool:
    return bool(guess_of(step, values)) or values["reveal"] == "1"


def opening(lesson: str, number: int, revealed: bool = False) -> Texts:
    step = LESSONS[lesson].steps[number - 1]
    place = {"lesson": lesson, "step": str(number), "guess": "0", "reveal": "1" * revealed}
    return LESSON_SLATE | step.start | (step.change if revealed else {}) | place


def settings_of_bare_link(page: str, query: Texts) -> Texts:
    """A link that names a lesson and no economy opens with that step's own settings."""
    values = read_state(query, {})[0]
    if page != "learn" or query.keys() & LESSON_SLATE.keys() or not (step := current_step(values)):
        return {}
    changes = step.start | (step.change if is_revealed(step, values) else {})
    return {key: text for key, text in changes.items() if text != SETTINGS[key].default}


def present(view: View, step: Step, values: Values) -> None:
    view.moves = _lesson_moves(step, values)
    view.controls = tuple(key for key in view.controls if key in step.change)
    view.texts["place"] = f"{values['step']} of {len(LESSONS[values['lesson']].steps)}"


def _lesson_moves(step: Step, values: Values) -> dict[str, Move]:
    """Question, reveal, next question."""
    key, number, lessons = values["lesson"], values["step"], list(LESSONS)
    leave, index = LESSON_SLATE | NO_SLIDE, lessons.index(key)
    moves: dict[str, Move] = {"next": ("Finish", "learn", leave)}
    if index + 1 < len(lessons):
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
