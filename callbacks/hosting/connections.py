"""uvicorn's settings, which are the same in the container and on a laptop."""

import asyncio
import socket
import sys
import time
from contextlib import suppress
from functools import cache
from typing import Any, ClassVar

from uvicorn.protocols.http.h11_impl import H11Protocol

MOST_CONNECTIONS = 4000
# Longer than common load balancers keep an idle connection, so that they close it first.
SECONDS_IDLE = 120
SECONDS_TO_FINISH = 3
# Open files that are no connections: the database, a workbook's pipes, newcomers not yet counted.
SPARE_FILES = 200
TCP_OPTIONS = {
    # A reply's head and body are two writes, and the second must not wait for an ACK.
    "TCP_NODELAY": 1,
    # Otherwise the system takes megabytes for each stalled download, and others wait meanwhile.
    "TCP_NOTSENT_LOWAT": 64 * 2**10,
}


class Connection(H11Protocol):
    """uvicorn would keep a connection that stalls in mid-request for ever, and admit any number.

    Here each newcomer clears away those that have long been silent, and in a full server the one
    that has been silent longest.
    """

    # When each last sent or took anything, the earliest first.
    _last_heard: ClassVar[dict["Connection", float]] = {}

    def connection_made(self, transport: Any) -> None:
        super().connection_made(transport)
        for option, value in TCP_OPTIONS.items():
            # Not every system has each, and a Unix socket has none.
            with suppress(AttributeError, OSError):
                own = transport.get_extra_info("socket")
                own.setsockopt(socket.IPPROTO_TCP, getattr(socket, option), value)
        self._heard()
        others, long_ago = self._last_heard, time.monotonic() - SECONDS_IDLE
        while others[oldest := next(iter(others))] < long_ago or len(others) > room_for():
            del others[oldest]
            oldest.transport.abort()

    def data_received(self, data: bytes) -> None:
        self._heard()
        super().data_received(data)

    def resume_writing(self) -> None:
        self._heard()
        super().resume_writing()

    def connection_lost(self, exc: Exception | None) -> None:
        self._last_heard.pop(self, None)
        super().connection_lost(exc)

    def shutdown(self) -> None:
        super().shutdown()
        asyncio.get_running_loop().call_later(SECONDS_TO_FINISH, self.transport.abort)

    def _heard(self) -> None:
        self._last_heard.pop(self, None)
        self._last_heard[self] = time.monotonic()


@cache
def room_for() -> int:
    """So many connections, once the system's limit on open files is raised as far as needed."""
    if sys.platform == "win32":
        return MOST_CONNECTIONS
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    files = MOST_CONNECTIONS + SPARE_FILES
    files = files if hard == resource.RLIM_INFINITY else min(files, hard)
    if 0 < soft < files:
        resource.setrlimit(resource.RLIMIT_NOFILE, (files, hard))
    return max(files - SPARE_FILES, files // 2)


SETTINGS: dict[str, Any] = {
    "http": Connection,
    "loop": "asyncio",
    "interface": "asgi3",
    "ws": "none",
    "lifespan": "off",
    "server_header": False,
    # Room for a link that holds a long list, beside a proxy's cookies.
    "h11_max_incomplete_event_size": 64 * 2**10,
}
