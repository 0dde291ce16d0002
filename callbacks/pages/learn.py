"""The Learn page: a lesson step borrows one plot, and the controls, of another page."""

from layouts.lesson_answers import Answer, Situation
from layouts.lessons import LESSONS, Step
from layouts.pages import learn as page
from layouts.settings import SETTINGS, defaults_of, keys_of
from layouts.settings.activities import SCHEME
from layouts.settings.audience import BUYERS, INCOME, VALUE
from layouts.settings.economy import ECONOMY, OVERLAYS, PIN, PROBE
from layouts.settings.kinds import quoted

from ..economies import Market, Pair
from ..memory import remembered
from ..snippets import pair_snippet
from ..state import read_state
from ..view import Values, View
from . import allocation, audience, schemes
from .common import pair_view

LENDERS = {"": allocation.view, "audience": audience.view, "schemes": schemes.view}
CLEAN_SLATE = defaults_of(*ECONOMY, *OVERLAYS, PIN, *PROBE, BUYERS, *VALUE, *INCOME, SCHEME)
ECONOMY_KEYS = CLEAN_SLATE.keys() - keys_of(*OVERLAYS, PIN)


def opening(lesson: str, number: int) -> dict[str, str]:
    start = LESSONS[lesson].steps[number - 1].start
    return CLEAN_SLATE | start | {"lesson": lesson, "step": str(number), "guess": "0"}


def current_step(values: Values) -> Step | None:
    steps = LESSONS[values["lesson"]].steps if values["lesson"] in LESSONS else ()
    return steps[values["step"] - 1] if 1 <= values["step"] <= len(steps) else None


def settings_of_bare_link(query: dict[str, str]) -> dict[str, str]:
    """A link that names a step and no economy opens at that step's own settings."""
    values = read_state(query, {})[0]
    if (step := current_step(values)) is None or query.keys() & CLEAN_SLATE.keys():
        return {}
    changes = step.start | (step.change if values["guess"] else {})
    return {key: text for key, text in changes.items() if text != SETTINGS[key].default}


def view(values: Values) -> View:
    key, number, step = values["lesson"], values["step"], current_step(values)
    if step is None:
        result = pair_view(Pair.of(values, draft=False))
        result.python = lambda: pair_snippet(Pair.of(values, draft=False))
        if key:
            result.errors["lesson"] = (
                f"There is no step {number} of a lesson {quoted(key)}. Choose one above."
            )
    else:
        lent = LENDERS[step.page](values)
        guess = values["guess"] if values["guess"] <= len(step.choices) else 0
        shown = bool(guess or step.change)
        result = View(lent.controls, images=lent.images, spans=lent.spans, python=lent.python)
        result.is_draft = lent.is_draft
        result.texts["pi-meaning"] = lent.texts.get("pi-meaning", "")
        result.buttons = {name: lent.buttons[name] for name in lent.buttons.keys() & {"pin-button"}}
        result.plots = {"lesson": lent.plots[step.plot]} if shown else {}
        result.visible["evidence"] = shown
        answer = _answer(key, number) if guess else None
        intended = read_state(step.start | (step.change if guess else {}), {})[0]
        strayed = any(values[name] != intended[name] for name in ECONOMY_KEYS)
        result.panels["step"] = page.step_panel(key, number, guess, answer, strayed, opening)
    result.visible["classroom"] = step is not None
    result.panels["lessons"] = page.lesson_list(key, opening)
    return result


@remembered
def _answer(lesson: str, number: int) -> Answer:
    step = LESSONS[lesson].steps[number - 1]

    def situation(settings: dict[str, str]) -> Situation:
        values = read_state(settings, {})[0]
        optimal = (
            Market.of(values).solve(values["n"])
            if step.page == "audience"
            else Pair.of(values, draft=False).solve()
        )
        return Situation(optimal, (values["t1"], values["t2"]))

    return step.answer(situation(step.start), situation(step.start | step.change))
