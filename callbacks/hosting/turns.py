"""How requests share a worker: one job at a time in each of three lanes.

Quick jobs never wait for long ones. Within a lane they queue, because threads that all make small
NumPy calls spend most of their time trading the interpreter lock.
"""

import ctypes
import gc
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from werkzeug.exceptions import HTTPException

THREADS = 16
LONG_JOB_SECONDS = 0.3


class Busy(HTTPException):
    code = 503
    description = "The server is busy with other long calculations."


class Lane:
    def __init__(self, places: int) -> None:
        self.places, self._turn = threading.Semaphore(places), threading.Lock()

    @contextmanager
    def turn(self) -> Iterator[None]:
        if not self.places.acquire(blocking=False):
            raise Busy
        try:
            with self._turn:
                start = time.monotonic()
                yield
                if time.monotonic() - start > LONG_JOB_SECONDS:
                    gc.collect()
                    tell_glibc("malloc_trim", 0)
        finally:
            self.places.release()


# Whoever waits holds a thread, so the slower lanes together must leave some free.
QUICK, MODERATE, HEAVY = Lane(1000), Lane(8), Lane(3)


def tell_glibc(function: str, *arguments: int) -> None:
    """glibc keeps freed memory for each thread unless told otherwise. Elsewhere, do nothing."""
    if sys.platform == "linux" and (call := getattr(ctypes.CDLL(None), function, None)):
        call(*arguments)
