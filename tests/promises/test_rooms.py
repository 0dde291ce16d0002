"""A class's routes, its export, and a database of the first schema."""

import csv
import json
import shutil
import sqlite3
import time
from contextlib import closing
from pathlib import Path

import pytest
from alembic import command, config
from sqlalchemy import MetaData, create_engine, insert, select

from classroom.database import MIGRATIONS, VERSION_TABLE
from classroom.location import database_url
from tests.support.rooms import Room, send

# Every kind of round was played in it, and its last is open. Neither file may ever be made anew.
FIRST = Path(__file__).with_name("rooms-1.sqlite3")
# Its secrets, and what its routes answered.
RECORD = json.loads(FIRST.with_suffix(".json").read_text(encoding="utf-8"))
COLUMNS = "round format group name bot type action_1 action_2 served payment payoff"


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
    assert (header[:11], row[3]) == (COLUMNS.split(), seat["name"])
    assert send("DELETE", path, key).status == 200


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


def test_a_database_of_the_first_schema_opens_whole(store, tmp_path):
    file = shutil.copy(FIRST, tmp_path / "rooms.sqlite3")
    with closing(sqlite3.connect(file)) as connection, connection:
        connection.execute("UPDATE rooms SET opened = ?", [time.time()])
    if store.startswith("postgresql"):
        copy_into_postgresql(file, database_url(store))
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


@pytest.mark.parametrize("path", ["/join", "/join/BCDFGH", "/room"])
def test_the_pages(path):
    assert "<main>" in send("GET", path).text
