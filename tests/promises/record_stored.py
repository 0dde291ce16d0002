"""Let a release write a class's database and a browser's uploads, and keep them as fixtures.

Run `python -m tests.promises.record_stored NUMBER FOLDER`, where FOLDER holds the unpacked release.
Its own server does the writing, on loopback. A release's fixtures are made once and never again.
"""

import argparse
import json
import sqlite3
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from tests.support import chromium, servers
from tests.support.rooms import Room
from tests.support.uploads import amounts_advised, stored_upload
from tests.support.visitor import DESKTOP, Visitor

HERE = Path(__file__).parent
# A round is how it is opened, and what three students do in it.
VOTE = {"format": "vote", "lesson": "deficit", "step": 1}, [[1], [2], [2]]
POLL = {"format": "poll", "question": "a recording of this course"}, [[2.5], [0], [7]]
ANSWERS, REPORTS, PRICES = [[1], [0], [1]], [[0.7], [0.2], [0.95]], [[0.1], [0], [0.3]]
BIDS = [[0.2, 0.1], [0.05, 0], [0.25, 0.3]]
# By the room's settings. The last round of each is left open.
CLASSES = {
    "pi=5/8&c=1/4": [
        ({"format": "posted_price"}, ANSWERS),
        ({"format": "serial"}, REPORTS),
        ({"format": "optimal", "seconds": 600}, REPORTS),
        ({"format": "tips"}, PRICES),
        VOTE,
        POLL,
        ({"format": "exclusivity_bids"}, BIDS),
    ],
    "pi=3/8&c=1/4": [({"format": "gifts"}, BIDS), POLL],
    "pi=1&c=0": [({"format": "pledges"}, PRICES), VOTE],
    "n=3&g=growing&dist=beta&weight=0.5": [
        ({"format": "crowdfunding"}, ANSWERS),
        ({"format": "all_pay"}, PRICES),
        ({"format": "optimal"}, REPORTS),
    ],
}
# The documented fields of a seat and of a summary, and those that hold a vote or a poll.
SEAT = "name", "round", "open", "type", "worth", "action", "result"
SUMMARY = "players", "groups", "profit", "welfare", "votes", "amounts"

# A file, and the buttons that correct its reading.
UPLOADS = {
    "amounts": (
        "Name;Preis\nZoë;4,50 €\nAda;12 €\nZoë;7,25 €\nBo;5 €\n"
        "Cy;weiß nicht\nDi;99\nEd;99\nFay;9 €\n",
        ["Keep each one's highest", "Count 99 as an amount", "Leave out line 5"],
    ),
    "brackets": ("fee\n" + "$5-$10\nUnder $5\nno idea\n$10+\n" * 3, ["Leave out line 2"]),
    "yes/no": ("price,would_buy\n" + "5,yes\n5,yes\n5,no\n9,yes\n9,no\n" * 4, ["Leave out line 2"]),
}


def only(names, reply):
    return {name: reply[name] for name in names if name in reply}


def play(room, rounds):
    """Three students play beside simulated ones. The third sits out the last round."""
    *tokens, removed = room.join(4)
    assert room.control("POST", "/simulated", count=5).status == 200
    summaries = []
    for number, (opening, actions) in enumerate(rounds, 1):
        room.start(**opening)
        is_last = number == len(rounds)
        for token, action in zip(tokens[:2] if is_last else tokens, actions, strict=False):
            assert room.act(token, action, number).status == 200
        if not is_last:
            summaries.append(only(SUMMARY, room.close(number)))
        if number == 1:
            assert room.control("DELETE", "/seats/4").status == 200
    return {
        "code": room.code,
        "key": room.key,
        "tokens": tokens,
        "removed": removed,
        "seats": [only(SEAT, room.me(token)) for token in tokens],
        "summaries": summaries,
        "late_action": rounds[-1][1][2],
        "export": room.export(),
    }


def record_rooms(port, database, target):
    rooms = {settings: Room.open(settings, port) for settings in CLASSES}
    records = {settings: play(rooms[settings], rounds) for settings, rounds in CLASSES.items()}
    with closing(sqlite3.connect(database)) as connection:
        connection.execute("VACUUM INTO ?", [str(target)])
    # What the release itself makes of each open round, after the copy was taken.
    for settings, record in records.items():
        room, last = rooms[settings], len(CLASSES[settings])
        assert room.act(record["tokens"][2], record["late_action"], last).status == 200
        record["last_summary"] = only(SUMMARY, room.close(last))
    return records


def record_upload(browser, site, text, buttons):
    visitor = Visitor(browser.new_context(viewport=DESKTOP), site).open("data")
    visitor.upload(text.encode("cp1252"))
    expect(visitor["advice"]).to_be_visible()
    for button in buttons:
        if button.startswith("Leave out"):
            visitor.page.get_by_text("Leave an answer out").click()
        before = visitor["reading-summary"].text_content()
        visitor.click(button)
        expect(visitor["reading-summary"]).not_to_have_text(before)
    return {"stored": stored_upload(visitor), "advised": amounts_advised(visitor.open("data"))}


def write(file, records):
    """One line for each record's part, so that the file stays short and can still be read."""
    lines = (
        f" {json.dumps(name)}: {{\n"
        + ",\n".join(f"  {json.dumps(part)}: {json.dumps(record[part])}" for part in record)
        + "\n }"
        for name, record in records.items()
    )
    file.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def record(release, folder):
    port, command = servers.free_port(), [sys.executable, "-B", "app.py", "--no-browser"]
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        database, kept = f"{scratch}/rooms.sqlite3", HERE / f"rooms-{release}.sqlite3"
        with servers.running(command, port, folder, CLUBGOOD_DATABASE_URL=database):
            write(kept.with_suffix(".json"), record_rooms(port, database, kept))
            browser, site = chromium.launch(playwright), f"http://127.0.0.1:{port}/"
            uploads = {kind: record_upload(browser, site, *UPLOADS[kind]) for kind in UPLOADS}
            write(HERE / f"uploads-{release}.json", uploads)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", type=int)
    parser.add_argument("folder", type=Path)
    record(**vars(parser.parse_args()))
