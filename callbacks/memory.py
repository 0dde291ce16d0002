"""A worker's one cache, bounded in bytes. It never holds anything that a user uploaded."""

import hashlib
import pickle
import threading
from collections import OrderedDict
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

from mechanism.support.lazy import once

Value = TypeVar("Value")

MOST_BYTES = 16 * 2**20
# The key, and the bookkeeping around an entry.
ENTRY_BYTES = 256


class Memory:
    """Values are kept pickled, so their size is known and nobody can change them."""

    def __init__(self, most_bytes: int) -> None:
        self.most_bytes, self.bytes = most_bytes, 0
        self._entries: OrderedDict[bytes, bytes] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, *key: object) -> Any:
        """None if there is no such entry. Keys are told apart by their `repr`."""
        with self._lock:
            if (kept := self._entries.get(digest := _digest(key))) is None:
                return None
            self._entries.move_to_end(digest)
        return pickle.loads(kept)

    def put(self, value: object, *key: object) -> None:
        kept = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
        with self._lock:
            if (digest := _digest(key)) not in self._entries:
                self._entries[digest] = kept
                self.bytes += len(kept) + ENTRY_BYTES
        self._shrink_to(self.most_bytes)

    def _shrink_to(self, most_bytes: int) -> None:
        """What was used last stays."""
        with self._lock:
            while self.bytes > most_bytes:
                self.bytes -= len(self._entries.popitem(last=False)[1]) + ENTRY_BYTES

    def clear(self) -> None:
        self._shrink_to(0)


def _digest(key: object) -> bytes:
    return hashlib.blake2b(repr(key).encode(errors="replace"), digest_size=16).digest()


MEMORY = Memory(MOST_BYTES)


def remembered(compute: Callable[..., Value]) -> Callable[..., Value]:
    """If the first argument says that it is `private`, only that argument keeps the result."""
    privately = once(compute)

    @wraps(compute)
    def recall(*arguments: object) -> Value:
        if getattr(arguments[0], "private", False):
            return privately(*arguments)
        key = compute.__module__, compute.__qualname__, arguments
        if (value := MEMORY.get(*key)) is None:
            MEMORY.put(value := compute(*arguments), *key)
        return value

    return recall
