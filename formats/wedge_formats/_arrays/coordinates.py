"""Lines of indices and a value, as FROSTT and sptensor files have them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from wedge_core import InvalidInputError

from .._cells.matching import index_problem, read_indices
from .._cells.values import read_values
from .._labels import Axis
from .._reading import Array, Measured, Reading
from .._tables.table import Column, Table
from .._text import read_text
from .._words import counted, quote

# Lines that a header and comments may add to the limit on rows.
_SPARE_LINES = 1000


def read_lines(content: bytes, reading: Reading) -> pl.Series:
    """Each line with single spaces and without its comment, null if nothing is left."""
    text = read_text(content, reading)
    reading.check_rows(text.count(b"\n") - _SPARE_LINES)
    lines = pl.Series([text.decode()]).str.split("\n").explode(empty_as_null=True)
    lines = lines.str.replace(r"^\s*%.*|#.*", "").str.strip_chars().str.replace_all(r"\s\s+|[^\S ]", " ")
    return lines.replace("", None)


@dataclass(frozen=True, eq=False)
class Coordinates:
    """Entries with their indices as written, before the base is known."""

    table: Table
    positions: Array
    indices: Array
    values: Array
    given: Array

    def measured(self, axes: Sequence[Axis], base: int, reading: Reading) -> Measured:
        reading.account.index_base = base
        wrong = (self.indices < base) | (self.indices >= np.array([axis.size + base for axis in axes]))
        if wrong.any():
            entry, mode = np.argwhere(wrong)[0]
            position = int(self.positions[entry])
            problem = index_problem(axes[mode], self.table.columns[mode].cells[position], base)
            raise InvalidInputError(f"Row {self.row(entry)}, column {mode + 1}: {problem}")
        reading.account.empty_rows = int((~self.given).sum())
        return Measured(self.indices[self.given] - base, self.values[self.given])

    def row(self, entry: int) -> int:
        return self.table.first_row + int(self.positions[entry])


def read_coordinates(lines: pl.Series, first_row: int, order: int, reading: Reading) -> Coordinates:
    """The entries in lines that `read_lines` gave. A NaN is refused unless the options say what it means."""
    wrong = (lines.str.count_matches(" ", literal=True) != order).fill_null(False)
    if wrong.any():
        position = int(wrong.to_numpy().argmax())
        raise InvalidInputError(
            f"Row {first_row + position}: {quote(lines[position])} has "
            f"{counted(len(lines[position].split()), 'field')}. "
            f"A tensor of order {order} needs {order} indices and a value, with spaces between them."
        )
    positions = np.flatnonzero(lines.is_not_null().to_numpy())
    reading.check_rows(len(positions))
    fields = lines.str.split_exact(" ", order).struct.unnest().get_columns()
    headers = [*(str(mode + 1) for mode in range(order)), "value"]
    table = Table([Column(header, cells) for header, cells in zip(headers, fields, strict=True)], first_row, "point")
    strict = replace(reading, options=replace(reading.options, missing=reading.options.missing or "refuse"))
    values = read_values(table, table.columns[-1], strict, np.zeros(0, np.int64))
    indices = np.stack([read_indices(cells)[positions] for cells in fields[:-1]], axis=1)
    return Coordinates(table, positions, indices, values.numbers[positions], values.given[positions])
