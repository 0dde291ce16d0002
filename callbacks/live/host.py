"""What one serving process holds for its rooms, made when the first is asked for."""

import atexit
import os
import threading
import time
from contextlib import suppress

from flask import current_app

from classroom.database import Database
from classroom.guessing import Guesses
from classroom.location import database_url, file_of
from classroom.refusals import NO_ROOM, Missing, Unavailable
from classroom.rooms import delete_expired

from .closing import Closer

SECONDS_BETWEEN_SWEEPS = 3600
SECONDS_BETWEEN_ATTEMPTS = 2
FILE_GONE = "This room is gone, since the server's file of rooms was deleted."


class Host:
    def __init__(self) -> None:
        self.teacher_key = os.environ.get("CLUBGOOD_TEACHER_KEY", "").strip()
        self.public_url = os.environ.get("CLUBGOOD_PUBLIC_URL", "").strip()
        # Apart, so that the phones of a deleted room do not hold up those who join the next.
        self.guesses, self.probes = Guesses(), Guesses()
        self.closer = Closer()
        self._location = os.environ.get("CLUBGOOD_DATABASE_URL", "").strip()
        self._database: Database | None = None
        self._opening = threading.Lock()
        self._failure, self._next_attempt = "", 0.0
        self._why_no_file = NO_ROOM
        self._closed = threading.Event()

    def database(self, create: bool = False) -> Database:
        """Only opening a room creates a file. One that was deleted or replaced is let go."""
        if (known := self._database) and known.is_in_place():
            return known
        with self._opening:
            if self._database and not self._database.is_in_place():
                self._why_no_file = FILE_GONE
                self.close()
            self._database = self._database or self._opened(create)
            return self._database

    def close(self) -> None:
        self._closed.set()
        atexit.unregister(self.close)
        if database := self._database:
            self._database = None
            database.close()

    def _opened(self, create: bool) -> Database:
        url = database_url(self._location)
        if not create and (file := file_of(url)) and not os.path.exists(file):
            raise Missing(self._why_no_file)
        # Otherwise each waiting phone would in turn wait for a database that does not answer.
        if time.monotonic() < self._next_attempt:
            raise Unavailable(self._failure)
        try:
            database = Database(url)
        except Unavailable as failure:
            self._failure = str(failure)
            self._next_attempt = time.monotonic() + SECONDS_BETWEEN_ATTEMPTS
            raise
        self._closed = threading.Event()
        atexit.register(self.close)
        threading.Thread(target=_sweep, args=[database, self._closed], daemon=True).start()
        return database


def _sweep(database: Database, closed: threading.Event) -> None:
    while not closed.is_set():
        with suppress(Unavailable):
            if database.is_in_place():
                delete_expired(database)
                # In case another program was reading when a room was deleted.
                database.erase_what_was_deleted()
        closed.wait(SECONDS_BETWEEN_SWEEPS)


def host() -> Host:
    return current_app.extensions.get("rooms") or current_app.extensions.setdefault("rooms", Host())
