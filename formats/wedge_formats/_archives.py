"""Opening files, gzip and zip among them, without spending more memory than the limit allows."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Self

from wedge_core import InvalidInputError

from ._reading import Content, Reading

# Workbooks and npz files have tens of members. Each one listed costs memory and time, even an empty one.
_MAX_MEMBERS = 10_000

_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    OSError,
    NotImplementedError,
    RuntimeError,
    OverflowError,
    ValueError,
)


class Stream:
    """A file that is read from start to end, and never past the limit if it is being unpacked."""

    def __init__(self, file: IO[bytes] | gzip.GzipFile, packing: str | None, reading: Reading) -> None:
        self._file, self._packing, self._reading = file, packing, reading
        self._position = 0

    def read(self, size: int) -> bytes:
        """That many bytes, or fewer at the end."""
        if self._packing is None:
            return self._file.read(size)
        with _damage(self._packing):
            piece = self._file.read(min(size, self._reading.max_bytes - self._position + 1))
        self._position += len(piece)
        self._reading.check_bytes(self._position)
        return piece


def open_file(content: Content) -> IO[bytes]:
    return io.BytesIO(content) if isinstance(content, bytes) else content.open("rb")


def first_bytes(content: Content, size: int) -> bytes:
    with open_file(content) as file:
        return file.read(size)


@contextmanager
def open_stream(content: Content, reading: Reading) -> Iterator[Stream]:
    """The content, unpacked if it is gzip."""
    packed = first_bytes(content, 2) == b"\x1f\x8b"
    with open_file(content) as file:
        yield Stream(gzip.GzipFile(fileobj=file), "gzip", reading) if packed else Stream(file, None, reading)


class Zip:
    """A zip archive whose members are known to fit the limit."""

    def __init__(self, content: Content, kind: str, reading: Reading) -> None:
        self._kind, self._reading = kind, reading
        with _damage(kind):
            self._archive = zipfile.ZipFile(io.BytesIO(content) if isinstance(content, bytes) else content)
        members = self._archive.infolist()
        if len(members) > _MAX_MEMBERS:
            raise InvalidInputError(f"The archive has {len(members):,} members, so it is no {kind} file.")
        reading.check_bytes(sum(member.file_size for member in members))
        # zipfile bounds its output for these two methods only.
        if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
            raise InvalidInputError(f"The archive is not compressed as {kind} files are. Save it again.")
        self.names = list(dict.fromkeys(self._archive.namelist()))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._archive.close()

    @contextmanager
    def open(self, name: str) -> Iterator[Stream]:
        """A member, of at most the size that the archive declares for it."""
        with _damage(self._kind):
            member = self._archive.open(name)
        with member:
            yield Stream(member, self._kind, self._reading)

    def read(self, name: str) -> bytes:
        with self.open(name) as member:
            return member.read(self._archive.getinfo(name).file_size + 1)


@contextmanager
def _damage(kind: str) -> Iterator[None]:
    try:
        yield
    except InvalidInputError:
        raise
    except _DAMAGE as error:
        raise InvalidInputError(
            f"The file is not a whole {kind} file ({error}). Check the format option, or save the file again."
        ) from None
