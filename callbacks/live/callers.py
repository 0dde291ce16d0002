"""Who is asking, and what they sent."""

import hmac
from typing import Any, NoReturn

import orjson
from flask import request
from sqlalchemy import Row

from classroom.keys import hashed, invitation, read_code
from classroom.limits import MOST_BODY_BYTES
from classroom.refusals import NO_ROOM, Anonymous, Forbidden, Missing, Refused
from classroom.rooms import find_room
from classroom.views import find_seat

from ..hosting.limits import body_within
from .host import host


def body(*fields: str) -> dict[str, Any]:
    """No body is an empty object."""
    try:
        given = orjson.loads(body_within(MOST_BODY_BYTES) or b"{}")
    except orjson.JSONDecodeError:
        raise Refused("The body is not valid JSON, in which every number is finite.") from None
    given = {} if given is None else given
    if not isinstance(given, dict) or given.keys() - set(fields):
        raise Refused(f"The body must be a JSON object with no field but {', '.join(fields)}.")
    return given


def whole_number(given: Any, name: str, low: int, high: int) -> int:
    if type(given) is not int or not low <= given <= high:
        raise Refused(f"“{name}” must be a whole number from {low} to {high:,}.")
    return given


def _secret(needed: str) -> str:
    """The pages use a header of our own, which leaves Authorization to a proxy's login."""
    if secret := request.headers.get("Clubgood-Secret", "").strip():
        return secret
    scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() != "bearer" or not secret.strip():
        raise Anonymous(f"This needs {needed}, sent as “Authorization: Bearer …”.")
    return secret.strip()


def _same(secret: str, hash: str) -> bool:
    return hmac.compare_digest(hashed(secret), hash)


def require_teacher() -> None:
    if key := host().teacher_key:
        wrong = not _same(_secret("this host's teacher key"), hashed(key))
        host().guesses.wait(wrong)
        if wrong:
            raise Forbidden("That is not this host's teacher key.")


def _turn_away(room: Row | None, message: str) -> NoReturn:
    """The two answers tell a right code from a wrong one, so a guesser soon gets only one."""
    if host().probes.may_tell(wrong=room is None) and room:
        raise Forbidden(message)
    raise Missing(NO_ROOM)


def lecturers_room(code: str) -> Row:
    key, room = _secret("the room's key"), find_room(host().database(), read_code(code))
    if room is None or not _same(key, room.key_hash):
        _turn_away(room, "That is not this room's key.")
    return room


def students_seat(code: str) -> Row:
    token, database = _secret("a seat's token"), host().database()
    if (seat := find_seat(database, read_code(code), token)) is None:
        _turn_away(find_room(database, read_code(code)), "That is not a seat's token in this room.")
    if seat.removed:
        raise Forbidden("The lecturer has removed you from this room.")
    return seat


def room_to_join(code: str, invited: Any) -> Row:
    room = find_room(host().database(), read_code(code))
    if not (
        room and isinstance(invited, str) and _same(invited, hashed(invitation(room.key_hash)))
    ):
        host().guesses.wait(wrong=room is None)
    if room is None:
        raise Missing(NO_ROOM)
    return room
