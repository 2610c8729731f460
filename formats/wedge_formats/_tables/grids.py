"""A whole sheet in memory, and the part of it that the options leave."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import polars as pl

from wedge_core import InvalidInputError

from .._reading import Array, Options, Reading
from .._spellings import unguard
from .._words import name_key, quote
from .columns import MARKS, NUMBER_MARK, are_numbers, unmarked
from .headers import HEADER_ROWS
from .table import Sheet

_REGION = re.compile(r"([A-Z]{0,3})(\d{0,9})(?::([A-Z]{0,3})(\d{0,9}))?")


@dataclass(frozen=True, eq=False)
class Grid:
    """The cells of a sheet. Flags have the shape (rows, columns).

    Attributes:
        rows: The number by which users know each row.
        numeric: Which cells hold numbers that are still to be accounted for.
        dropped: The columns that the options leave out. A header that is merged over one still counts.
    """

    sheet: Sheet
    cells: pl.DataFrame
    rows: Array
    numeric: Array
    dropped: frozenset[int] = frozenset()

    @cached_property
    def filled(self) -> Array:
        return np.array([column.is_not_null().to_numpy() for column in self.cells]).T

    def row(self, row: int) -> list[str]:
        return [self._plain(cell) for cell in self.cells.row(row)]

    def text(self, row: int, column: int) -> str:
        return self._plain(self.cells.item(row, column))

    def _plain(self, cell: str | None) -> str:
        text = (cell or "").lstrip(MARKS).strip()
        return text if self.sheet.typed else unguard(text)

    def texts(self, column: int, rows: Array) -> pl.Series:
        return unmarked(self.cells.to_series(column).gather(rows)).str.strip_chars().fill_null("")

    def place(self, rows: Array, columns: Sequence[int] | Array) -> str:
        """The rectangle around these rows and columns, as the region option spells it."""
        first, last = (f"{letters(int(columns[end]))}{self.rows[rows[end]]}" for end in (0, -1))
        return first if first == last else f"{first}:{last}"

    def leave_out(self, flags: Array, reason: str, reading: Reading) -> str | None:
        """Put the numbers among these cells on the account. Returns their place, if there are any."""
        if not (numbers := flags & self.numeric).any():
            return None
        place = self.place(np.flatnonzero(numbers.any(axis=1)), np.flatnonzero(numbers.any(axis=0)))
        place += self.sheet.suffix
        reading.leave_out(place, numbers.sum(), reason)
        self.numeric[numbers] = False
        return place


def letters(column: int) -> str:
    """A spreadsheet's name for a column that is counted from 0."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def load(sheet: Sheet, header_row: int, reading: Reading, cells_before: int = 0) -> Grid:
    """All cells of a sheet. Labels that are merged below the header's names show in all their rows."""
    if sheet.grid is not None:
        return sheet.grid
    width = max(map(len, sheet.top))
    names = [str(position) for position in range(width)]
    top = [[*row, *[None] * (width - len(row))] for row in sheet.top[: header_row + 1]]
    pieces, size = [pl.DataFrame(top, dict.fromkeys(names, pl.String), orient="row")], cells_before
    for piece in every_column(sheet, header_row, range(width)):
        reading.check_rows((size := size + piece.height * width) // 2)  # up to half are labels and remarks
        pieces.append(pl.DataFrame([_as_text(column).alias(name) for name, column in zip(names, piece, strict=True)]))
    text = pl.all()
    cells = pl.concat(pieces).select(pl.when(text.str.strip_chars() != "").then(text).name.keep())
    numeric = np.array([are_numbers(column) for column in cells]).T
    return Grid(sheet, cells, sheet.first_row + np.arange(cells.height), numeric)


def every_column(sheet: Sheet, header_row: int, positions: Sequence[int]) -> Iterator[pl.DataFrame]:
    """The sheet's pieces. A column of a Parquet file that holds lists or bytes counts as empty."""
    if not sheet.columnar:
        yield from sheet.pieces(header_row, positions)
        return
    columns = {}
    for position in positions:
        with suppress(InvalidInputError):
            if pieces := list(sheet.pieces(header_row, [position])):
                columns[position] = pl.concat(pieces).to_series()
    empty = pl.Series([None] * max(map(len, columns.values()), default=0), dtype=pl.String)
    yield pl.DataFrame([columns.get(position, empty).alias(str(position)) for position in positions])


def _as_text(column: pl.Series) -> pl.Series:
    return column if column.dtype == pl.String else NUMBER_MARK + column.cast(pl.String)


def crops(options: Options) -> bool:
    return bool(options.region or options.drop_rows or options.drop_columns)


def crop(sheet: Sheet, reading: Reading) -> tuple[Sheet, Reading]:
    """The sheet within the region and without the dropped rows, and the account of what that leaves out."""
    options, account = reading.options, Reading(options=reading.options)
    whole = load(sheet, 0, reading)
    rows, columns = _region(options.region or "A", whole)
    whole.leave_out(~np.outer(rows, columns), "outside the region", account)
    text = pl.all()
    cells = whole.cells.with_columns(
        pl.lit(None, pl.String).alias(str(position)) for position in np.flatnonzero(~columns).tolist()
    )
    starts = unmarked(cells.select(pl.coalesce(text)).to_series()).str.strip_chars()
    for item in _items(options.drop_rows, set(starts.head(HEADER_ROWS))):
        if span := re.fullmatch(r"(\d{1,9})(?:[:-](\d{1,9}))?", item):
            chosen = (whole.rows >= int(span[1])) & (whole.rows <= int(span[2] or span[1]))
        else:
            chosen = (starts.str.to_lowercase() == item.lower()).fill_null(False).to_numpy()
        if not chosen.any():
            account.note(f"drop_rows: no row has the number or starts with the text {quote(item)}.")
        whole.leave_out(chosen[:, None], "dropped by the drop_rows option", account)
        rows &= ~chosen
    grid = Grid(sheet, cells.filter(rows), whole.rows[rows], whole.numeric[rows])
    top = [grid.row(row) for row in range(min(grid.cells.height, HEADER_ROWS))]
    dropped: set[int] = set()
    for item in _items(options.drop_columns, {cell for row in top for cell in row}):
        if not (positions := _columns(item, top, cells.width)):
            account.note(f"drop_columns: no column has the header or the letter {quote(item)}.")
        dropped.update(positions)
    grid.leave_out(np.isin(range(cells.width), list(dropped)), "dropped by the drop_columns option", account)
    grid = replace(grid, dropped=frozenset(dropped))

    def pieces(row: int, positions: Sequence[int]) -> Iterator[pl.DataFrame]:
        yield grid.cells.slice(row + 1).select(pl.nth(positions))

    top = [["" if position in dropped else cell for position, cell in enumerate(row)] for row in top]
    return replace(sheet, top=top, pieces=pieces, grid=grid), account


def _items(given: Sequence[str] | None, texts: set[str]) -> list[str]:
    """`5,7` is two items, unless a cell has that text."""
    return [item.strip() for text in given or () for item in ([text] if text in texts else text.split(","))]


def _position(name: str) -> int:
    return sum(26**place * (ord(letter) - ord("A") + 1) for place, letter in enumerate(reversed(name))) - 1


def _region(text: str, grid: Grid) -> tuple[Array, Array]:
    """Flags for the rows and for the columns."""
    if not (parts := _REGION.fullmatch(text.strip().upper().replace("$", ""))):
        raise InvalidInputError(f"The region option is a range such as B3:M11, 3:11 or B3, not {quote(text)}.")
    left, top, right, bottom = parts.groups()
    columns = np.arange(grid.cells.width)
    rows = (grid.rows >= int(top or 0)) & (grid.rows <= int(bottom or grid.rows[-1]))
    return rows, (columns >= _position(left)) & (columns <= (_position(right) if right else len(columns)))


def _columns(item: str, top: Sequence[Sequence[str]], width: int) -> list[int]:
    """The columns with this header, or else with these letters. The row B of a plate is no header."""
    span = re.fullmatch(r"([A-Z]{1,3})(?::([A-Z]{1,3}))?", item)
    lettered = list(range(width))[_position(span[1]) : _position(span[2] or span[1]) + 1] if span else []
    for row in top[:1] if lettered else top:
        if headed := [position for position, cell in enumerate(row) if cell and name_key(cell) == name_key(item)]:
            return headed
    return lettered
