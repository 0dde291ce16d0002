"""A serving process, whether it runs alone or as a worker: its threads and its memory."""

import ctypes
import gc
import os
import sys
from contextlib import suppress

from threadpoolctl import threadpool_limits

from .connections import room_for

M_TRIM_THRESHOLD, M_MMAP_THRESHOLD, M_ARENA_MAX = -1, -3, -8


def tune() -> None:
    """Once everything is imported, and before any worker forks."""
    # A worker does one job at a time, often on one core, where BLAS's threads would fight.
    threadpool_limits(1)
    gc.collect()
    gc.freeze()
    # One slider step makes thousands of objects, nearly all of which go without the collector.
    gc.set_threshold(10_000)
    tell_glibc("malloc_trim", 0)
    tell_glibc("mallopt", M_ARENA_MAX, 1)
    # Large arrays go back to the system at once, while the room for small ones is used again.
    tell_glibc("mallopt", M_MMAP_THRESHOLD, 2 * 2**20)
    tell_glibc("mallopt", M_TRIM_THRESHOLD, 32 * 2**20)
    # A thread that only reads a request should wait a millisecond for the running job, not five.
    sys.setswitchinterval(0.001)
    room_for()


def core_for_a_worker(workers: int, taken: list[int | None]) -> int | None:
    """Only where each core has one worker, so that no core is left idle or favoured."""
    cores = os.sched_getaffinity(0) if sys.platform == "linux" else set()
    return min(cores, key=taken.count) if len(cores) == workers else None


def keep_to(core: int) -> None:
    """A worker's threads take turns anyway, and on one core they find its cache warm."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.sched_setaffinity(0, {core})


def tell_glibc(function: str, *arguments: int) -> None:
    """glibc keeps freed memory for each thread unless told otherwise. Elsewhere, do nothing."""
    if sys.platform == "linux" and (call := getattr(ctypes.CDLL(None), function, None)):
        call(*arguments)
