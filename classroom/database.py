"""Connections to SQLite or PostgreSQL, brought up to the present schema."""

import logging
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any

import orjson
from sqlalchemy import URL, Connection, create_engine, event, exc

from . import sqlite_file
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
SECONDS_TO_MIGRATE = 120
OUT_OF_REACH = "The rooms' database cannot be reached, or cannot store any more. Try again soon."
BUSY = "The rooms' database is locked or too busy, and cannot be reached now. Try again soon."

# Alembic keeps the running migration in a global.
_migrating = threading.Lock()


class Database:
    def __init__(self, url: URL) -> None:
        self.file = file_of(url)
        self._upkeep: sqlite_file.SqliteFile | None = None
        try:
            self._engine = create_engine(
                url,
                # A single statement then costs one call, and `transaction` says how it begins.
                isolation_level="AUTOCOMMIT",
                pool_size=CONNECTIONS,
                max_overflow=0,
                pool_reset_on_return=None,
                # A server or a firewall may have dropped a connection while it was idle.
                pool_pre_ping=not self.file,
                connect_args={"timeout": PATIENCE} if self.file else {},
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
            event.listen(self._engine, "connect", sqlite_file.set_up)
            self._open_file(self.file)
        else:
            from . import postgres

            event.listen(self._engine, "do_connect", postgres.connect)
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
            raise _unavailable(getattr(error, "orig", error)) from None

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

    def is_in_place(self) -> bool:
        return self._upkeep is None or self._upkeep.is_in_place()

    def erase_what_was_deleted(self) -> None:
        if self._upkeep:
            self._upkeep.empty_the_log()

    def close(self) -> None:
        self._engine.dispose()
        if self._upkeep:
            self._upkeep.close()

    def _open_file(self, file: Path) -> None:
        try:
            sqlite_file.create(file)
            self._migrate()
            self._upkeep = sqlite_file.SqliteFile(file)
        except sqlite3.Error as error:
            raise _unavailable(error) from None
        except OSError as error:
            cause = (error.strerror or "an error").lower()
            raise Unavailable(
                f"Rooms are off: the server cannot store them ({cause}). {HOW_TO_TURN_ON}"
            ) from None

    def _migrate(self) -> None:
        from alembic import command, config, util

        settings = config.Config()
        settings.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
        try:
            with _migrating, self.transaction() as connection:
                if not self.file:
                    driver: Any = connection.connection.driver_connection
                    driver.seconds_to_answer = SECONDS_TO_MIGRATE
                    connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({MIGRATION_LOCK})")
                settings.attributes.update(connection=connection, version_table=VERSION_TABLE)
                command.upgrade(settings, "head")
        except util.CommandError:
            raise Unavailable(
                "Rooms are off: their database is from a newer Clubgood, and is left as it is."
            ) from None
        except Unavailable as failure:
            if str(failure) != OUT_OF_REACH:
                raise
            raise Unavailable(
                "Rooms are off: their database cannot be opened, and the server's log says why. "
                + HOW_TO_TURN_ON
            ) from None
        finally:
            # Later connections have the usual time limit, and none is left open after a failure.
            self._engine.dispose()


def _unavailable(error: BaseException) -> Unavailable:
    # Later lines may quote a row.
    log.error("The rooms' database failed: %s", str(error).partition("\n")[0])
    otherwise = BUSY if isinstance(error, TimeoutError) else OUT_OF_REACH
    return Unavailable(sqlite_file.cause_of(error) or otherwise)


def _as_json(document: object) -> str:
    return orjson.dumps(document, option=orjson.OPT_SERIALIZE_NUMPY).decode()
