"""Rounds with no types: a vote on a lesson's step, and a price poll."""

import unicodedata
from collections.abc import Sequence
from typing import Any

import numpy as np
from sqlalchemy import Row

from .actions import amount, choice
from .limits import HIGHEST_ANSWER, LONGEST_QUESTION
from .refusals import Refused
from .rounds import Document, Opening, Results

VOTE, POLL = "vote", "poll"


def vote_opening(words: Document, choices: Sequence[str], answer: int, seed: int) -> Opening:
    """Choices count from 1, and so does `answer`."""
    brief = words | {"kind": VOTE, "controls": [choice("choice", dict(enumerate(choices, 1)))]}
    return Opening(VOTE, brief, {"answer": answer}, seed)


def vote_results(round: Row, players: Sequence[Row]) -> Results:
    labels, answer = dict(round.brief["controls"][0]["choices"]), round.theory["answer"]
    random = np.random.default_rng(round.seed)
    chosen = [player.action or [float(random.choice([*labels, answer]))] for player in players]
    votes = [chosen.count([value]) for value in labels]
    result = {"votes": votes, "answer": answer}
    by_seat = {player.seat: (own, result) for player, own in zip(players, chosen, strict=True)}
    return Results(result, by_seat)


def read_question(given: Any) -> str:
    if not isinstance(given, str) or not (question := " ".join(given.split())):
        raise Refused("A poll needs a question: the words after “The most you would pay for”.")
    if len(question) > LONGEST_QUESTION:
        raise Refused(
            f"The question has {len(question):,} characters; the limit is {LONGEST_QUESTION}."
        )
    if any(unicodedata.category(character) == "Cc" for character in question):
        raise Refused("The question holds a control character. Type it as plain text.")
    return question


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
