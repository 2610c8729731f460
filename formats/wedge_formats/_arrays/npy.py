"""NumPy's file of one array: a whole tensor, with NaN where nothing was measured."""

import io
import math
from collections.abc import Iterator, Sequence
from tokenize import TokenError

import numpy as np
from numpy.lib import format as npy_format

from wedge_core import InvalidInputError

from .._archives import Stream, open_stream
from .._labels import Axis
from .._reading import Array, Content, Reading
from .entries import SLAB_CELLS, Entries, dense_entries

# Beyond any header that NumPy itself reads.
_HEADER_BYTES = 2**16


def read(content: Content, axes: Sequence[Axis] | None, reading: Reading) -> Entries:
    with open_stream(content, reading) as stream:
        return Stored(stream, "The file").entries(reading)


def write(array: Array) -> bytes:
    file = io.BytesIO()
    np.save(file, array, allow_pickle=False)
    return file.getvalue()


class Stored:
    """An array of which the header has been read. Nothing is unpickled, and nothing allocated on the header's word."""

    def __init__(self, stream: Stream, what: str) -> None:
        self._stream, self._what = stream, what
        self._start = io.BytesIO(stream.read(_HEADER_BYTES))
        try:
            old = npy_format.read_magic(self._start) == (1, 0)
            read_header = npy_format.read_array_header_1_0 if old else npy_format.read_array_header_2_0
            self.shape, self._fortran, self.dtype = read_header(self._start)
            if min(self.shape, default=0) < 0 or max(self.shape, default=0) >= 2**31 or len(self.shape) > 32:
                raise ValueError
        except (ValueError, TypeError, SyntaxError, TokenError, RecursionError, IndexError):
            raise InvalidInputError(
                f"{what} is not in the npy format. Write it with numpy.save or numpy.savez."
            ) from None

    @property
    def is_numeric(self) -> bool:
        return self.dtype.kind in "iuf" and self.dtype.itemsize <= 8

    def entries(self, reading: Reading) -> Entries:
        self._check_numeric()
        return dense_entries(self.shape, self._slabs(), reading, fortran=self._fortran)

    def numbers(self) -> Array:
        self._check_numeric()
        return self.whole()

    def whole(self) -> Array:
        """The array, which holds numbers or text."""
        content = bytearray()
        for slab in self._slabs():
            content += slab.data
        return np.frombuffer(content, self.dtype).reshape(self.shape, order="F" if self._fortran else "C")

    def _check_numeric(self) -> None:
        if not self.is_numeric:
            raise InvalidInputError(
                f"{self._what} holds items of type {self.dtype}. Store integers or floats of at most 64 bits."
            )

    def _slabs(self) -> Iterator[Array]:
        size = self.dtype.itemsize
        total, step = math.prod(self.shape) * size, max(8 * SLAB_CELLS // size, 1) * size
        for start in range(0, total, step):
            content = self._read(length := min(step, total - start))
            if len(content) < length:
                raise self._damaged(f"only {start + len(content):,}")
            yield np.frombuffer(content, self.dtype)
        if self._read(1):
            raise self._damaged(f"more than {total:,}")

    def _read(self, size: int) -> bytes:
        content = self._start.read(size)
        return content + self._stream.read(size - len(content)) if len(content) < size else content

    def _damaged(self, present: str) -> InvalidInputError:
        return InvalidInputError(
            f"{self._what} declares the shape {self.shape}, but holds {present} bytes of data. "
            "It is cut short or damaged."
        )
