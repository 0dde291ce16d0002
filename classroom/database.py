"""Connections to SQLite or PostgreSQL, brought up to the present schema."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any

import orjson
from sqlalchemy import URL, Connection, create_engine, event, exc

from .location import HOW_TO_TURN_ON, file_of, may_not_last
from .refusals import Unavailable
from .waiting import WaitingLine

log = logging.getLogger("clubgood")

MIGRATIONS = Path(__file__).parent / "migrations"
VERSION_TABLE = "clubgood_version"
# Half read and half write. More would only have their threads fight over the interpreter.
CONNECTIONS = 4
PATIENCE = 5
MIGRATION_LOCK = 0xC1B600D
# In this mode a commit outlives a killed process without waiting for the disk.
SQLITE_SETTINGS = ("synchronous=NORMAL", "foreign_keys=ON", "secure_delete=ON")
OUT_OF_REACH = "The rooms' database cannot be reached, or cannot store any more. Try again soon."

# Alembic keeps the running migration in a global.
_migrating = threading.Lock()


class Database:
    def __init__(self, url: URL) -> None:
        self.file = file_of(url)
        try:
            self._engine = create_engine(
                url,
                # A single statement then costs one call, and `transaction` says how it begins.
                isolation_level="AUTOCOMMIT",
                pool_size=CONNECTIONS,
                max_overflow=0,
                pool_reset_on_return=None,
                connect_args={"timeout" if self.file else "connect_timeout": PATIENCE},
                hide_parameters=True,
                json_serializer=_as_json,
                json_deserializer=orjson.loads,
            )
        except ImportError:
            raise Unavailable(
                'Rooms are off: PostgreSQL needs its driver. Run pip install "psycopg[binary]".'
            ) from None
        # SQLite has one writer, and its own way of waiting is to sleep and try again.
        at_once = 1 if self.file else CONNECTIONS // 2
        self._writers, self._readers = WaitingLine(at_once), WaitingLine(at_once)
        if self.file:
            event.listen(self._engine, "connect", _set_up_sqlite)
            self._open_file(self.file)
        else:
            self._migrate()
        self.may_not_last = bool(self.file and may_not_last(self.file))

    def reading(self) -> AbstractContextManager[Connection]:
        return self._connection(self._readers)

    def writing(self) -> AbstractContextManager[Connection]:
        """Each statement is committed by itself."""
        return self._connection(self._writers)

    @contextmanager
    def _connection(self, line: WaitingLine) -> Iterator[Connection]:
        try:
            with line.place(PATIENCE), self._engine.connect() as connection:
                yield connection
        except exc.IntegrityError:
            raise
        except (exc.DBAPIError, TimeoutError) as error:
            log.error("The rooms' database failed: %s", _first_line(error))
            raise Unavailable(OUT_OF_REACH) from None

    @contextmanager
    def transaction(self) -> Iterator[Connection]:
        """After a plain BEGIN, SQLite fails if another process writes between read and write."""
        with self.writing() as connection:
            connection.exec_driver_sql("BEGIN IMMEDIATE" if self.file else "BEGIN")
            try:
                yield connection
                connection.exec_driver_sql("COMMIT")
            except BaseException:
                # The driver's own, which does nothing if the failure has ended the transaction.
                if not connection.invalidated:
                    connection.connection.rollback()
                raise

    def close(self) -> None:
        self._engine.dispose()

    def _open_file(self, file: Path) -> None:
        try:
            file.parent.mkdir(parents=True, exist_ok=True)
            # Opening it by other means than SQLite's would drop this process's locks on it.
            if not file.exists():
                file.touch(0o600)
            self._migrate()
            self._use_write_ahead_log()
        except OSError as error:
            cause = (error.strerror or "an error").lower()
            raise Unavailable(
                f"Rooms are off: the server cannot store them ({cause}). {HOW_TO_TURN_ON}"
            ) from None

    def _use_write_ahead_log(self) -> None:
        """Unlike other statements, this one fails at once while another worker is migrating."""
        deadline = time.monotonic() + PATIENCE
        with self.writing() as connection:
            while True:
                try:
                    connection.exec_driver_sql("PRAGMA journal_mode=WAL").close()
                    return
                except exc.OperationalError:
                    if time.monotonic() > deadline:
                        raise
                    time.sleep(0.02)

    def _migrate(self) -> None:
        from alembic import command, config, util

        settings = config.Config()
        settings.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
        try:
            with _migrating, self.transaction() as connection:
                if not self.file:
                    connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({MIGRATION_LOCK})")
                settings.attributes.update(connection=connection, version_table=VERSION_TABLE)
                command.upgrade(settings, "head")
        except util.CommandError:
            raise Unavailable(
                "Rooms are off: their database is from a newer Clubgood, and is left as it is."
            ) from None
        except Unavailable:
            raise Unavailable(
                "Rooms are off: their database cannot be opened, and the server's log says why. "
                + HOW_TO_TURN_ON
            ) from None


def _set_up_sqlite(connection: Any, _: object) -> None:
    for setting in SQLITE_SETTINGS:
        connection.execute(f"PRAGMA {setting}")


def _first_line(error: Exception) -> str:
    """Later lines may quote a row."""
    return str(getattr(error, "orig", error)).partition("\n")[0]


def _as_json(document: object) -> str:
    return orjson.dumps(document, option=orjson.OPT_SERIALIZE_NUMPY).decode()
