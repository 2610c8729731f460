"""FROSTT's text format: one entry on each line, with indices from 1."""

from collections.abc import Sequence

from .._labels import Axis
from .._reading import Measured, Reading
from .coordinates import read_coordinates, read_lines


def read(content: bytes, axes: Sequence[Axis], reading: Reading) -> Measured:
    base = 1 if reading.options.index_base is None else reading.options.index_base
    return read_coordinates(read_lines(content, reading), 1, len(axes), reading).measured(axes, base, reading)
