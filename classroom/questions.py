"""Rounds with no types. One is a vote on a lesson's step, one the lecturer's own question,
and one a price poll.
"""

import unicodedata
from collections.abc import Sequence
from typing import Any

import numpy as np
from sqlalchemy import Row

from .actions import amount, choice
from .limits import HIGHEST_ANSWER, LONGEST_CHOICE, LONGEST_QUESTION, MOST_CHOICES
from .refusals import Refused
from .rounds import Document, Opening, Results

VOTE, QUESTION, POLL = "vote", "question", "poll"


def vote_opening(words: Document, choices: Sequence[str], answer: int | None, seed: int) -> Opening:
    """Choices count from 1, and so does `answer`. A question of opinion has none."""
    brief = words | {"kind": VOTE, "controls": [choice("choice", dict(enumerate(choices, 1)))]}
    brief["has_answer"] = answer is not None
    return Opening(words["asked"]["format"], brief, {"answer": answer}, seed)


def vote_results(round: Row, players: Sequence[Row]) -> Results:
    labels, answer = dict(round.brief["controls"][0]["choices"]), round.theory["answer"]
    random = np.random.default_rng(round.seed)
    likely = [*labels, *filter(None, [answer])]
    chosen = [player.action or [float(random.choice(likely))] for player in players]
    votes = [chosen.count([value]) for value in labels]
    result = {"votes": votes, "answer": answer}
    by_seat = {player.seat: (own, result) for player, own in zip(players, chosen, strict=True)}
    return Results(result, by_seat)


def read_text(given: Any, name: str, longest: int) -> str:
    """On one line. `name` says what it is, for the start of a message."""
    if not isinstance(given, str) or not (text := " ".join(given.split())):
        raise Refused(f"{name} must be a text that is not empty.")
    if len(text) > longest:
        raise Refused(f"{name} has {len(text):,} characters; the limit is {longest:,}.")
    if any(unicodedata.category(character) in ("Cc", "Cs") for character in text):
        raise Refused(f"{name} holds a control character. Type it as plain text.")
    return text


def read_question(given: Any) -> str:
    if not isinstance(given, str) or not given.strip():
        raise Refused("A poll needs a question: the words after “The most you would pay for”.")
    return read_text(given, "The question", LONGEST_QUESTION)


def read_choices(given: Any) -> list[str]:
    if not isinstance(given, list) or not 2 <= len(given) <= MOST_CHOICES:
        raise Refused(f"A question needs a list of 2 to {MOST_CHOICES} “choices”.")
    choices = [read_text(each, f"Choice {n}", LONGEST_CHOICE) for n, each in enumerate(given, 1)]
    if len(set(choices)) < len(choices):
        raise Refused("Two of the choices are the same.")
    return choices


def poll_opening(words: Document, seed: int) -> Opening:
    brief = words | {"kind": POLL, "controls": [amount("amount", 0, HIGHEST_ANSWER, None)]}
    return Opening(POLL, brief, {}, seed)


def poll_results(round: Row, players: Sequence[Row]) -> Results:
    invented = np.random.default_rng(round.seed).lognormal(2, 0.7, len(players)).round().tolist()
    amounts = [(player.action or [made])[0] for player, made in zip(players, invented, strict=True)]
    by_seat: dict[int, tuple[list[float], Document]] = {
        player.seat: ([own], {}) for player, own in zip(players, amounts, strict=True)
    }
    return Results({"names": [player.name for player in players], "amounts": amounts}, by_seat)
