"""Where blobs lie: a folder, or a prefix in object storage.

A file that is not there raises ``FileNotFoundError``. A place that is not there raises ``UnavailableError``: it has
lost nothing, and will most likely be back.
"""

import fcntl
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import structlog
from fsspec.core import url_to_fs
from fsspec.implementations.local import LocalFileSystem
from numpy.typing import NDArray

from wedge_store._deadlines import Deadline
from wedge_store._errors import SetupError, UnavailableError
from wedge_store._settings import Settings

Pieces = Iterable[bytes | memoryview]

# A smaller object takes one request. A larger one is asked for its size, which sets the deadline.
_FIRST_BYTES = 4 * 2**20

_log = structlog.get_logger()


class Folder:
    denied = (
        "The service may not use its folder for files. Check the mount and the permissions of WEDGE_BLOB_URL or "
        "WEDGE_DATA_DIR."
    )

    def __init__(self, path: str) -> None:
        self.path = path

    def create(self, _: Deadline) -> None:
        folder = Path(self.path)
        folder.mkdir(parents=True, exist_ok=True)
        for parent in folder.parents[:2]:
            with _opened(parent) as descriptor:
                _sync(descriptor)

    def write(self, name: str, pieces: Pieces, _: Deadline) -> None:
        with self._entered() as folder:
            with open(name, "wb", opener=partial(os.open, mode=0o666, dir_fd=folder)) as file:
                file.writelines(pieces)
                file.flush()
                _sync(file.fileno())
            _sync(folder)

    def read(self, name: str, deadline: Deadline) -> NDArray[np.uint8]:
        with self._entered() as folder, open(name, "rb", opener=partial(os.open, dir_fd=folder)) as file:
            deadline.allow_for(size := os.fstat(file.fileno()).st_size)
            content = np.empty(size, np.uint8)
            return content[: file.readinto(content.data)]

    def remove(self, name: str, _: Deadline) -> None:
        Path(self.path, name).unlink()

    def names(self, _: Deadline) -> list[str]:
        with self._entered() as folder:
            return [entry.name for entry in os.scandir(folder)]

    @contextmanager
    def _entered(self) -> Iterator[int]:
        """Files are opened through the folder's descriptor, so a missing folder is never taken for a missing file."""
        entered = False
        try:
            with _opened(Path(self.path)) as descriptor:
                entered = True
                yield descriptor
        except (FileNotFoundError, NotADirectoryError):
            if entered:
                raise
            _log.warning("the folder for files is missing", folder=self.path)
            raise UnavailableError(
                "The service's folder for files is missing. Check that the storage of WEDGE_BLOB_URL or "
                "WEDGE_DATA_DIR is mounted."
            ) from None


class Bucket:
    """Only the prefix is ever touched, since a key may be allowed nothing else."""

    denied = (
        "The service's file storage denies access. Check the credentials in WEDGE_BLOB_OPTIONS, and that they may "
        "read, write, list and delete under WEDGE_BLOB_URL."
    )

    def __init__(self, files: Any, path: str) -> None:
        self._files = files
        self.path = path

    def create(self, deadline: Deadline) -> None:
        try:
            self.write(".probe", [b""], deadline)
        except _NoBucketError:
            with suppress(FileExistsError):
                self._call("mkdir", self.path.split("/")[0], deadline)
        else:
            self.remove(".probe", deadline)

    def write(self, name: str, pieces: Pieces, deadline: Deadline) -> None:
        self._call("pipe_file", f"{self.path}/{name}", deadline, b"".join(pieces))

    def read(self, name: str, deadline: Deadline) -> NDArray[np.uint8]:
        path = f"{self.path}/{name}"
        deadline.allow_for(_FIRST_BYTES)
        try:
            content = self._call("cat_file", path, deadline, start=0, end=_FIRST_BYTES)
        except OSError as error:
            if _code(error) != "InvalidRange":
                raise
            content = b""
        if len(content) == _FIRST_BYTES:
            deadline.allow_for(self._call("info", path, deadline)["size"])
            content = self._call("cat_file", path, deadline)
        return np.frombuffer(content, np.uint8).copy()

    def remove(self, name: str, deadline: Deadline) -> None:
        self._call("rm_file", f"{self.path}/{name}", deadline)

    def names(self, deadline: Deadline) -> list[str]:
        # Nobody waits for a listing, and one of millions of names takes thousands of requests.
        deadline.allow_for(2**30)
        with suppress(FileNotFoundError):
            return [path.rpartition("/")[2] for path in self._call("ls", self.path, deadline, detail=False)]
        return []

    def _call(self, method: str, path: str, deadline: Deadline, *arguments: Any, **options: Any) -> Any:
        if self._files.async_impl:  # Such a call can be cancelled, which frees its thread and its connection.
            options["timeout"] = max(deadline.left, 1e-3)
        try:
            return getattr(self._files, method)(path, *arguments, **options)
        except Exception as error:
            if _code(error) == "NoSuchBucket":
                raise _NoBucketError("The bucket that WEDGE_BLOB_URL names does not exist.") from error
            if type(error).__name__ in ("NoCredentialsError", "PartialCredentialsError"):
                raise PermissionError(str(error)) from error
            raise


class _NoBucketError(UnavailableError):
    pass


def open_place(settings: Settings, name: str) -> Folder | Bucket:
    """The place of this name under the settings' address. Nothing is touched yet."""
    if settings.blob_url is None:
        return Folder(str(settings.data_dir / "blobs" / name))
    try:
        files, root = url_to_fs(settings.blob_url, use_listings_cache=False, **settings.blob_options)
    except (ImportError, ValueError) as error:
        raise SetupError(f"WEDGE_BLOB_URL cannot be used ({error}). S3 needs the 'cluster' extra.") from error
    path = f"{root.rstrip('/')}/{name}"
    return Folder(path) if isinstance(files, LocalFileSystem) else Bucket(files, path)


def _code(error: Exception) -> str | None:
    """S3's own name for an error, which s3fs keeps as the cause of its translation."""
    response = getattr(error.__cause__, "response", None)
    return response.get("Error", {}).get("Code") if isinstance(response, dict) else None


@contextmanager
def _opened(folder: Path) -> Iterator[int]:
    descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
    try:
        yield descriptor
    finally:
        os.close(descriptor)


def _sync(descriptor: int) -> None:
    """On macOS, fsync leaves data in the drive's cache. Some file systems there offer nothing better."""
    if full := getattr(fcntl, "F_FULLFSYNC", None):
        with suppress(OSError):
            fcntl.fcntl(descriptor, full)
            return
    os.fsync(descriptor)
