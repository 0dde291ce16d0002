"""A browser hangs up on a request whose settings its visitor has left, and its job then stops."""

import select
import socket
from collections.abc import Callable
from typing import Any

# Under this key our own server gives each request a function that tells.
HUNG_UP = "clubgood.hung_up"


def still_connected(environ: dict[str, Any]) -> Callable[[], bool]:
    if hung_up := environ.get(HUNG_UP):
        return lambda: not hung_up()
    # Plain `gunicorn app:server` has only the socket to go by.
    if (connection := environ.get("gunicorn.socket")) is None:
        return lambda: True
    watcher = select.poll()
    watcher.register(connection, select.POLLIN)

    def connected() -> bool:
        try:
            # The plain method, because a TLS socket refuses to peek.
            return not watcher.poll(0) or bool(socket.socket.recv(connection, 1, socket.MSG_PEEK))
        except OSError:
            return False

    return connected
