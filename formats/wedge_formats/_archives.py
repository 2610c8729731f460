"""Opening gzip and zip files without spending more memory than the limit allows."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from wedge_core import InvalidInputError

from ._reading import Reading

# Unpacked at a time, and so the most by which a file can overshoot the limit.
_CHUNK_BYTES = 2**22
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


def gunzip(content: bytes, reading: Reading) -> bytes:
    """The content, unpacked if it is gzip."""
    if not content.startswith(b"\x1f\x8b"):
        return content
    unpacked = io.BytesIO()
    with _damage("gzip"), gzip.GzipFile(fileobj=io.BytesIO(content)) as file:
        while chunk := file.read(_CHUNK_BYTES):
            reading.check_bytes(unpacked.tell() + len(chunk))
            unpacked.write(chunk)
    return unpacked.getvalue()


class Zip:
    """A zip archive whose members are known to fit the limit."""

    def __init__(self, content: bytes, kind: str, reading: Reading) -> None:
        self._kind = kind
        with _damage(kind):
            self._archive = zipfile.ZipFile(io.BytesIO(content))
        members = self._archive.infolist()
        if len(members) > _MAX_MEMBERS:
            raise InvalidInputError(f"The archive has {len(members):,} members, so it is no {kind} file.")
        reading.check_bytes(sum(member.file_size for member in members))
        # zipfile bounds its output for these two methods only.
        if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
            raise InvalidInputError(f"The archive is not compressed as {kind} files are. Save it again.")
        self.names = list(dict.fromkeys(self._archive.namelist()))

    def read(self, name: str) -> bytes:
        """A member, of at most the size that the archive declares for it."""
        with _damage(self._kind), self._archive.open(name) as member:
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
