"""A room as rows for a spreadsheet: one for each player and round."""

from collections.abc import Iterator, Sequence
from typing import Any

from sqlalchemy import Row, or_, select

from .database import Database
from .names import bot_name
from .refusals import NO_ROOM, Missing, Refused
from .rounds import of_its_seat
from .schema import plays, rounds

# The columns that come from a play's result.
OUTCOME = ("served", "payment", "payoff", "audience", "theory_payoff", "forgone")
COLUMNS = (
    *("round", "format", "group", "name", "bot", "type", "action_1", "action_2"),
    *OUTCOME,
    *("theory_action_1", "theory_action_2", "simulated", "question"),
    *("settings", "unit", "choice", "right"),
)
# By the kind of round.
UNITS = {"game": "model units (1 = 100 points)", "vote": "choice number", "poll": "money"}


def export_parts(database: Database, room: Row) -> Iterator[Sequence[Sequence[Any]]]:
    """The header, then each round's rows, read only once they are wanted."""
    yield [COLUMNS]
    try:
        yield from _rounds(database, room)
    except Refused as refusal:
        # Breaking off tells a browser so, but a proxy that speaks HTTP/1.0 cannot pass that on.
        yield [[f"This file is incomplete. {refusal}"]]
        raise


def _rounds(database: Database, room: Row) -> Iterator[Sequence[Sequence[Any]]]:
    for number in range(1, room.last_round + 1):
        about = select(*rounds.c["format", "brief", "closed", "settings"])
        about = about.where(rounds.c.room == room.code, rounds.c.number == number)
        with database.reading() as connection:
            if (round := connection.execute(about).first()) is None:
                raise Missing(NO_ROOM)
            present = or_(round.closed, ~of_its_seat("removed"))
            played = connection.execute(
                select(
                    *plays.c["seat", "type", "action", "result"],
                    *map(of_its_seat, ("name", "simulated")),
                )
                .where(plays.c.room == room.code, plays.c.round == number, present)
                .order_by(plays.c.seat < 0, plays.c.seat)
            ).all()
        yield [_exported(number, round, play) for play in played]


def _exported(number: int, round: Row, play: Row) -> list[Any]:
    def padded(action: list[float] | None) -> list[float | None]:
        return [*(action or ()), None, None][:2]

    result = play.result or {}
    outcome = (result.get(name) for name in OUTCOME)
    return [
        *(number, round.format, result.get("group"), play.name or bot_name(play.seat)),
        int(play.seat < 0 or play.simulated),
        play.type,
        *padded(play.action),
        *(int(part) if isinstance(part, bool) else part for part in outcome),
        *padded(result.get("theory_action")),
        int(bool(play.simulated)),
        round.brief.get("question"),
        round.settings,
        UNITS[round.brief["kind"]],
        *(_vote(round, play) if round.brief["kind"] == "vote" and play.action else (None, None)),
    ]


def _vote(round: Row, play: Row) -> tuple[str, int | None]:
    """His choice in words, and whether it was right. Only a closed vote with an answer can say."""
    (chosen,), answer = play.action, (play.result or {}).get("answer")
    return dict(round.brief["controls"][0]["choices"])[chosen], answer and int(chosen == answer)
