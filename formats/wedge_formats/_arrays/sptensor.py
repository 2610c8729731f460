"""The Tensor Toolbox's sparse text format. pyttb counts its indices from 1, and GenTen from 0."""

from collections.abc import Sequence

import numpy as np

from wedge_core import InvalidInputError

from .._labels import Axis
from .._reading import Measured, Reading
from .._words import quote
from .coordinates import Coordinates, read_coordinates, read_lines

# The first line, and the base that it declares.
_FIRST_LINES = {"sptensor": None, "sptensor indices-start-at-zero": 0, "sptensor indices-start-at-one": 1}


def read(content: bytes, axes: Sequence[Axis], reading: Reading) -> Measured:
    """The header is four lines: the word sptensor, the order, the shape and the number of entries."""
    lines = read_lines(content, reading)
    positions = lines.is_not_null().arg_true().head(4).to_list()
    header = [lines[position].lower() for position in positions]
    if len(header) < 4 or header[0] not in _FIRST_LINES:
        raise InvalidInputError(
            "The file does not begin with four lines for the word sptensor, the order, the shape and the number of "
            "entries. Without such a header, give format=tns."
        )
    shape = [axis.size for axis in axes]
    for line, (name, expected) in enumerate((("order", str(len(shape))), ("shape", " ".join(map(str, shape)))), 1):
        if header[line] != expected:
            raise InvalidInputError(
                f"Row {positions[line] + 1}: the file's {name} is {quote(header[line])}, but the tensor's is "
                f"{quote(expected)}. Create a tensor of the file's shape."
            )
    start = positions[-1] + 1
    entries = read_coordinates(lines.slice(start), start + 1, len(axes), reading)
    if header[3] != str(len(entries.indices)):
        raise InvalidInputError(
            f"Row {start} announces {quote(header[3])} entries, but {len(entries.indices):,} follow. "
            "Send the whole file, or correct the number."
        )
    base = _FIRST_LINES[header[0]] if reading.options.index_base is None else reading.options.index_base
    return entries.measured(axes, _proven_base(entries, shape) if base is None else base, reading)


def _proven_base(entries: Coordinates, shape: Sequence[int]) -> int:
    """An index 0 proves the base 0, and an index equal to its axis's length proves 1."""
    zeros, lasts = (entries.indices == 0).any(axis=1), (entries.indices == np.array(shape)).any(axis=1)
    if zeros.any() and lasts.any():
        raise InvalidInputError(
            f"Row {entries.row(int(zeros.argmax()))} has an index 0, and row {entries.row(int(lasts.argmax()))} one "
            "equal to its axis's length, so no index_base fits. Correct one of them."
        )
    if zeros.any():
        return 0
    if lasts.any() or not len(lasts) or ((entries.indices < 0) | (entries.indices > np.array(shape))).any():
        return 1  # with no entry or a bad one, the base is not what needs mending
    raise InvalidInputError(
        "The indices fit both bases: none is 0, and none equals its axis's length. "
        "Give index_base=1 for a file from pyttb or MATLAB, or index_base=0 for one from GenTen."
    )
