"""Connections to PostgreSQL that work behind a pooler, and give up on a server gone silent."""

import time
from collections.abc import Generator
from typing import Any

import psycopg

SECONDS_TO_CONNECT = 4
SECONDS_TO_ANSWER = 5


class Connection(psycopg.Connection):
    """PostgreSQL's own time limits are kept by the server, so they stop when it does."""

    seconds_to_answer: float = SECONDS_TO_ANSWER

    def wait(self, gen: Any, *arguments: Any, **options: Any) -> Any:
        return super().wait(self._within_the_limit(gen), *arguments, **options)

    def _within_the_limit(self, exchange: Generator) -> Generator[Any, Any, Any]:
        """psycopg resumes an exchange ten times a second, even when nothing has arrived."""
        deadline = time.monotonic() + self.seconds_to_answer
        try:
            awaited = next(exchange)
            while time.monotonic() < deadline:
                awaited = exchange.send((yield awaited))
        except StopIteration as end:
            return end.value
        self.close()
        raise psycopg.OperationalError(f"No answer came in {self.seconds_to_answer} seconds.")


def connect(_dialect: object, _record: object, arguments: Any, options: Any) -> Connection:
    # PgBouncer may send the next statement to a connection on which it was never prepared.
    own = {"prepare_threshold": None, "connect_timeout": SECONDS_TO_CONNECT}
    return Connection.connect(*arguments, **own | options)
