"""Replies whose length is not known, when their readers stall or their source fails."""

import asyncio

from callbacks.hosting.bridge import MOST_STREAMS_WAITING, Bridge
from classroom.refusals import Missing

ASKED = {"method": "GET", "raw_path": b"/", "query_string": b"", "headers": []}
SCOPE = ASKED | {"http_version": "1.1", "scheme": "http"}


def serving(parts):
    def application(environ, start_response):
        start_response("200 OK", [])
        return parts()

    return Bridge(application, None)


async def is_ended(bridge, stalled=None):
    """Whether the reply was sent to its end. A stalled reader reports so, and takes no more."""
    arriving, sent = asyncio.Queue(), []
    arriving.put_nowait({"type": "http.request", "body": b"", "more_body": False})

    async def send(message):
        sent.append(message)
        if stalled and message.get("body"):
            stalled.set()
            await asyncio.Event().wait()

    await bridge(SCOPE, arriving.get, send)
    return sent[-1] == {"type": "http.response.body"}


def test_the_longest_stalled_streams_give_way_to_one_that_is_read():
    async def crowd():
        bridge, readers = serving(lambda: iter([b"a", b"b"])), []
        for _ in range(MOST_STREAMS_WAITING + 4):
            readers.append(asyncio.create_task(is_ended(bridge, stalled := asyncio.Event())))
            await stalled.wait()
        assert await is_ended(bridge)
        return [reader.result() for reader in readers if reader.done()], readers[-1].done()

    assert asyncio.run(crowd()) == ([False] * 5, False)


def test_a_stream_whose_source_fails_is_not_ended():
    def parts():
        yield b"a"
        raise Missing("The room is gone.")

    assert not asyncio.run(is_ended(serving(parts)))
