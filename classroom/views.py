"""What each kind of caller may read: a seat its own play, and the lecturer the whole room."""

import time
from collections.abc import Iterator
from typing import Any

from sqlalchemy import Row, and_, bindparam, or_, select

from .database import Database
from .keys import hashed
from .names import bot_name
from .rooms import SECONDS_KEPT, oldest_kept
from .rounds import Document, is_open, of_its_seat
from .schema import plays, rooms, rounds, seats

# The export's columns that come from a play's result.
OUTCOME = ("served", "payment", "payoff", "audience", "theory_payoff", "forgone")
COLUMNS = (
    *("round", "format", "group", "name", "bot", "type", "action_1", "action_2"),
    *OUTCOME,
    *("theory_action_1", "theory_action_2", "simulated", "question"),
)

_THE_TOKEN = seats.c.token_hash == bindparam("token_hash")
_THE_CODE = bindparam("code", type_=rooms.c.code.type)
# The whole key is spelled out, or PostgreSQL would read through the round's plays on each poll.
_OWN_PLAY = and_(
    plays.c.room == _THE_CODE,
    plays.c.round
    == select(rooms.c.last_round)
    .where(rooms.c.code == _THE_CODE)
    .correlate(None)
    .scalar_subquery(),
    plays.c.seat == select(seats.c.number).where(_THE_TOKEN).correlate(None).scalar_subquery(),
)
_SEAT = (
    select(
        seats.c.room,
        seats.c.number.label("seat"),
        *seats.c["name", "removed"],
        rounds.c.number.label("round"),
        *rounds.c["format", "brief", "ends", "closed", "revealed"],
        rounds.c.summary.is_not(None).label("settled"),
        *plays.c["type", "worth", "action", "result"],
    )
    .join_from(seats, rooms)
    .outerjoin(rounds, and_(rounds.c.room == rooms.c.code, rounds.c.number == rooms.c.last_round))
    .outerjoin(plays, _OWN_PLAY)
    .where(_THE_TOKEN, seats.c.room == _THE_CODE, rooms.c.opened >= bindparam("oldest"))
)


def find_seat(database: Database, code: str, token: str) -> Row | None:
    """With the latest round and its own play, in the one query that a poll costs."""
    given = {"token_hash": hashed(token), "code": code, "oldest": oldest_kept()}
    with database.reading() as connection:
        return connection.execute(_SEAT, given).first()


def _state(round: Row) -> Document:
    running = is_open(round)
    left = round.ends - time.time() if running and round.ends else None
    return {"open": running, "settled": bool(round.settled), "seconds_left": left}


def seat_view(seat: Row) -> Document:
    own = {name: getattr(seat, name) for name in ("type", "worth", "action", "result")}
    if seat.result and not seat.revealed:
        own["result"] = {name: part for name, part in seat.result.items() if name != "answer"}
    state = _state(seat) if seat.round else {"open": False, "settled": False, "seconds_left": None}
    about = {"name": seat.name, "round": seat.round, "format": seat.format, "brief": seat.brief}
    return about | state | own


def room_view(database: Database, room: Row) -> Document:
    people = (
        select(*seats.c["number", "name", "simulated"])
        .where(seats.c.room == room.code, ~seats.c.removed)
        .order_by(seats.c.number)
    )
    actors = select(plays.c.seat).where(
        plays.c.room == room.code, plays.c.round == room.last_round, plays.c.action.is_not(None)
    )
    history = (
        select(*rounds.c["number", "format", "brief", "ends", "closed", "revealed"])
        .add_columns(rounds.c.summary.is_not(None).label("settled"))
        .where(rounds.c.room == room.code, rounds.c.number <= room.last_round)
        .order_by(rounds.c.number)
    )
    with database.reading() as connection:
        seated, played = connection.execute(people).all(), connection.execute(history).all()
        acted = set(connection.scalars(actors).all())
    running = bool(played) and not played[-1].settled
    players = [
        # A simulated student never misses a round.
        {
            "seat": seat,
            "name": name,
            "simulated": made,
            "acted": seat in acted or (made and running),
        }
        for seat, name, made in seated
    ]
    return room.economy | {
        "code": room.code,
        "settings": room.settings,
        "locked": room.locked,
        "expires": room.opened + SECONDS_KEPT,
        "may_not_last": database.may_not_last,
        "joined": len(players),
        "simulated": sum(player["simulated"] for player in players),
        "acted": sum(player["acted"] for player in players),
        "players": players,
        "rounds": [
            {"round": round.number, "format": round.format, "revealed": round.revealed}
            | {name: round.brief[name] for name in ("kind", "title", "asked")}
            | _state(round)
            for round in played
        ],
    }


def games_up_to(database: Database, code: str, number: int, most: int) -> list[Row]:
    """The latest games that had a group with no bot, earliest first."""
    query = (
        select(*rounds.c["number", "brief", "summary"])
        .where(rounds.c.room == code, rounds.c.number <= number)
        .where(rounds.c.summary["full_groups"].as_integer() > 0)
        .order_by(rounds.c.number.desc())
        .limit(most)
    )
    with database.reading() as connection:
        return list(connection.execute(query))[::-1]


def export_rows(database: Database, room: Row) -> Iterator[list[Any]]:
    """A row of `COLUMNS` for each player and round. Whoever did not act has no group."""
    for number in range(1, room.last_round + 1):
        about = select(*rounds.c["format", "brief", "closed"])
        about = about.where(rounds.c.room == room.code, rounds.c.number == number)
        with database.reading() as connection:
            if (round := connection.execute(about).first()) is None:
                return
            present = or_(round.closed, ~of_its_seat("removed"))
            played = connection.execute(
                select(
                    *plays.c["seat", "type", "action", "result"],
                    *map(of_its_seat, ("name", "simulated")),
                )
                .where(plays.c.room == room.code, plays.c.round == number, present)
                .order_by(plays.c.seat < 0, plays.c.seat)
            ).all()
        yield from (_exported(number, round, play) for play in played)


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
    ]
