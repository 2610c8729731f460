"""NumPy's file of one array: a whole tensor, with NaN where nothing was measured."""

import io
import math
from collections.abc import Sequence
from tokenize import TokenError

import numpy as np
from numpy.lib import format as npy_format

from wedge_core import InvalidInputError

from .._archives import gunzip
from .._labels import Axis
from .._reading import Array, Measured, Reading, not_a_measurement


def read(content: bytes, axes: Sequence[Axis], reading: Reading) -> Measured:
    array = read_array(gunzip(content, reading), "The file")
    shape = tuple(axis.size for axis in axes)
    if array.shape != shape:
        raise InvalidInputError(
            f"The array has shape {array.shape}, but the tensor has shape {shape}. "
            "Send the whole tensor with NaN for missing cells, or indices and values as npz."
        )
    gaps = np.isnan(array)
    missing = reading.options.missing or "skip"
    if missing == "refuse" and gaps.any():
        raise not_a_measurement(f"Cell {_first(gaps)}", "NaN")
    kept = ~gaps if missing == "skip" else np.ones(shape, bool)
    count = int(np.count_nonzero(kept))
    reading.check_rows(count)
    if (infinite := np.isinf(array)).any():
        raise InvalidInputError(f"Cell {_first(infinite)} is infinite. Correct it, or make it NaN.")
    reading.account.empty_rows = array.size - count
    return Measured(np.argwhere(kept), array[kept].astype(np.float64))


def write(array: Array) -> bytes:
    file = io.BytesIO()
    np.save(file, array, allow_pickle=False)
    return file.getvalue()


def read_array(content: bytes, what: str) -> Array:
    """A read-only view of the numbers in the file. Nothing is unpickled, and nothing allocated on the header's word."""
    file = io.BytesIO(content)
    try:
        old = npy_format.read_magic(file) == (1, 0)
        shape, fortran, dtype = (npy_format.read_array_header_1_0 if old else npy_format.read_array_header_2_0)(file)
    except (ValueError, TypeError, SyntaxError, TokenError, RecursionError, IndexError):
        raise InvalidInputError(f"{what} is not in the npy format. Write it with numpy.save or numpy.savez.") from None
    if dtype.kind not in "iuf" or dtype.itemsize > 8:
        raise InvalidInputError(f"{what} holds items of type {dtype}. Store integers or floats of at most 64 bits.")
    count, present = math.prod(shape), len(content) - file.tell()
    try:
        if count * dtype.itemsize != present or min(shape, default=0) < 0:
            raise ValueError
        return np.frombuffer(content, dtype, count, file.tell()).reshape(shape, order="F" if fortran else "C")
    except (ValueError, TypeError):
        raise InvalidInputError(
            f"{what} declares the shape {shape}, but holds {present:,} bytes of data. It is cut short or damaged."
        ) from None


def _first(mask: Array) -> list[int]:
    return [int(index) for index in np.unravel_index(mask.argmax(), mask.shape)]
