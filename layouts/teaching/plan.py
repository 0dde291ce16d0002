"""The 50-minute class. It is a plan file like any lecturer's; callbacks/plans.py has the format."""

import json
from pathlib import Path
from typing import Any

# The lecturer's screen of a live class, which is no page of the dashboard.
ROOM = "room"
MOST_STOPS = 200
LONGEST_TITLE = 200

PLAN: dict[str, Any] = json.loads(Path(__file__).with_name("fifty_minutes.json").read_bytes())


def page_of(stop: dict[str, Any]) -> str:
    return stop.get("view", ROOM).partition("?")[0]


def parts() -> list[tuple[dict[str, str], str]]:
    """Each part, and the address that opens it."""
    return [
        (part, f"{page_of(stop)}?part={part['key']}&projector=1")
        for stop in PLAN["stops"]
        if (part := stop.get("part"))
    ]
