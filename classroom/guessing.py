"""Slows the guessing of room codes, without knowing who is asking.

A whole class may share one address, so wrong guesses run up one debt for the process. While it
lasts, right and wrong guesses wait alike; otherwise the wait would give the answer away.
"""

import threading
import time

from .refusals import TooMany

FREE_MISSES = 20
SECONDS_A_MISS = 0.2
# Whoever waits holds one of the server's threads.
MOST_WAITING = 4


class Guesses:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._waiting = threading.Semaphore(MOST_WAITING)
        self._paid_off = 0.0

    def _delay(self) -> float:
        return self._paid_off - FREE_MISSES * SECONDS_A_MISS - time.monotonic()

    def _charge(self, wrong: bool) -> None:
        self._paid_off = max(self._paid_off, time.monotonic()) + wrong * SECONDS_A_MISS

    def wait(self, wrong: bool) -> None:
        """Returns once the caller may learn how the guess went."""
        with self._lock:
            delay = self._delay()
            if delay > 0 and not self._waiting.acquire(blocking=False):
                raise TooMany("Too many wrong codes are being tried. Try again in a moment.")
            self._charge(wrong)
        if delay > 0:
            time.sleep(delay)
            self._waiting.release()

    def may_tell(self, wrong: bool) -> bool:
        """Whether the caller may learn it at once, for a reply that can do without."""
        with self._lock:
            if allowed := self._delay() <= 0:
                self._charge(wrong)
        return allowed
