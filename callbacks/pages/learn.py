"""The Learn page. A step borrows the controls of another page, and draws its own picture."""

from dataclasses import replace

from layouts.figures.base import Plot
from layouts.pages import learn as page
from layouts.settings import SETTINGS, keys_of
from layouts.settings.economy import OVERLAYS, PIN, PROBE
from layouts.settings.kinds import Choice, quoted
from layouts.teaching.answers import Situation
from layouts.teaching.lessons import LESSONS
from layouts.teaching.pair_pictures import who, who_and_the_seconds_payment, who_by_bids
from layouts.teaching.steps import Step

from ..economies import AudienceInputs, Pair
from ..memory import remembered
from ..slides import LESSON_SLATE, current_step, guess_of, is_revealed, opening
from ..snippets import pair_snippet
from ..state import read_state
from ..view import NOT_USED, Values, View
from ..weights import weighted
from . import allocation, audience

# The page that lends its controls, and its plot for an economy that the step does not know.
LENDERS = {"": (allocation.view, "regions"), "audience": (audience.view, "chance")}
ECONOMY_KEYS = LESSON_SLATE.keys() - keys_of(*OVERLAYS, PIN)
WITH_A_DOT = (who, who_and_the_seconds_payment, who_by_bids)


def view(values: Values) -> View:
    key, number, step = values["lesson"], values["step"], current_step(values)
    result = _step_view(step, values) if step else View(())
    if not step:
        result.python = lambda: pair_snippet(Pair.of(values, draft=False))
        result.panels["lessons"] = page.lesson_list(opening)
        if key:
            result.errors["lesson"] = f"There is no step {number} of a lesson {quoted(key)}."
    result.visible = {"classroom": bool(step), "contents": not step}
    return result


def _step_view(step: Step, values: Values) -> View:
    key, number, revealed = values["lesson"], values["step"], is_revealed(step, values)
    lend, fallback = LENDERS[step.page]
    lent = lend(values)
    result = View(lent.controls, spans=lent.spans, python=lent.python, is_draft=lent.is_draft)
    result.chosen, result.used = lent.chosen, lent.used | {"report": NOT_USED}
    intended = read_state(opening(key, number, revealed), {})[0]
    moved = {name for name in ECONOMY_KEYS if values[name] != intended[name]}
    movable = {*step.change, *(keys_of(*PROBE) if step.picture in WITH_A_DOT else ())}

    def picture() -> Plot:
        start = read_state(step.start, {})[0] | {"draft": values["draft"]}
        # A change that the visitor makes himself is drawn like the step's own.
        changed = sorted(name for name in movable if values[name] != start[name])
        differing = changed or list(step.change)
        before = _situation(step, start, differing, "before")
        after = _situation(step, values, differing, "after") if revealed or moved else None
        return step.picture(before, after)

    result.plots["lesson"] = lent.plots[fallback] if moved - movable else picture
    right = right_choice(key, number) if revealed else None
    result.panels["step"] = page.step_panel(
        LESSONS[key].title,
        step,
        guess_of(step, values),
        right,
        answered=opening(key, number, revealed=True),
        put_back=opening(key, number, revealed) | {"guess": str(values["guess"])} if moved else {},
    )
    return result


def _situation(step: Step, values: Values, differing: list[str], when: str = "") -> Situation:
    if step.page == "audience":
        optimal = weighted(AudienceInputs.of(values), values["weight"], values["n"])[0]
    else:
        optimal = weighted(Pair.of(values, values["draft"]), values["weight"])[0]
    each = (optimal.economy.types_of(min(buyer, optimal.economy.buyers - 1)) for buyer in (0, 1))
    first, second = (
        min(max(values[key], types.low), types.high)
        for key, types in zip(keys_of(*PROBE), each, strict=True)
    )
    situation = Situation(optimal, (first, second))
    if len(differing) != 1:
        return replace(situation, name=when * bool(differing))
    setting, value = SETTINGS[differing[0]], values[differing[0]]
    if isinstance(setting, Choice):
        return replace(situation, name=setting.options[value].lower())
    # Only the weight can be left for the page to find.
    return replace(
        situation, name=setting.phrase(round(optimal.weight, 2) if value is None else value)
    )


@remembered
def right_choice(lesson: str, number: int) -> int:
    step = LESSONS[lesson].steps[number - 1]
    before, after = (read_state(texts, {})[0] for texts in (step.start, step.start | step.change))
    return step.answer(_situation(step, before, []), _situation(step, after, []))
