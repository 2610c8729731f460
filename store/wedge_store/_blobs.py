"""Immutable files of arrays, in a folder or in object storage."""

import errno
import os
import re
import secrets
import time
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from itertools import islice
from pathlib import Path

import numpy as np
import structlog
from fsspec.core import url_to_fs
from fsspec.implementations.local import LocalFileSystem
from numpy.typing import ArrayLike

from wedge_store._blob_format import decode, encode
from wedge_store._errors import MissingBlobError, SetupError, StorageFullError, StoreError, UnavailableError
from wedge_store._records import Arrays
from wedge_store._settings import Settings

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
        if settings.blob_url is None:
            self._fs, root = LocalFileSystem(), str(settings.data_dir / "blobs")
        else:
            try:
                self._fs, root = url_to_fs(settings.blob_url, use_listings_cache=False, **settings.blob_options)
            except (ImportError, ValueError) as error:
                raise SetupError(f"WEDGE_BLOB_URL cannot be used ({error}). S3 needs the 'cluster' extra.") from error
        self._local = isinstance(self._fs, LocalFileSystem)
        self._root: str = root.rstrip("/")
        self._folder = f"{self._root}/{installation}"
        self._orphan_seconds = settings.orphan_seconds
        if self._local and not Path(self._folder).is_dir():
            self.prepare()

    def prepare(self) -> None:
        """Create the folder or the bucket, if it is missing."""
        with _translated():
            if self._local:
                Path(self._folder).mkdir(parents=True, exist_ok=True)
                _sync_folder(Path(self._root))
                _sync_folder(Path(self._root).parent)
            elif not self._fs.exists(bucket := self._root.split("/")[0]):
                self._fs.mkdir(bucket)

    def check(self) -> None:
        """Raise unless a blob can be written now."""
        self.discard([self.write("probe", {})])

    def write(self, kind: str, arrays: Mapping[str, ArrayLike]) -> str:
        """Store the arrays durably and return the blob's name."""
        name = f"{kind}-{time.time_ns() // 10**6}-{secrets.token_hex(8)}.blob"
        self.write_as(name, arrays)
        return name

    def write_as(self, name: str, arrays: Mapping[str, ArrayLike]) -> None:
        path = f"{self._folder}/{name}"
        try:
            with _translated():
                if not self._local:
                    self._fs.pipe_file(path, b"".join(encode(arrays)))
                    return
                with Path(path).open("wb") as file:
                    file.writelines(encode(arrays))
                    file.flush()
                    os.fsync(file.fileno())
                _sync_folder(Path(self._folder))
        except StorageFullError:
            self.discard([name])
            raise

    def read(self, name: str) -> Arrays:
        path = f"{self._folder}/{name}"
        with _translated():
            try:
                if self._local:
                    content = np.fromfile(path, np.uint8)
                else:
                    content = np.frombuffer(self._fs.cat_file(path), np.uint8).copy()
            except FileNotFoundError:
                raise MissingBlobError(f"The stored file {name} is missing. Restore it from a backup.") from None
        return decode(content, name)

    def read_each(self, names: Iterable[str]) -> Iterator[Arrays]:
        """Read in order, holding only a few blobs at a time."""
        if self._local:
            yield from map(self.read, names)
            return
        remaining = iter(names)
        with ThreadPoolExecutor(_REMOTE_READERS) as pool:
            while group := list(islice(remaining, _REMOTE_READERS)):
                yield from pool.map(self.read, group)

    def discard(self, names: Iterable[str | None]) -> None:
        """Delete blobs that no row names. What cannot be deleted now is collected later."""
        for name in filter(None, names):
            with suppress(UnavailableError), _translated(), suppress(FileNotFoundError):
                self._fs.rm_file(f"{self._folder}/{name}")

    def names(self) -> list[str]:
        with _translated(), suppress(FileNotFoundError):
            found = (path.rpartition("/")[2] for path in self._fs.ls(self._folder, detail=False))
            return [name for name in found if _NAME.fullmatch(name)]
        return []

    def settled(self) -> list[str]:
        """The blobs so old that no row can still come to name them; see ``ensure_fresh``."""
        return [name for name in self.names() if _age(name) > self._orphan_seconds]

    def ensure_fresh(self, name: str) -> None:
        """Called before a row first names a blob: after a long stall, it may have been collected as an orphan."""
        if _age(name) > self._orphan_seconds / 2:
            raise UnavailableError("Storing took too long, so nothing was stored. Try again.")


def _age(name: str) -> float:
    return time.time() - int(name.split("-")[1]) / 1000


def _sync_folder(folder: Path) -> None:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


@contextmanager
def _translated() -> Iterator[None]:
    try:
        yield
    except (StoreError, MemoryError, TypeError):
        raise
    except Exception as error:  # Each fsspec backend lets its own client's errors through.
        _log.warning("blob storage error", cause=repr(error))
        if isinstance(error, OSError) and error.errno in _NO_ROOM:
            raise StorageFullError from error
        raise UnavailableError("The service's file storage is not available. Try again shortly.") from error
