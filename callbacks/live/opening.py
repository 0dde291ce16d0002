"""From the lecturer's request to a round that is ready to be stored."""

import secrets
from typing import Any

from classroom.games import game_opening
from classroom.questions import POLL, VOTE, poll_opening, read_question, vote_opening
from classroom.refusals import Refused
from classroom.rounds import Opening
from layouts.live.briefs import game_words, poll_words, vote_words
from layouts.teaching.lessons import LESSONS
from mechanism.experiment.playable import PLAYABLE

from ..pages.learn import right_choice
from .callers import whole_number
from .economy import GAMES, rules_of, solver


def opening_for(settings: str, asked: dict[str, Any]) -> Opening:
    # Whoever knew the seed would know every type.
    format, seed = asked.get("format"), secrets.randbits(63)
    if format == POLL:
        return poll_opening(poll_words(read_question(asked.get("question"))), seed)
    if format == VOTE:
        return _vote(asked.get("lesson"), asked.get("step", 1), seed)
    if not isinstance(format, str) or format not in GAMES:
        raise Refused(f"“format” must be one of {', '.join([*PLAYABLE, VOTE, POLL])}.")
    with solver():
        rules = rules_of(settings, format)
        return game_opening(rules, format, game_words(rules), seed)


def _vote(lesson: Any, step: Any, seed: int) -> Opening:
    if not isinstance(lesson, str) or lesson not in LESSONS:
        raise Refused(f"A vote's “lesson” must be one of {', '.join(LESSONS)}.")
    steps = LESSONS[lesson].steps
    number = whole_number(step, "step", 1, len(steps))
    with solver():
        answer = right_choice(lesson, number) + 1
    return vote_opening(vote_words(lesson, number), steps[number - 1].choices, answer, seed)
