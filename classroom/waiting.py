"""A semaphore that serves threads in the order of their arrival.

Python's own, like SQLAlchemy's pool, lets a newcomer overtake a thread that is waking up. A busy
class could then keep its lecturer from the database for seconds.
"""

import threading
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager


class WaitingLine:
    def __init__(self, places: int) -> None:
        self._free = places
        self._lock = threading.Lock()
        self._waiting: deque[threading.Event] = deque()

    @contextmanager
    def place(self, patience: float) -> Iterator[None]:
        self._enter(patience)
        try:
            yield
        finally:
            with self._lock:
                if self._waiting:
                    self._waiting.popleft().set()
                else:
                    self._free += 1

    def _enter(self, patience: float) -> None:
        with self._lock:
            if self._free:
                self._free -= 1
                return
            self._waiting.append(called := threading.Event())
        called.wait(patience)
        with self._lock:
            if not called.is_set():
                self._waiting.remove(called)
                raise TimeoutError(f"No connection came free in {patience} seconds.")
