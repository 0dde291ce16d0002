"""What one serving process holds for its rooms, made when the first is asked for."""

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

    def database(self, create: bool = False) -> Database:
        """Only opening a room creates a file."""
        if self._database is None:
            with self._opening:
                self._database = self._database or self._opened(create)
        return self._database

    def _opened(self, create: bool) -> Database:
        url = database_url(self._location)
        if not create and (file := file_of(url)) and not os.path.exists(file):
            raise Missing(NO_ROOM)
        # Otherwise each waiting phone would in turn wait for a database that does not answer.
        if time.monotonic() < self._next_attempt:
            raise Unavailable(self._failure)
        try:
            database = Database(url)
        except Unavailable as failure:
            self._failure = str(failure)
            self._next_attempt = time.monotonic() + SECONDS_BETWEEN_ATTEMPTS
            raise
        threading.Thread(target=_sweep, args=[database], daemon=True).start()
        return database


def _sweep(database: Database) -> None:
    while True:
        with suppress(Unavailable):
            delete_expired(database)
        time.sleep(SECONDS_BETWEEN_SWEEPS)


def host() -> Host:
    return current_app.extensions.get("rooms") or current_app.extensions.setdefault("rooms", Host())
