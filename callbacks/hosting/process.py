"""A serving process, whether it runs alone or as a worker: its threads, memory and core."""

import ctypes
import gc
import os
import sys
from contextlib import suppress

from threadpoolctl import threadpool_limits

from .connections import room_for

M_ARENA_MAX = -8


def tune() -> None:
    """Once everything is imported, and before any worker forks."""
    # A worker does one job at a time, often on one core, where BLAS's threads would fight.
    threadpool_limits(1)
    # The collector then leaves what is imported alone, and workers go on sharing its pages.
    gc.freeze()
    # A finished job leaves large arrays in reference cycles, which only a full collection frees.
    # Python spaces those by how much survived the last, so one is run now, with all else frozen.
    gc.collect()
    gc.set_threshold(700, 1, 1)
    # glibc would keep each thread's freed arrays for that thread alone.
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(M_ARENA_MAX, 1)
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
