"""Where the database is, and whether that place will last."""

from pathlib import Path

import psutil
from platformdirs import user_data_path
from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from .refusals import Unavailable

HOW_TO_TURN_ON = (
    "To turn rooms on, give the server a folder that it may write to (in Docker, add "
    "-v clubgood:/data), or set CLUBGOOD_DATABASE_URL to a file or to PostgreSQL."
)
EXAMPLES = "sqlite:////data/rooms.sqlite3 or postgresql://user:password@host/clubgood"
DRIVERS = {"sqlite": "sqlite", "postgres": "postgresql+psycopg", "postgresql": "postgresql+psycopg"}
# Memory, and a container's own layer.
PASSING_FILE_SYSTEMS = ("tmpfs", "ramfs", "overlay")


def database_url(text: str) -> URL:
    """From CLUBGOOD_DATABASE_URL, which may also be a plain path. It is never quoted back."""
    if "://" not in text:
        file = (
            Path(text).expanduser() if text else user_data_path("clubgood", False) / "rooms.sqlite3"
        )
        return URL.create("sqlite", database=str(file.absolute()))
    try:
        url = make_url(text)
        url = url.set(drivername=DRIVERS[url.get_backend_name()])
    except (ArgumentError, KeyError, ValueError):
        raise Unavailable(
            f"Rooms are off: CLUBGOOD_DATABASE_URL must be like {EXAMPLES}."
        ) from None
    if url.drivername == "sqlite" and url.database in (None, "", ":memory:"):
        raise Unavailable(f"Rooms are off: CLUBGOOD_DATABASE_URL needs a file, as in {EXAMPLES}.")
    return url


def file_of(url: URL) -> Path | None:
    return Path(url.database or "") if url.drivername == "sqlite" else None


def may_not_last(file: Path) -> bool:
    mounts = {Path(disk.mountpoint): disk.fstype for disk in psutil.disk_partitions(all=True)}
    kinds = (mounts[folder] for folder in file.resolve().parents if folder in mounts)
    return next(kinds, "") in PASSING_FILE_SYSTEMS
