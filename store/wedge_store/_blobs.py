"""Immutable files of arrays, in a folder or in object storage."""

import errno
import re
import secrets
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from itertools import islice
from typing import TypeVar

import structlog
from numpy.typing import ArrayLike

from wedge_store._blob_format import decode, encode
from wedge_store._deadlines import Calls, Deadline
from wedge_store._errors import MissingBlobError, StorageFullError, StoreError, UnavailableError
from wedge_store._places import Folder, open_place
from wedge_store._records import Arrays
from wedge_store._settings import Settings

T = TypeVar("T")

_NAME = re.compile(r"[a-z]+-\d+-[0-9a-f]{16}\.blob")
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
# Object storage answers slowly but takes many requests at once.
_REMOTE_READERS = 8

_log = structlog.get_logger()


class Blobs:
    """A blob is written once under a fresh name, and means nothing until a committed row names it.

    Each database has its own folder, so a service pointed at the wrong database cannot collect another's blobs.
    """

    def __init__(self, settings: Settings, installation: str) -> None:
        self._place = open_place(settings, installation)
        self._calls = Calls(settings.storage_seconds)
        self._orphan_seconds = settings.orphan_seconds
        self.local = isinstance(self._place, Folder)
        self.path = self._place.path

    def create(self) -> None:
        """Create the folder or the bucket, if it is missing."""
        self._run(self._place.create)

    def check(self) -> None:
        """Raise unless a blob can be written now."""
        self.discard([self.write("probe", {})])

    def write(self, kind: str, arrays: Mapping[str, ArrayLike]) -> str:
        """Store the arrays durably and return the blob's name."""
        name = f"{kind}-{time.time_ns() // 10**6}-{secrets.token_hex(8)}.blob"
        self.write_as(name, arrays)
        return name

    def write_as(self, name: str, arrays: Mapping[str, ArrayLike]) -> None:
        pieces = list(encode(arrays))

        def write(deadline: Deadline) -> None:
            deadline.allow_for(sum(map(len, pieces)))
            self._place.write(name, pieces, deadline)

        try:
            self._run(write)
        except StorageFullError:
            self.discard([name])
            raise

    def read(self, name: str) -> Arrays:
        with self._translated():
            try:
                content = self._calls.run(partial(self._place.read, name))
            except FileNotFoundError:
                raise MissingBlobError(f"The stored file {name} is missing. Restore it from a backup.") from None
        return decode(content, name)

    def read_each(self, names: Iterable[str]) -> Iterator[Arrays]:
        """Read in order, holding only a few blobs at a time."""
        if self.local:
            yield from map(self.read, names)
            return
        remaining = iter(names)
        with ThreadPoolExecutor(_REMOTE_READERS) as pool:
            while group := list(islice(remaining, _REMOTE_READERS)):
                yield from pool.map(self.read, group)

    def discard(self, names: Iterable[str | None]) -> None:
        """Delete blobs that no row names. What cannot be deleted now is collected later."""
        with suppress(UnavailableError), self._translated():
            for name in filter(None, names):
                with suppress(FileNotFoundError, PermissionError):
                    self._calls.run(partial(self._place.remove, name))

    def names(self) -> list[str]:
        return [name for name in self._run(self._place.names) if _NAME.fullmatch(name)]

    def settled(self) -> list[str]:
        """The blobs so old that no row can still come to name them; see ``ensure_fresh``."""
        return [name for name in self.names() if _age(name) > self._orphan_seconds]

    def ensure_fresh(self, name: str) -> None:
        """Called before a row first names a blob: after a long stall, it may have been collected as an orphan."""
        if _age(name) > self._orphan_seconds / 2:
            raise UnavailableError("Storing took too long, so nothing was stored. Try again.")

    @contextmanager
    def holding(self, lock: threading.Lock) -> Iterator[None]:
        """Hold a lock under which blobs are read, without queueing for it while storage is silent."""
        self._calls.acquire(lock)
        try:
            yield
        finally:
            lock.release()

    def _run(self, call: Callable[[Deadline], T]) -> T:
        with self._translated():
            return self._calls.run(call)

    @contextmanager
    def _translated(self) -> Iterator[None]:
        try:
            yield
        except (StoreError, MemoryError):
            raise
        except Exception as error:  # Each fsspec backend lets its own client's errors through.
            _log.warning("blob storage error", cause=repr(error))
            code = getattr(error, "errno", None)
            if code in _NO_ROOM:
                raise StorageFullError from error
            if isinstance(error, PermissionError) or code == errno.EROFS:
                raise UnavailableError(self._place.denied) from error
            raise UnavailableError("The service's file storage is not available. Try again shortly.") from error


def _age(name: str) -> float:
    return time.time() - int(name.split("-")[1]) / 1000
