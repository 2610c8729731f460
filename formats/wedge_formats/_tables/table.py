"""A sheet as each format's reader offers it, and the long table that is made of sheets in any layout."""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Literal

import numpy as np
import polars as pl

from .._reading import Array, Layout, Reading
from .._words import counted, quote
from .columns import Column

if TYPE_CHECKING:
    from .grids import Grid

# Cells in one piece of a sheet: enough to keep Polars busy, in some tens of megabytes.
PIECE_CELLS = 2**20


@dataclass(frozen=True, kw_only=True, eq=False)
class Sheet:
    """A grid of cells, of which only the top has been read.

    Attributes:
        name: None in a file without sheets. Several such sheets are rival readings of one file.
        top: The first rows, as text.
        pieces: Given a row of `top` and some positions in it: the cells below those, some rows at a time. It is
            called once. Empty rows are kept. Cells are numbers or text, see `columns.MARKS`.
        first_row: The number by which users know the first row.
        decimal: The decimal mark that the separator suggests.
        typed: Text in the file is known to be text, and not a number that a spreadsheet program rewrote.
        grid: If the options crop the sheet: the cells that are left.
    """

    name: str | None = None
    top: Sequence[Sequence[str]]
    pieces: Callable[[int, Sequence[int]], Iterator[pl.DataFrame]]
    first_row: int = 1
    decimal: Literal["point", "comma"] | None = None
    typed: bool = False
    grid: "Grid | None" = None

    @property
    def columnar(self) -> bool:
        """Whether each column is stored apart and with a type, as in Parquet. Its pieces can be had repeatedly."""
        return self.typed and self.name is None and self.grid is None

    @property
    def suffix(self) -> str:
        return "" if self.name is None else f" of sheet {quote(self.name)}"

    def number(self, row: int) -> int:
        """The number by which users know a row of `top`."""
        return int(self.grid.rows[row]) if self.grid else self.first_row + row


@dataclass(frozen=True, eq=False)
class Stretch:
    """Where the rows of a table from `start` on lie in the file.

    Attributes:
        rows: The numbers of the file's rows.
        headers: In a wide table, the columns of which each such row has a cell.
    """

    start: int
    rows: range | Array
    sheet: str | None = None
    headers: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Table:
    """A column for each axis and then one of the values, with a row for each cell.

    Attributes:
        errors: The standard errors of the values.
        groups: The plate, day or run of each row.
        targets: If each row is an experiment: the values and errors of each target, by its index. The axis of targets
            then has no column.
    """

    columns: list[Column]
    stretches: Sequence[Stretch]
    decimal: Literal["point", "comma"] | None = None
    layout: Layout | None = None
    errors: Column | None = None
    groups: Column | None = None
    targets: Mapping[int, tuple[Column, Column | None]] = field(default_factory=dict)
    first_row: int = 1

    def __len__(self) -> int:
        return len(self.columns[0].codes)

    def by_target(self) -> list["Table"]:
        """A table for each column of values, since each has its own units and ways of writing."""
        labels = self.columns[:-1]
        parts = [replace(self, columns=[*labels, values], errors=errors) for values, errors in self.targets.values()]
        return parts or [self]

    def row(self, position: int) -> str:
        """Such as `row 12`, as the user sees it."""
        stretch = self._stretch(position)
        number = stretch.rows[(position - stretch.start) // max(len(stretch.headers), 1)]
        return f"row {number}" + ("" if stretch.sheet is None else f" of sheet {quote(stretch.sheet)}")

    def place(self, position: int, column: Column) -> str:
        stretch, header = self._stretch(position), column.header
        if self.layout and column in (self.columns[-1], self.columns[self.layout.across]):
            header = stretch.headers[(position - stretch.start) % len(stretch.headers)]
        return f"R{self.row(position)[1:]}, column {quote(header)}"

    def cell(self, rows: Array, column: Column) -> str:
        """The place and the text of the first of these rows."""
        position = int(rows.argmax())
        return f"{self.place(position, column)}: {quote(column.text(position))}"

    def skip(self, rows: Array, why: str, reading: Reading) -> None:
        """Put rows that are left out on the account."""
        if count := int(rows.sum()):
            reading.account.skipped_rows += count
            what = counted(count, "cell" if self.layout else "row")
            reading.note(f"Skipped {what} {why}, from {self.row(int(rows.argmax()))}.")
            self.leave_out(rows, f"in rows {why}", reading)

    def leave_out(self, rows: Array, reason: str, reading: Reading, *, only_values: bool = False) -> None:
        """Put the numbers in these rows on the account, and take them off the sheet's corner."""
        values = [own for pair in self.targets.values() for own in pair] or [self.columns[-1], self.errors]
        columns = self.columns[-1:] if only_values or self.layout else [*self.columns[:-1], *values]
        positions = np.flatnonzero(rows)
        first, last = self.row(int(positions[0])), self.row(int(positions[-1]))
        numbers = sum(column.count_numbers(rows) for column in columns if column is not None)
        reading.leave_out(first if first == last else f"{first} to {last}", numbers, reason)
        stretch = self.stretches[0]
        for position in positions[: 0 if only_values else len(reading.corner) * max(len(stretch.headers), 1)].tolist():
            own = self._stretch(position)
            row = own.rows[(position - own.start) // max(len(own.headers), 1)] - self.first_row
            for cell in reading.corner[row] if own.sheet == stretch.sheet and row < len(reading.corner) else ():
                cell["role"] = "left_out" if cell["text"] else "empty"

    def _stretch(self, position: int) -> Stretch:
        return self.stretches[bisect_right(self.stretches, position, key=lambda stretch: stretch.start) - 1]
