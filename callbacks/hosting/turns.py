"""How requests share a worker: one light job and one heavy job at a time."""

import ctypes
import gc
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from werkzeug.exceptions import HTTPException

# Those who wait for the heavy turn hold a thread each, and must leave some for the sliders.
MOST_HEAVY_JOBS = 3
LONG_JOB_SECONDS = 0.3

# Threads that all do small NumPy calls spend most of their time trading the interpreter lock.
light_work = threading.Lock()
_admitted, _working = threading.Semaphore(MOST_HEAVY_JOBS), threading.Lock()


class Busy(HTTPException):
    code = 503
    description = "The server is busy with other long calculations."


@contextmanager
def heavy_work() -> Iterator[None]:
    if not _admitted.acquire(blocking=False):
        raise Busy
    try:
        with _working:
            start = time.monotonic()
            yield
            if time.monotonic() - start > LONG_JOB_SECONDS:
                gc.collect()
                tell_glibc("malloc_trim", 0)
    finally:
        _admitted.release()


def tell_glibc(function: str, *arguments: int) -> None:
    """glibc keeps freed memory for each thread unless told otherwise. Elsewhere, do nothing."""
    if sys.platform == "linux" and (call := getattr(ctypes.CDLL(None), function, None)):
        call(*arguments)
