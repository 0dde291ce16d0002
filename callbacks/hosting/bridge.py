"""Runs the Flask app under uvicorn, so that no thread ever waits for a visitor's connection.

A thread gets a request only once all of it has arrived, and is free again before the reply is sent.
The usual adapters from ASGI to WSGI keep the thread while they read and write, so a few dozen
stalled phones would hold them all.
"""

import asyncio
import io
import sys
from collections import defaultdict
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import unquote_to_bytes
from wsgiref.types import WSGIApplication

from werkzeug.wsgi import ClosingIterator

from classroom.refusals import Refused
from mechanism.reading import MAX_BYTES

from .hanging_up import HUNG_UP

Message = dict[str, Any]
Receive = Callable[[], Awaitable[Message]]
Send = Callable[[Message], Awaitable[None]]

THREADS = 32
# A reply is sent in pieces, since the server copies whatever a stalled download has not taken.
PIECE = 64 * 2**10
# Of all unfinished requests together.
MOST_BYTES_ARRIVING = 4 * MAX_BYTES
# Each keeps its latest part in memory while it waits for its reader.
MOST_STREAMS_WAITING = 16
CROWDED = b'{"error": "The server is busy with other uploads."}'


@dataclass
class _Reply:
    status: int
    headers: list[tuple[str, str]] = field(default_factory=list)
    body: bytes = b""
    # The further parts of a body whose length is not known.
    stream: ClosingIterator | None = None


class Bridge:
    def __init__(self, application: WSGIApplication, listener: Any) -> None:
        """`listener` is the address that the server listens on, which a room's QR code needs."""
        self._application = application
        self._listener = listener[:2] if isinstance(listener, tuple) else ("localhost", 0)
        self._arriving: dict[Receive, bytearray] = {}
        self._waiting_streams: list[Any] = []
        self._lanes: dict[object, ThreadPoolExecutor] = defaultdict(
            lambda: ThreadPoolExecutor(THREADS)
        )

    async def __call__(self, scope: Message, receive: Receive, send: Send) -> None:
        environ = _environ(scope, *self._listener)
        # A route refuses a larger body by its declared length alone.
        acceptable = int(environ.get("CONTENT_LENGTH", 0)) <= MAX_BYTES
        if acceptable and not await self._read_body(receive, environ):
            await _send(_Reply(503, [("Content-Type", "application/json")], CROWDED), send)
            return await send({"type": "http.response.body"})
        watch = asyncio.create_task(_until_hung_up(receive))
        environ[HUNG_UP] = watch.done
        try:
            await self._answer(environ, send)
        finally:
            watch.cancel()

    async def _read_body(self, receive: Receive, environ: Message) -> bool:
        """False if it never came, or had to give way to newer ones."""
        body = self._arriving[receive] = bytearray()
        try:
            while len(body) <= MAX_BYTES:
                message = await receive()
                if message["type"] == "http.disconnect" or receive not in self._arriving:
                    return False
                body += message["body"]
                if not message["more_body"]:
                    break
                self._make_room()
        finally:
            self._arriving.pop(receive, None)
        environ |= {"wsgi.input": io.BytesIO(body), "CONTENT_LENGTH": str(len(body))}
        return True

    def _make_room(self) -> None:
        """The oldest of the large bodies goes, since it is the likeliest to have stalled."""
        bodies = self._arriving
        if sum(map(len, bodies.values())) > MOST_BYTES_ARRIVING:
            fair_share = MOST_BYTES_ARRIVING / len(bodies)
            bodies.pop(next(key for key, body in bodies.items() if len(body) > fair_share)).clear()

    async def _answer(self, environ: Message, send: Send) -> None:
        # Each kind of request has threads of its own. So a locked database holds up neither the
        # sliders nor the polls, and a crowd at the sliders holds up neither pages nor /health.
        lane = self._lanes["/api/rooms" in environ["PATH_INFO"], environ["REQUEST_METHOD"] == "GET"]
        in_a_thread = asyncio.get_running_loop().run_in_executor
        await _send(reply := await in_a_thread(lane, self._reply_to, environ), send)
        if not reply.stream:
            return await send({"type": "http.response.body"})
        # A stream that breaks off is never ended, so that its reader knows it is not whole.
        with suppress(Refused, asyncio.CancelledError), closing(reply.stream):
            while not environ[HUNG_UP]():
                if (part := await in_a_thread(lane, next, reply.stream, None)) is None:
                    return await send({"type": "http.response.body"})
                await self._send_or_give_way(part, send)

    async def _send_or_give_way(self, part: bytes, send: Send) -> None:
        """Of too many streams, the one that has waited longest for its reader is broken off."""
        waiting, own = self._waiting_streams, asyncio.current_task()
        waiting.append(own)
        if len(waiting) > MOST_STREAMS_WAITING:
            waiting.pop(0).cancel()
        try:
            await _send_part(part, send)
        finally:
            with suppress(ValueError):
                waiting.remove(own)

    def _reply_to(self, environ: Message) -> _Reply:
        reply = _Reply(408)

        def start_response(status: str, headers: list[tuple[str, str]], *_: Any) -> Any:
            reply.status, reply.headers = int(status[:3]), headers

        with environ["wsgi.input"]:
            if environ[HUNG_UP]():
                return reply
            parts = ClosingIterator(self._application(environ, start_response))
        if any(name.lower() == "content-length" for name, _ in reply.headers):
            with closing(parts):
                reply.body = b"".join(parts)
        else:
            reply.stream = parts
        return reply


def _environ(scope: Message, host: str, port: int) -> Message:
    environ = {
        "REQUEST_METHOD": scope["method"],
        "SCRIPT_NAME": "",
        "PATH_INFO": unquote_to_bytes(scope["raw_path"]).decode("latin-1"),
        "QUERY_STRING": scope["query_string"].decode("latin-1"),
        "SERVER_NAME": host,
        "SERVER_PORT": str(port),
        "SERVER_PROTOCOL": f"HTTP/{scope['http_version']}",
        "wsgi.url_scheme": scope["scheme"],
        "wsgi.input": io.BytesIO(),
        "wsgi.errors": sys.stderr,
    }
    for name, value in scope["headers"]:
        key = name.decode("latin-1").upper().replace("-", "_")
        # The server has already joined a body that came in chunks.
        if key != "TRANSFER_ENCODING" and b"_" not in name:
            prefix = "" if key in ("CONTENT_LENGTH", "CONTENT_TYPE") else "HTTP_"
            environ[prefix + key] = value.decode("latin-1")
    return environ


async def _until_hung_up(receive: Receive) -> None:
    while (await receive())["type"] != "http.disconnect":
        pass


async def _send(reply: _Reply, send: Send) -> None:
    # The server adds a date of its own.
    headers = [
        (name.encode("latin-1"), value.encode("latin-1"))
        for name, value in reply.headers
        if name != "Date"
    ]
    await send({"type": "http.response.start", "status": reply.status, "headers": headers})
    await _send_part(reply.body, send)


async def _send_part(part: bytes, send: Send) -> None:
    for start in range(0, len(part), PIECE):
        piece = part[start : start + PIECE]
        await send({"type": "http.response.body", "body": piece, "more_body": True})
