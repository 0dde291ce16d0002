"""What each kind of caller may read: a seat its own play, and the lecturer the whole room."""

import time

from sqlalchemy import Row, and_, bindparam, select

from .database import Database
from .keys import hashed
from .ledger import ledger
from .rooms import SECONDS_KEPT, oldest_kept
from .rounds import Document, is_open
from .schema import plays, rooms, rounds, seats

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
        *seats.c["name", "removed", "total"],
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
    if seat.brief:
        # A lecturer's own question was asked for with its answer.
        seat.brief["asked"].pop("answer", None)
    return about | state | own | {"ledger": ledger(seat.result), "total": round(seat.total, 8)}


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
        .add_columns(*rounds.c["settings", "rehearsal"])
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
            | {"settings": round.settings, "rehearsal": round.rehearsal}
            | {"age": time.time() - round.ends if round.closed else 0}
            | {name: round.brief[name] for name in ("kind", "title", "asked")}
            | _state(round)
            for round in played
        ],
    }


def games_up_to(database: Database, code: str, number: int, most: int) -> list[Row]:
    """The latest games that anyone played, earliest first. Rehearsals are left out."""
    query = (
        select(*rounds.c["number", "brief", "theory", "summary", "settings"])
        .where(rounds.c.room == code, rounds.c.number <= number, ~rounds.c.rehearsal)
        .where(rounds.c.summary["groups"].as_integer() > 0)
        .order_by(rounds.c.number.desc())
        .limit(most)
    )
    with database.reading() as connection:
        return list(connection.execute(query))[::-1]


def last_games_settings(database: Database, code: str) -> str | None:
    games = rounds.c.room == code, rounds.c.settings != "", ~rounds.c.rehearsal
    query = select(rounds.c.settings).where(*games).order_by(rounds.c.number.desc()).limit(1)
    with database.reading() as connection:
        return connection.scalar(query)
