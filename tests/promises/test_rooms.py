"""A class's routes, its variables, its export, and the databases that earlier code wrote."""

import csv
import json
import shutil
import sqlite3
import time
from contextlib import closing
from pathlib import Path
from urllib.parse import parse_qs

import pytest
from alembic import command, config
from platformdirs import user_data_path
from sqlalchemy import MetaData, create_engine, insert, select

from classroom.database import MIGRATIONS, VERSION_TABLE
from classroom.location import database_url
from tests.support.rooms import Room, send

# Every kind of round was played in it, and its last is open. Neither file may ever be made anew.
FIRST = Path(__file__).with_name("rooms-1.sqlite3")
# Its secrets, and what its routes answered.
RECORD = json.loads(FIRST.with_suffix(".json").read_text(encoding="utf-8"))
# Four rooms that the second release's server wrote, each with its last round open; see
# record_stored.py. The schema is still the first, but the stored briefs and results have changed.
SECOND = Path(__file__).with_name("rooms-2.sqlite3")
SECOND_RECORDS = json.loads(SECOND.with_suffix(".json").read_text(encoding="utf-8"))
COLUMNS = """round format group name bot type action_1 action_2 served payment payoff audience
    theory_payoff forgone theory_action_1 theory_action_2 simulated question"""


def test_the_routes_and_their_fields(sqlite_store):
    room = send("POST", "/api/rooms", None, {"settings": "pi=5/8&c=1/4"}).body
    path, key = f"/api/rooms/{room['code']}", room["key"]
    seat = send("POST", f"{path}/seats").body
    assert send("POST", f"{path}/rounds", key, {"format": "optimal"}).body["round"] == 1
    acted = send("PUT", f"{path}/rounds/1/action", seat["token"], {"action": [0.7]}).body
    summary = send("POST", f"{path}/rounds/1/close", key).body
    me = send("GET", f"{path}/me", seat["token"]).body
    assert (me["round"], me["open"], me["action"], acted["action"]) == (1, False, [0.7], [0.7])
    assert {"type", "worth", "result"} <= me.keys()
    assert {"players", "groups", "profit", "welfare"} <= summary.keys()
    header, row, _ = csv.reader(send("GET", f"{path}/export.csv", key).text.splitlines())
    assert (header[:18], row[3]) == (COLUMNS.split(), seat["name"])
    assert send("DELETE", path, key).status == 200


@pytest.mark.parametrize(
    ("settings", "formats", "action"),
    [
        ("pi=5/8", "posted_price crowdfunding", [1]),
        ("pi=5/8", "serial optimal all_pay tips", [0.2]),
        ("pi=1", "pay_if_served pledges", [0.2]),
        ("pi=3/8", "community_gifts gifts", [0.2, 0.1]),
        ("pi=5/8", "exclusivity_bids bids", [0.2, 0.1]),
    ],
)
def test_the_games_and_their_actions(sqlite_store, settings, formats, action):
    room = Room.open(settings)
    (token,) = room.join()
    for name in formats.split():
        number = room.start(name, seconds=600)
        assert room.act(token, action, number).body["action"] == action
        assert room.close(number)["players"] == 1


@pytest.mark.parametrize(
    "opening",
    [{"format": "vote", "lesson": "allies", "step": 2}, {"format": "poll", "question": "a song"}],
)
def test_a_vote_and_a_poll(sqlite_store, opening):
    room = Room.open()
    (token,) = room.join()
    assert room.act(token, [2], room.start(**opening)).body["action"] == [2]
    assert room.close()["players"] == 1


def test_the_variables(restart, tmp_path):
    file, site = tmp_path / "class.db", "http://class.example.edu:8050"
    restart(DATABASE_URL=file, TEACHER_KEY="sesame", PUBLIC_URL=site)
    assert send("POST", "/api/rooms").status == 401
    room = Room(**send("POST", "/api/rooms", "sesame").body)
    assert file.exists()
    assert f"{site}/join/{room.code}" in room.control("GET", "/invitation").text


def test_the_database_stays_where_it_was():
    assert database_url("").database == str(user_data_path("clubgood", False) / "rooms.sqlite3")


def copy_into_postgresql(file, url):
    source, target, tables = create_engine(f"sqlite:///{file}"), create_engine(url), MetaData()
    settings = config.Config()
    settings.set_main_option("script_location", str(MIGRATIONS))
    with source.connect() as old, target.begin() as new:
        settings.attributes.update(connection=new, version_table=VERSION_TABLE)
        command.upgrade(settings, "1")
        tables.reflect(old, only=lambda name, _: name != VERSION_TABLE)
        for table in tables.sorted_tables:
            for column in table.c:
                column.type.none_as_null = True
            new.execute(insert(table), old.execute(select(table)).mappings().all())
    source.dispose()
    target.dispose()


def holds(found, recorded):
    """Later versions may add fields."""
    if isinstance(recorded, dict):
        return all(holds(found[name], part) for name, part in recorded.items())
    return found == recorded


def restore(kept, store, folder):
    """Puts a kept database where the app will look, with its rooms too young to be erased."""
    file = shutil.copy(kept, folder / "rooms.sqlite3")
    with closing(sqlite3.connect(file)) as connection, connection:
        connection.execute("UPDATE rooms SET opened = ?", [time.time()])
    if store.startswith("postgresql"):
        copy_into_postgresql(file, database_url(store))


@pytest.mark.slow(but_first=1)
def test_a_database_of_the_first_schema_opens_whole(store, tmp_path):
    restore(FIRST, store, tmp_path)
    room, (acted, idle, removed) = Room(RECORD["code"], RECORD["key"]), RECORD["tokens"]
    assert all(holds(*rows) for rows in zip(room.export(), RECORD["export"], strict=True))
    assert holds(room.me(acted), RECORD["me"])
    for number, summary in enumerate(RECORD["summaries"], 1):
        assert holds(room.close(number), summary)
        assert room.slides(number)
    assert room.send("GET", "/me", removed).refuses(403, "removed")
    assert room.send("POST", "/seats").refuses(403, "locked")
    last = RECORD["me"]["round"]
    assert room.act(idle, [0.25], last).status == 200
    assert room.close(last)["actions"][:2] == [RECORD["me"]["action"], [0.25]]
    assert room.start() == last + 1


@pytest.mark.slow(but_first=1)
@pytest.mark.parametrize("settings", SECOND_RECORDS)
def test_a_database_of_the_second_release_opens_whole(store, tmp_path, settings):
    restore(SECOND, store, tmp_path)
    record = SECOND_RECORDS[settings]
    room, tokens = Room(record["code"], record["key"]), record["tokens"]
    assert all(holds(*rows) for rows in zip(room.export(), record["export"], strict=True))
    assert all(holds(*seat) for seat in zip(map(room.me, tokens), record["seats"], strict=True))
    assert holds(room.control("GET").body, {"joined": 8, "simulated": 5})
    games = [row for row in room.export() if row["format"] not in ("vote", "poll")]
    (stored,) = {row["settings"] for row in games}
    assert parse_qs(stored) == parse_qs(settings or "pi=5/8&c=1/4")
    for seat in map(room.me, tokens):
        own = [float(row["payoff"] or 0) for row in games if row["name"] == seat["name"]]
        assert seat["total"] == pytest.approx(sum(own), abs=1e-4 * len(own))
    assert room.send("GET", "/me", record["removed"]).refuses(403, "removed")
    for number, summary in enumerate(record["summaries"], 1):
        assert holds(room.close(number), summary)
        assert room.slides(number)

    # The open round ends as it did in the release itself, to the accuracy of the quadrature.
    last = len(record["summaries"]) + 1
    assert room.act(tokens[2], record["late_action"], last).status == 200
    summary = room.close(last)
    for name, recorded in record["last_summary"].items():
        assert summary[name] == pytest.approx(recorded, abs=1e-6)
    assert room.slides(last)
    assert room.start() == last + 1


def test_a_plan_of_the_first_version_opens_whole():
    """It has every kind of stop. The file may never be made anew."""
    file = Path(__file__).with_name("plan-1.json").read_bytes()
    assert send("POST", "/api/plan", body=file).body == json.loads(file)


@pytest.mark.parametrize("path", ["/join", "/join/BCDFGH", "/room"])
def test_the_pages(path):
    assert "<main>" in send("GET", path).text
