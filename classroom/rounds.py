"""Rounds in the database.

A round is closed in two steps, with the solver's work between them and no lock held meanwhile.
`freeze` ends the acting; `record` stores the first results that are offered for it.
"""

import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from sqlalchemy import Connection, Row, and_, bindparam, delete, insert, or_, select, update

from .database import Database
from .ledger import ledger
from .limits import MOST_CHANGES, MOST_ROUNDS, MOST_SEATS
from .refusals import Missing, TooMany, Untimely
from .rooms import held_room
from .schema import plays, rooms, rounds, seats

Document = dict[str, Any]


@dataclass(frozen=True)
class Opening:
    format: str
    brief: Document
    theory: Document
    seed: int
    # Each seat's type and worth, in a game.
    deal: list[tuple[float, list[float]]] = field(default_factory=list)
    settings: str = ""


@dataclass(frozen=True)
class Results:
    summary: Document
    # The action and the result of each seat that took part.
    by_seat: dict[int, tuple[list[float], Document]]
    bot_types: dict[int, float] = field(default_factory=dict)


def is_open(round: Row) -> bool:
    return not round.closed and (round.ends is None or time.time() < round.ends)


def _the_round(code: Any, number: Any) -> Any:
    return and_(rounds.c.room == code, rounds.c.number == number)


def _its_plays(code: Any, number: Any) -> Any:
    return and_(plays.c.room == code, plays.c.round == number)


def of_its_seat(column: str) -> Any:
    """For a query on plays. PostgreSQL takes a new room for tiny, and would join every pair."""
    own = and_(seats.c.room == plays.c.room, seats.c.number == plays.c.seat)
    return select(seats.c[column]).where(own).scalar_subquery().label(column)


def _found(connection: Connection, code: str, number: int) -> Row:
    query = select(rounds).where(_the_round(code, min(number, MOST_ROUNDS + 1)))
    if (round := connection.execute(query).first()) is None:
        raise Missing("This room has no such round.")
    return round


def find_round(database: Database, code: str, number: int) -> Row:
    with database.reading() as connection:
        return _found(connection, code, number)


def _require_next(connection: Connection, code: str, last: int) -> None:
    if last >= MOST_ROUNDS:
        raise TooMany(f"This room has had its limit of {MOST_ROUNDS} rounds. Open a new room.")
    if last and is_open(_found(connection, code, last)):
        raise Untimely(f"Round {last} is still open. Close it first.")


def require_next(database: Database, room: Row) -> None:
    """So that a round which cannot open costs the solver nothing."""
    with database.reading() as connection:
        _require_next(connection, room.code, room.last_round)


def open_round(database: Database, code: str, opening: Opening, seconds: float | None) -> int:
    deal: Sequence[tuple] = opening.deal or [(None, None)] * MOST_SEATS
    with database.transaction() as connection:
        _require_next(connection, code, last := held_room(connection, code).last_round)
        number = last + 1
        connection.execute(
            insert(rounds).values(
                room=code,
                number=number,
                format=opening.format,
                brief=opening.brief,
                theory=opening.theory,
                seed=opening.seed,
                settings=opening.settings,
                ends=seconds and time.time() + seconds,
                closed=False,
                revealed=False,
            )
        )
        connection.execute(
            insert(plays).values(room=code, round=number, changes_left=MOST_CHANGES),
            [
                {"seat": n, "type": theta, "worth": worth}
                for n, (theta, worth) in enumerate(deal, 1)
            ],
        )
        connection.execute(update(rooms).where(rooms.c.code == code).values(last_round=number))
    return number


# `freeze` changes the same row, so it either waits for this statement or makes it miss.
_STORE_ACTION = (
    update(plays)
    .where(
        _its_plays(bindparam("code"), bindparam("in_round")),
        plays.c.seat == bindparam("by_seat"),
        plays.c.changes_left > 0,
        ~select(rounds.c.number)
        .where(_the_round(plays.c.room, plays.c.round), rounds.c.ends <= bindparam("now"))
        .exists(),
    )
    .values(action=bindparam("chosen"), changes_left=plays.c.changes_left - 1)
)


def store_action(database: Database, code: str, number: int, seat: int, action: list) -> None:
    """It is committed when this returns."""
    given = {"code": code, "in_round": number, "by_seat": seat, "chosen": action}
    with database.writing() as connection:
        if connection.execute(_STORE_ACTION, given | {"now": time.time()}).rowcount:
            return
        still_open = is_open(_found(connection, code, number))
        own = select(plays.c.action).where(_its_plays(code, number), plays.c.seat == seat)
        stored = connection.scalar(own)
    if still_open:
        raise TooMany(f"A seat can send {MOST_CHANGES:,} actions in a round. Your last one stands.")
    raise Untimely(f"Round {number} is closed, so this was not stored.", action=stored)


def freeze(database: Database, code: str, number: int) -> None:
    with database.transaction() as connection:
        last_seat = held_room(connection, code).last_seat
        if (round := _found(connection, code, number)).closed:
            return
        ends = min(round.ends or time.time(), time.time())
        connection.execute(
            update(rounds).where(_the_round(code, number)).values(closed=True, ends=ends)
        )
        removed = select(seats.c.number).where(seats.c.room == code, seats.c.removed)
        absent = or_(plays.c.seat > last_seat, plays.c.seat.in_(removed))
        connection.execute(delete(plays).where(_its_plays(code, number), absent))
        connection.execute(update(plays).where(_its_plays(code, number)).values(changes_left=0))


def players_in(database: Database, code: str, number: int) -> list[Row]:
    """Of a frozen round, those who acted, and the simulated students, whose turn is now."""
    query = (
        select(*plays.c["seat", "type", "action"], *map(of_its_seat, ("name", "simulated")))
        .where(_its_plays(code, number), or_(plays.c.action.is_not(None), of_its_seat("simulated")))
        .order_by(plays.c.seat)
    )
    with database.reading() as connection:
        return list(connection.execute(query))


def record(database: Database, code: str, number: int, results: Results) -> None:
    """Unless the round has results already."""
    bots = [{"seat": seat, "type": theta} for seat, theta in results.bot_types.items()]
    played = [
        {"by_seat": seat, "action": action, "result": result}
        for seat, (action, result) in results.by_seat.items()
    ]
    gains = [
        {"by_seat": seat, "gain": account["payoff"]}
        for seat, (_, result) in results.by_seat.items()
        if (account := ledger(result))
    ]
    with database.transaction() as connection:
        held_room(connection, code)
        if _found(connection, code, number).summary is not None:
            return
        connection.execute(
            update(rounds).where(_the_round(code, number)), {"summary": results.summary}
        )
        if bots:
            connection.execute(insert(plays).values(room=code, round=number, changes_left=0), bots)
        if played:
            own = and_(_its_plays(code, number), plays.c.seat == bindparam("by_seat"))
            connection.execute(update(plays).where(own), played)
        if gains:
            own = and_(seats.c.room == code, seats.c.number == bindparam("by_seat"))
            added = update(seats).where(own).values(total=seats.c.total + bindparam("gain"))
            connection.execute(added, gains)


def reveal(database: Database, code: str, number: int) -> None:
    with database.writing() as connection:
        if _found(connection, code, number).summary is None:
            raise Untimely(f"Round {number} has no results yet. Close it first.")
        connection.execute(update(rounds).where(_the_round(code, number)).values(revealed=True))
