"""From the lecturer's request to a round that is ready to be stored."""

import secrets
from dataclasses import dataclass
from typing import Any

from classroom.games import game_opening
from classroom.limits import LONGEST_OWN_QUESTION, LONGEST_TIMER
from classroom.questions import (
    POLL,
    QUESTION,
    VOTE,
    poll_opening,
    read_choices,
    read_question,
    read_text,
    vote_opening,
)
from classroom.refusals import Refused
from classroom.rounds import Opening
from layouts.live import briefs
from layouts.teaching.lessons import LESSONS
from mechanism.experiment.catalogue import PLAYABLE

from ..pages.learn import right_choice
from .callers import whole_number
from .economy import GAMES, read_settings, rules_of, solution_of, solver, spelt_out

ROUND_FIELDS = "format", "seconds", "settings", "lesson", "step", "question", "choices", "answer"


@dataclass(frozen=True)
class Wanted:
    # The fields that its format uses. A plan knows the round of a stop by them.
    asked: dict[str, Any]
    # Its own economy, if it is a game and has one.
    settings: str | None = None


def read_round(given: dict[str, Any]) -> Wanted:
    """Everything that can be checked without the solver."""
    asked = {"format": (format := given.get("format"))}
    settings = None if given.get("settings") is None else read_settings(given["settings"])
    if given.get("seconds") is not None:
        asked["seconds"] = whole_number(given["seconds"], "seconds", 1, LONGEST_TIMER)
    if format == POLL:
        return Wanted(asked | {"question": read_question(given.get("question"))})
    if format == VOTE:
        if not isinstance(lesson := given.get("lesson"), str) or lesson not in LESSONS:
            raise Refused(f"A vote's “lesson” must be one of {', '.join(LESSONS)}.")
        step = whole_number(given.get("step", 1), "step", 1, len(LESSONS[lesson].steps))
        return Wanted(asked | {"lesson": lesson, "step": step})
    if format == QUESTION:
        asked["question"] = read_text(given.get("question"), "The question", LONGEST_OWN_QUESTION)
        asked["choices"] = choices = read_choices(given.get("choices"))
        if given.get("answer") is not None:
            asked["answer"] = whole_number(given["answer"], "answer", 1, len(choices))
        return Wanted(asked)
    if not isinstance(format, str) or format not in GAMES:
        raise Refused(f"“format” must be one of {', '.join([*PLAYABLE, VOTE, QUESTION, POLL])}.")
    return Wanted(asked | ({} if settings is None else {"settings": given["settings"]}), settings)


def opening_for(wanted: Wanted, rooms_settings: str, last_settings: str | None) -> Opening:
    """`last_settings` are those of the game before, if there was one."""
    # Whoever knew the seed would know every type.
    asked, seed = wanted.asked, secrets.randbits(63)
    format, words = asked["format"], {"asked": asked}
    if format == POLL:
        return poll_opening(words | briefs.poll_words(asked["question"]), seed)
    if format == QUESTION:
        words |= briefs.question_words(asked["question"])
        return vote_opening(words, asked["choices"], asked.get("answer"), seed)
    with solver():
        if format == VOTE:
            lesson, step = asked["lesson"], asked["step"]
            choices, right = LESSONS[lesson].steps[step - 1].choices, right_choice(lesson, step)
            return vote_opening(words | briefs.vote_words(lesson, step), choices, right + 1, seed)
        settings = spelt_out(rooms_settings if wanted.settings is None else wanted.settings)
        rules = rules_of(settings, format)
        told: dict[str, Any] = words | briefs.game_words(rules) | {"changes": []}
        if last_settings not in (None, settings):
            told["changes"] = briefs.what_changed(
                *map(solution_of, (last_settings or "", settings))
            )
        return game_opening(rules, format, told, settings, seed)
