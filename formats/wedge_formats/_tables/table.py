"""A long table as its readers hand it over, and the search for its header."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Literal

import polars as pl

from wedge_core import InvalidInputError

from .._spellings import unguard
from .._words import name_key, nearest, quote

# Rows in which the header is sought. Instruments write long preambles.
HEADER_ROWS = 200
# Columns that a message lists.
_SHOWN_COLUMNS = 20


@dataclass(frozen=True, kw_only=True)
class Wanted:
    """The columns to read.

    Attributes:
        names: For each column, the headers that it may have, best first. The value column comes last.
        by_position: The axes have no names of their own, so a table with just enough columns has them in order.
        known: The names and labels that the file should hold.
    """

    names: Sequence[Sequence[str]]
    has_values: bool = True
    by_position: bool = False
    known: Callable[[], Iterable[str]] = tuple


@dataclass(frozen=True, eq=False)
class Column:
    """One column of a table.

    Attributes:
        cells: Text or numbers, null where empty.
        numbers: In a column of text, the cells that the file stores as numbers, which no decimal mark can confuse.
        retyped: A spreadsheet program may have turned labels into numbers or dates.
    """

    header: str
    cells: pl.Series
    numbers: pl.Series | None = None
    retyped: bool = True


@dataclass(frozen=True, eq=False)
class Table:
    """The wanted columns. Empty rows are kept, so that position 0 is the row `first_row` as the user sees it.

    Attributes:
        decimal: The decimal mark that the separator suggests.
    """

    columns: list[Column]
    first_row: int
    decimal: Literal["point", "comma"] | None = None

    def place(self, position: int, column: Column) -> str:
        return f"Row {self.first_row + position}, column {quote(column.header)}"


@dataclass(frozen=True)
class Header:
    """The row that is most like the header, counted from 0, and each wanted column's position in it."""

    row: int
    cells: Sequence[str]
    positions: list[int | None]

    @property
    def complete(self) -> bool:
        return None not in self.positions

    @property
    def likeness(self) -> tuple[int, int]:
        return sum(position is not None for position in self.positions), sum(map(bool, self.cells))

    def columns(self, wanted: Wanted) -> list[int]:
        """Where the wanted columns are. Each must be there, and only once."""
        found = [position for position in self.positions if position is not None]
        if not self.complete:
            raise self._missing(wanted)
        for position in found:
            name = self.cells[position]
            if found.count(position) > 1:
                raise InvalidInputError(
                    f"The column {quote(name)} is asked for twice. Check axis_columns and value_column."
                )
            twins = [other for other, cell in enumerate(self.cells) if name_key(cell) == name_key(name)]
            exact = any(name in names for names in wanted.names) and self.cells.count(name) == 1
            if len(twins) > 1 and not exact:
                raise InvalidInputError(
                    f"Row {self.row + 1}: columns {twins[0] + 1} and {twins[1] + 1} are both named {quote(name)}. "
                    "Rename or delete one."
                )
        return found

    def _missing(self, wanted: Wanted) -> InvalidInputError:
        present = [cell for cell in self.cells if cell]
        if not present:
            return InvalidInputError("The file is empty. It needs a header row and a row for each cell.")
        lacking = self.positions.index(None)
        name = wanted.names[lacking][0]
        option = "value_column" if wanted.has_values and lacking == len(wanted.names) - 1 else "axis_columns"
        unused = [cell for position, cell in enumerate(self.cells) if cell and position not in self.positions]
        hint = f" The nearest is {quote(nearest(name, unused))}." if unused else ""
        shown = ", ".join(map(quote, present[:_SHOWN_COLUMNS])) + (", …" if len(present) > _SHOWN_COLUMNS else "")
        return InvalidInputError(
            f"No column is named {quote(name)}. Row {self.row + 1} has the columns {shown}.{hint} "
            f"Rename the column, or give the {option} option."
        )


def find_header(rows: Iterable[Sequence[str]], wanted: Wanted) -> Header:
    """The first row that names all wanted columns, or else the one that comes nearest."""
    best = Header(0, [], [None] * len(wanted.names))
    for number, row in enumerate(rows):
        cells = [unguard(cell.strip()) for cell in row]
        header = Header(number, cells, _positions(cells, wanted))
        if header.complete:
            return header
        if header.likeness > best.likeness:
            best = header
    return best


def _positions(cells: list[str], wanted: Wanted) -> list[int | None]:
    exact = {cell: position for position, cell in enumerate(cells) if cell}
    loose = {name_key(cell): position for cell, position in exact.items()}
    positions = []
    for names in wanted.names:
        found = (exact.get(name, loose.get(name_key(name))) for name in names)
        positions.append(next((position for position in found if position is not None), None))
    if wanted.by_position and wanted.has_values and positions[-1] is not None and set(positions[:-1]) == {None}:
        others = [position for position, cell in enumerate(cells) if cell and position != positions[-1]]
        if len(others) == len(positions) - 1:
            return [*others, positions[-1]]
    return positions


def cell_text(cell: object) -> str:
    """A typed cell as people would write it."""
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, datetime):
        return str(cell.date() if cell.time() == time() and cell.tzinfo is None else cell)
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{int(minutes // 60):02}:{int(minutes % 60):02}:{seconds:02g}"
    return cell.isoformat() if isinstance(cell, date | time) else str(cell)
