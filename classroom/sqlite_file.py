"""The upkeep of a SQLite file and of the two that its write-ahead log puts beside it."""

import os
import sqlite3
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

SIDE_FILES = ("-wal", "-shm")
# In this mode a commit outlives a killed process without waiting for the disk.
SETTINGS = ("synchronous=NORMAL", "foreign_keys=ON", "secure_delete=ON")
PATIENCE = 3
HEADER = b"SQLite format 3\0"
RESTORE = "Whoever runs the server must stop it, then restore a backup or move the file away."
# By SQLite's own code for the error.
CAUSES = {
    sqlite3.SQLITE_CORRUPT: f"The rooms' database file is damaged. {RESTORE}",
    sqlite3.SQLITE_NOTADB: f"The rooms' database file is damaged, or is no database. {RESTORE}",
    sqlite3.SQLITE_FULL: "The server's disk is full, so nothing more can be stored.",
    sqlite3.SQLITE_BUSY: "Another program has locked the rooms' database. Try again soon.",
}


def cause_of(error: BaseException | None) -> str | None:
    # The higher bits only refine the code.
    return CAUSES.get(getattr(error, "sqlite_errorcode", 0) & 0xFF)


def set_up(connection: Any, _: object) -> None:
    for setting in SETTINGS:
        connection.execute(f"PRAGMA {setting}")


def create(file: Path) -> None:
    """For its owner's eyes only. SQLite itself discards an old log that lies beside a new file."""
    file.parent.mkdir(parents=True, exist_ok=True)
    # Opening it by other means than SQLite's would drop this process's locks on it.
    if not file.exists():
        file.touch(0o600)


def _identity(path: str) -> int | None:
    try:
        return os.stat(path).st_ino
    except OSError:
        return None


class SqliteFile:
    """Has a connection of its own, which stays with this file whatever takes its name."""

    def __init__(self, file: Path) -> None:
        self._connection = sqlite3.connect(file, PATIENCE, check_same_thread=False)
        self._lock = threading.Lock()
        self._use_write_ahead_log()
        self._path = str(file.resolve())
        self._identities = {end: _identity(self._path + end) for end in ("", *SIDE_FILES)}
        # Kept open to the end, since closing it drops this process's locks on the file.
        self._descriptor: int | None = os.open(file, os.O_RDONLY)
        self._reading = threading.Lock()

    def _use_write_ahead_log(self) -> None:
        """Unlike other statements, this one fails at once while another worker is migrating."""
        deadline = time.monotonic() + PATIENCE
        while True:
            try:
                self._connection.execute("PRAGMA journal_mode=WAL").fetchall()
                # The side files appear with the first read.
                self._connection.execute("PRAGMA schema_version").fetchall()
                return
            except sqlite3.OperationalError:
                if time.monotonic() > deadline:
                    raise
                time.sleep(0.02)

    def _still_ours(self, ending: str) -> bool:
        return _identity(self._path + ending) == self._identities[ending]

    def _has_its_header(self) -> bool:
        with self._reading:
            if self._descriptor is None:
                return False
            os.lseek(self._descriptor, 0, os.SEEK_SET)
            return os.read(self._descriptor, len(HEADER)) == HEADER

    def _keeps_its_names(self) -> bool:
        return self._still_ours("") and self._still_ours("-wal")

    def is_in_place(self) -> bool:
        """SQLite would go on writing to its log in silence, whatever became of the file."""
        return self._keeps_its_names() and self._has_its_header()

    def empty_the_log(self) -> None:
        """Then the file alone holds every room, and no copy of a deleted one is left."""
        with self._lock, suppress(sqlite3.Error):
            self._connection.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchall()

    def close(self) -> None:
        self.empty_the_log()
        if not self._keeps_its_names():
            # They describe the old file, and would damage the one that takes its place.
            for ending in filter(self._still_ours, SIDE_FILES):
                with suppress(OSError):
                    os.unlink(self._path + ending)
        with self._lock:
            self._connection.close()
        with self._reading:
            if self._descriptor is not None:
                os.close(self._descriptor)
            self._descriptor = None
