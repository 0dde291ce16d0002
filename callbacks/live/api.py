"""One function for each route of routes.py. Each begins by finding out who is asking."""

from flask import Response, current_app, request

from classroom import rooms, rounds, views
from classroom.actions import read_action
from classroom.export import export_parts
from classroom.keys import invitation
from classroom.limits import MOST_SEATS
from classroom.refusals import Missing, Refused
from classroom.rounds import Document
from layouts.exports.sharing import qr_image
from layouts.exports.tables import csv_lines
from layouts.live.pages import JOIN

from .callers import (
    body,
    lecturers_room,
    require_teacher,
    room_to_join,
    students_seat,
    whole_number,
)
from .closing import is_overdue
from .economy import describe_economy, economy_line, read_settings, solver, spelt_out
from .host import host
from .opening import ROUND_FIELDS, opening_for, read_round
from .projecting import slides_of
from .reach import reach

USUALLY_SIMULATED = 30


def open_room() -> Document:
    require_teacher()
    settings = read_settings(body("settings").get("settings", ""))
    database = host().database(create=True)
    with solver():
        economy = describe_economy(settings)
    rooms.make_space(database)
    code, key = rooms.open_room(database, settings, economy)
    return {"code": code, "key": key}


def show_room(code: str) -> Document:
    room = lecturers_room(code)
    view, present = views.room_view(host().database(), room), spelt_out(room.settings)
    here = (
        each for each in view["rounds"] if each["settings"] == present and not each["rehearsal"]
    )
    return view | {"played": [each["format"] for each in here]}


def set_economy(code: str) -> Document:
    """For the rounds to come."""
    room, settings = lecturers_room(code), read_settings(body("settings").get("settings", ""))
    with solver():
        economy = describe_economy(settings)
    rooms.set_economy(host().database(), room.code, settings, economy)
    return {"settings": settings}


def lock_room(code: str) -> Document:
    room = lecturers_room(code)
    if not isinstance(locked := body("locked").get("locked"), bool):
        raise Refused("“locked” must be true or false.")
    rooms.set_locked(host().database(), room.code, locked)
    return {"locked": locked}


def delete_room(code: str) -> Document:
    room = lecturers_room(code)
    rooms.delete_room(host().database(), room.code)
    return {"deleted": room.code}


def invite(code: str) -> Document:
    room, origin = lecturers_room(code), request.args.get("origin", request.host_url)
    listener = request.environ["SERVER_NAME"], request.environ["SERVER_PORT"]
    found = reach(host().public_url, origin, current_app.config["PREFIX"], listener)
    links = [f"{site}{JOIN}/{room.code}#{invitation(room.key_hash)}" for site in found.sites]
    ways = [
        {"site": site, "address": site + JOIN, "link": link, "qr": qr_image(link)}
        for site, link in zip(found.sites, links, strict=True)
    ]
    return {"ways": ways, "advice": found.advice}


def export(code: str) -> Response:
    room = lecturers_room(code)
    parts = map(csv_lines, export_parts(host().database(), room))
    name = {"Content-Disposition": f'attachment; filename="clubgood-{room.code}.csv"'}
    return Response(parts, mimetype="text/csv", headers=name)


def take_seat(code: str) -> Document:
    room = room_to_join(code, body("invitation").get("invitation"))
    token, name = rooms.take_seat(host().database(), room.code)
    return {"token": token, "name": name}


def remove_seat(code: str, number: int) -> Document:
    room = lecturers_room(code)
    if number > room.last_seat or not rooms.remove_seats(host().database(), room.code, number):
        raise Missing("This room has no such seat.")
    return {"removed": 1}


def add_simulated(code: str) -> Document:
    room = lecturers_room(code)
    count = whole_number(body("count").get("count", USUALLY_SIMULATED), "count", 1, MOST_SEATS)
    return {"names": rooms.add_simulated(host().database(), room.code, count)}


def remove_simulated(code: str) -> Document:
    room = lecturers_room(code)
    return {"removed": rooms.remove_seats(host().database(), room.code, None)}


def show_seat(code: str) -> Document:
    if is_overdue(seat := students_seat(code)):
        # The actions are fixed already, so this decides nothing, and the poll does not wait for it.
        host().closer.begin(host().database(), seat.room, seat.round)
    return views.seat_view(seat)


def open_round(code: str) -> Document:
    room, database = lecturers_room(code), host().database()
    wanted = read_round(body(*ROUND_FIELDS))
    rounds.require_next(database, room)
    opening = opening_for(wanted, room.settings, views.last_games_settings(database, room.code))
    number = rounds.open_round(database, room.code, opening, wanted.asked.get("seconds"))
    if number > 1:
        # Its timer may have run out with nobody looking.
        host().closer.begin(database, room.code, number - 1)
    return {"round": number}


def show_round(code: str, number: int) -> Document:
    room, database = lecturers_room(code), host().database()
    round = rounds.find_round(database, room.code, number)
    economy = round.settings and economy_line(round.settings)
    return {"summary": round.summary, "slides": slides_of(database, round), "economy": economy}


def show_ladders(code: str, number: int) -> Document:
    """What each action buys. A phone asks once in a round, since it is too long for every poll."""
    seat = students_seat(code)
    theory = rounds.find_round(host().database(), seat.room, number).theory
    return {"ladders": theory.get("ladders", [])}


def act(code: str, number: int) -> Document:
    seat, database = students_seat(code), host().database()
    round = seat if number == seat.round else rounds.find_round(database, seat.room, number)
    action = read_action(body("action").get("action"), round.brief["controls"])
    rounds.store_action(database, seat.room, number, seat.seat, action)
    return {"round": number, "action": action}


def close_round(code: str, number: int) -> Document:
    room = lecturers_room(code)
    return host().closer.close(host().database(), room.code, number)


def reveal(code: str, number: int) -> Document:
    room = lecturers_room(code)
    rounds.reveal(host().database(), room.code, number)
    return {"round": number, "revealed": True}
