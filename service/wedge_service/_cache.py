"""A cache of immutable things, bounded by their size in bytes."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from contextlib import AbstractContextManager
from typing import Any, TypeVar

T = TypeVar("T")


class Cache:
    """Keeps what was used last. The newest entry stays even if it alone passes the bound, so paging never reloads."""

    def __init__(self, max_bytes: int, holding: Callable[[threading.Lock], AbstractContextManager[None]]) -> None:
        """`holding` takes a lock under which another thread may be loading, or gives up if the storage is silent."""
        self._holding = holding
        self._max_bytes = max_bytes
        self._bytes = 0
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._loading: dict[Hashable, threading.Lock] = {}
        self._lock = threading.Lock()

    def get(self, key: Hashable, load: Callable[[], tuple[T, int]]) -> T:
        """Return the entry, which `load` gives with its size. Threads that want the same entry share one load."""
        with self._lock:
            if key in self._entries:
                self._entries.move_to_end(key)
                kept: T = self._entries[key][0]
                return kept
            turn = self._loading.setdefault(key, threading.Lock())
        with self._holding(turn):
            try:
                with self._lock:
                    entry = self._entries.get(key)
                entry = entry or load()
                self.put(key, *entry)
            finally:
                with self._lock:
                    self._loading.pop(key, None)
        found: T = entry[0]
        return found

    def put(self, key: Hashable, value: object, size: int) -> None:
        with self._lock:
            self._bytes += size - self._entries.pop(key, (None, 0))[1]
            self._entries[key] = value, size
            while self._bytes > self._max_bytes and len(self._entries) > 1:
                self._bytes -= self._entries.popitem(last=False)[1][1]
