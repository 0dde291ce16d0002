"""Connections to a server on loopback that stop halfway, as on bad Wi-Fi."""

import resource
import socket
from contextlib import ExitStack, contextmanager, suppress

from callbacks.hosting.static import PLOTLY


def _posting(path, length, sent):
    return f"POST {path} HTTP/1.1\r\nHost: a\r\nContent-Length: {length}\r\n\r\n".encode() + sent


# What each sends. None of them reads anything.
STALLS = {
    "silent": b"",
    "half a head": b"GET / HTTP/1.1\r\nHost: a\r\nAccept: te",
    "half a slider's body": _posting("/api/view", 900, b'{"given"'),
    "half a phone's body": _posting("/api/rooms", 900, b"{"),
    "half an upload": _posting("/upload", 9_000_000, b"5\n" * 100_000),
    "half a body that is too large": _posting("/upload", 90_000_000, b"5\n"),
    "half a chunk": b"POST / HTTP/1.1\r\nHost: a\r\nTransfer-Encoding: chunked\r\n\r\nff\r\n5",
    "a download": f"GET /{PLOTLY} HTTP/1.1\r\nHost: a\r\n\r\n".encode() * 2,
}


@contextmanager
def stalled(port, sent, count=500):
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, count + 500), hard))
    with ExitStack() as closing:
        lines = [closing.enter_context(socket.socket()) for _ in range(count)]
        for line in lines:
            line.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2048)
            line.connect(("127.0.0.1", port))
            with suppress(BlockingIOError, ConnectionError):
                line.send(sent, socket.MSG_DONTWAIT)
        yield lines
