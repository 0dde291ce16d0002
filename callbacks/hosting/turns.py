"""How requests share a worker: one job runs at a time, and the most urgent goes first.

Threads that all make small NumPy calls would spend their time trading the interpreter lock. So a
job holds the worker's one turn, and at the solver's checkpoints hands it over or stops.
"""

import math
import threading
import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import TypeVar

from werkzeug.exceptions import HTTPException

from layouts.settings.audience import TIME_LIMIT
from mechanism.support.effort import Stopped, at_checkpoints

Result = TypeVar("Result")

SECONDS_BETWEEN_LOOKS = 0.004
SECONDS_BETWEEN_POLLS = 0.1
# With this many first replies at once a worker is short of time, and refines nothing for a while.
CROWD, SECONDS_CROWDED = 4, 0.5


class Busy(Stopped, HTTPException):
    code = 503
    description = "The server is busy with other long calculations."


class Abandoned(Stopped, HTTPException):
    code = 408
    description = "The browser stopped waiting."


class TooSlow(Stopped, HTTPException):
    code = 422
    description = f"These settings need more than the limit of {TIME_LIMIT} seconds of computing."


class _Postponed(Stopped):
    """A job that would wait halfway lets go of its arrays, and starts again in its turn."""


@dataclass(eq=False)
class Kind:
    rank: int
    # Whoever waits holds a thread, so the slower kinds together must leave most threads free.
    places: int = 10_000
    # A job that has used more seconds than this counts as long.
    allowance: float = math.inf

    @property
    def is_long(self) -> bool:
        return self.rank == 1


DRAFT = Kind(rank=0, allowance=0.3)
FULL_REPLY = Kind(rank=0, allowance=0.02)
# A whole class is waiting for it.
CLASS = Kind(rank=0, places=8, allowance=0.5)
LONG_REPLY = Kind(rank=1, places=6)
UPLOAD = Kind(rank=1, places=3)
REFINEMENT = Kind(rank=2, places=6)


@dataclass(eq=False)
class _Job:
    kind: Kind
    wanted: Callable[[], bool]
    subject: Hashable | None
    repeatable: bool
    granted: threading.Event = field(default_factory=threading.Event)
    started: bool = False
    used: float = 0.0


class Turns:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        # In the order of their arrival.
        self._jobs: list[_Job] = []
        self._running: _Job | None = None
        self._crowded_until = 0.0

    def run(
        self,
        work: Callable[[], Result],
        kind: Kind,
        wanted: Callable[[], bool],
        subject: Hashable | None = None,
    ) -> Result:
        """Like `turn`, for work that may be started again."""
        with suppress(_Postponed), self.turn(kind, wanted, subject, repeatable=True):
            return work()
        with self.turn(LONG_REPLY, wanted, subject):
            return work()

    @contextmanager
    def turn(
        self,
        kind: Kind,
        wanted: Callable[[], bool],
        subject: Hashable | None = None,
        repeatable: bool = False,
    ) -> Iterator[None]:
        """Jobs on one `subject` never overlap, so a later one can use what the first has kept."""
        job = _Job(kind, wanted, subject, repeatable)
        with self._lock:
            self._need_place(kind)
            self._jobs.append(job)
            if sum(other.kind.rank == 0 for other in self._jobs) >= CROWD:
                self._crowded_until = time.monotonic() + SECONDS_CROWDED
            if self._running is None:
                self._hand_over()
        try:
            self._wait(job)
            with at_checkpoints(self._listener(job)):
                yield
        finally:
            with self._lock:
                self._jobs.remove(job)
                if self._running is job or self._running is None:
                    self._hand_over()

    def _listener(self, job: _Job) -> Callable[[], None]:
        begun, limit = time.thread_time(), TIME_LIMIT
        next_look = time.monotonic() + SECONDS_BETWEEN_LOOKS

        def at_a_checkpoint() -> None:
            nonlocal next_look, limit
            if time.monotonic() < next_look:
                return
            job.used = time.thread_time() - begun
            if job.used > limit:
                # The page may still fall back on its defaults.
                limit += TIME_LIMIT
                raise TooSlow
            with self._lock:
                if job.used > job.kind.allowance:
                    self._need_place(LONG_REPLY)
                    if job.repeatable and self._has_a_long_job():
                        raise _Postponed
                    job.kind = LONG_REPLY
                self._hand_over()
            self._wait(job)
            next_look = time.monotonic() + SECONDS_BETWEEN_LOOKS

        return at_a_checkpoint

    def _need_place(self, kind: Kind) -> None:
        if sum(job.kind is kind for job in self._jobs) >= kind.places:
            raise Busy

    def _hand_over(self) -> None:
        """To the most urgent job, which may be the one that is running."""
        taken = {job.subject for job in self._jobs if job.started} - {None}
        ready = (job for job in self._jobs if job.started or job.subject not in taken)
        chosen = min(ready, key=lambda job: job.kind.rank, default=None)
        if self._running and self._running is not chosen:
            self._running.granted.clear()
        self._running = chosen
        if chosen:
            chosen.started = True
            chosen.granted.set()

    def _wait(self, job: _Job) -> None:
        while True:
            granted = job.granted.wait(SECONDS_BETWEEN_POLLS)
            if not job.wanted():
                raise Abandoned
            if job.kind is REFINEMENT and self._has_no_room_to_refine():
                raise Busy
            if granted:
                return

    def _has_no_room_to_refine(self) -> bool:
        # Two long jobs under way would hold twice the memory.
        return self.crowded or self._has_a_long_job()

    def _has_a_long_job(self) -> bool:
        return any(job.kind.is_long for job in self._jobs[:])

    @property
    def crowded(self) -> bool:
        return time.monotonic() < self._crowded_until


TURNS = Turns()
