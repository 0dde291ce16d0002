"""Rooms and their seats in the database."""

import time
from typing import Any

from sqlalchemy import Connection, Row, case, delete, exists, func, insert, select, update
from sqlalchemy.exc import IntegrityError

from .database import Database
from .keys import hashed, new_code, new_secret
from .limits import DAYS_KEPT, MOST_ROOMS, MOST_SEATS
from .names import name_of
from .refusals import NO_ROOM, Forbidden, Missing, TooMany
from .schema import rooms, rounds, seats

SECONDS_KEPT = DAYS_KEPT * 24 * 3600
# A room in which someone has rehearsed gives way as if it were this much younger.
HEAD_START = 7 * 24 * 3600


def oldest_kept() -> float:
    return time.time() - SECONDS_KEPT


def delete_expired(database: Database) -> None:
    """One at a time, so that a class is not kept waiting meanwhile."""
    with database.reading() as connection:
        codes = connection.scalars(select(rooms.c.code).where(rooms.c.opened < oldest_kept())).all()
    for code in codes:
        delete_room(database, code)


def make_space(database: Database) -> None:
    """On a full server, the oldest room that no student has joined gives way."""
    delete_expired(database)
    joined = exists().where(seats.c.room == rooms.c.code, ~seats.c.simulated)
    since = rooms.c.opened + case((rooms.c.last_seat + rooms.c.last_round > 0, HEAD_START), else_=0)
    oldest_unused = select(rooms.c.code, rooms.c.last_seat).where(~joined).order_by(since).limit(1)
    while True:
        with database.writing() as connection:
            if connection.execute(select(func.count(rooms.c.code))).scalar_one() < MOST_ROOMS:
                return
            if (room := connection.execute(oldest_unused).first()) is None:
                raise TooMany(
                    f"This server has its limit of {MOST_ROOMS:,} rooms, and students have joined "
                    f"them all. Each goes {DAYS_KEPT} days after it opened. Try again later, or "
                    "run Clubgood on your own computer."
                )
            # Unless someone has joined it this very moment.
            unchanged = rooms.c.code == room.code, rooms.c.last_seat == room.last_seat
            connection.execute(delete(rooms).where(*unchanged))
        database.erase_what_was_deleted()


def open_room(database: Database, settings: str, economy: dict[str, Any]) -> tuple[str, str]:
    """Its code and its key."""
    code, key = new_code(), new_secret()
    room = {"code": code, "key_hash": hashed(key), "settings": settings, "economy": economy}
    empty = {"opened": time.time(), "locked": False, "last_seat": 0, "last_round": 0}
    try:
        with database.writing() as connection:
            connection.execute(insert(rooms), room | empty)
    except IntegrityError:
        return open_room(database, settings, economy)
    return code, key


def find_room(database: Database, code: str) -> Row | None:
    query = select(rooms).where(rooms.c.code == code, rooms.c.opened >= oldest_kept())
    with database.reading() as connection:
        return connection.execute(query).first()


def held_room(connection: Connection, code: str) -> Row:
    """Whatever changes a room's seats or rounds holds the room first, so nothing deadlocks."""
    counts = select(rooms.c.locked, rooms.c.last_seat, rooms.c.last_round)
    query = counts.where(rooms.c.code == code).with_for_update(key_share=True)
    if (room := connection.execute(query).first()) is None:
        raise Missing(NO_ROOM)
    return room


def set_economy(database: Database, code: str, settings: str, economy: dict[str, Any]) -> None:
    with database.writing() as connection:
        changed = update(rooms).where(rooms.c.code == code)
        connection.execute(changed.values(settings=settings, economy=economy))


def set_locked(database: Database, code: str, locked: bool) -> None:
    with database.writing() as connection:
        connection.execute(update(rooms).where(rooms.c.code == code).values(locked=locked))


def delete_room(database: Database, code: str) -> None:
    with database.writing() as connection:
        connection.execute(delete(rooms).where(rooms.c.code == code))
    database.erase_what_was_deleted()


def take_seat(database: Database, code: str) -> tuple[str, str]:
    """Its token and its name."""
    token = new_secret()
    with database.transaction() as connection:
        if (room := held_room(connection, code)).locked:
            raise Forbidden("This room is locked. Ask the lecturer to unlock it.")
        (name,) = _add_seats(connection, code, room.last_seat, [hashed(token)])
    return token, name


def add_simulated(database: Database, code: str, count: int) -> list[str]:
    with database.transaction() as connection:
        return _add_seats(connection, code, held_room(connection, code).last_seat, [None] * count)


def _add_seats(connection: Connection, code: str, last: int, tokens: list[Any]) -> list[str]:
    if last + len(tokens) > MOST_SEATS:
        raise TooMany(f"A room has {MOST_SEATS:,} seats, and {last:,} have been taken.")
    taken = [
        {
            "room": code,
            "number": number,
            "token_hash": token,
            "name": name_of(code, number, token is None),
            "simulated": token is None,
            "removed": False,
        }
        for number, token in enumerate(tokens, last + 1)
    ]
    connection.execute(insert(seats), taken)
    connection.execute(update(rooms).where(rooms.c.code == code), {"last_seat": last + len(taken)})
    return [seat["name"] for seat in taken]


def remove_seats(database: Database, code: str, number: int | None) -> int:
    """One seat, or with no number every simulated one. Their closed rounds stay on record."""
    chosen = seats.c.simulated if number is None else seats.c.number == number
    rehearsed = rounds.c.room == code, rounds.c.summary["simulated"].as_integer() > 0
    with database.transaction() as connection:
        held_room(connection, code)
        if number is None:
            connection.execute(update(rounds).where(*rehearsed).values(rehearsal=True))
        removal = update(seats).where(seats.c.room == code, chosen).values(removed=True)
        return connection.execute(removal).rowcount
