"""The temporary files in which large bodies and answers pass between a client and a child."""

import os
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from wedge_store import Settings, StorageFullError

from .errors import BusyError

_PREFIX = "wedge-spool-"
# Room for as many of the largest files as can be worked on, and this many that wait.
_WAITING_FILES = 2
# No request leaves its file alone for this long, so an older one is from a process that was killed.
_ABANDONED_SECONDS = 3600


class Spool:
    """For use on the event loop."""

    def __init__(self, settings: Settings) -> None:
        largest = max(settings.max_file_bytes, settings.max_body_bytes)
        self._room = largest * (settings.max_heavy_requests + _WAITING_FILES)
        self._sizes: dict[Path, int] = {}
        with suppress(OSError):
            for path in Path(tempfile.gettempdir()).glob(f"{_PREFIX}*"):
                with suppress(OSError):
                    if path.stat().st_mtime < time.time() - _ABANDONED_SECONDS:
                        path.unlink()

    @contextmanager
    def file(self) -> Iterator[Path]:
        with _writing():
            descriptor, name = tempfile.mkstemp(prefix=_PREFIX)
        os.close(descriptor)
        path = Path(name)
        try:
            yield path
        finally:
            self._sizes.pop(path, None)
            path.unlink(missing_ok=True)

    def reserve(self, path: Path, size: int) -> None:
        """Count this many more bytes of a file against the room that all files share."""
        if sum(self._sizes.values()) + min(size, self._room) > self._room:
            raise BusyError
        self._sizes[path] = self._sizes.get(path, 0) + size


def append(path: Path, content: bytes | bytearray) -> None:
    with _writing(), path.open("ab") as file:
        file.write(content)


@contextmanager
def _writing() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise StorageFullError from error
