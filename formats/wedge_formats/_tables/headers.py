"""Which columns to read, and the search for the header that names them."""

import re
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from wedge_core import InvalidInputError

from .._labels import Axis, free_name
from .._reading import PLATE_HEADERS
from .._spellings import unguard
from .._words import is_like, listed, name_key, nearest, quote, setting
from .columns import Kind

# Rows in which the header is sought. Instruments write long preambles.
HEADER_ROWS = 200


@dataclass(frozen=True, kw_only=True)
class Wanted:
    """The columns to read.

    Attributes:
        names: For each column, the headers that it may have, best first. The value column comes last.
        by_position: The axes have no names of their own, so a table with just enough columns has them in order.
        axes: The tensor's. Those of a new one have only their names.
        indexed: The axes whose columns hold indices for certain.
        errors: The headers of the standard errors, one for each column of values, if they are to be read.
        groups: The header of the groups. None leaves it to the table, and an empty one says that there are none.
        targets: If each target has a column: their headers, by the targets' indices. The first is also in `names`.
    """

    names: Sequence[Sequence[str]]
    has_values: bool = True
    by_position: bool = False
    axes: Sequence[Axis] = ()
    indexed: Container[int] = ()
    errors: Sequence[str] = ()
    groups: str | None = None
    targets: Mapping[int, str] = field(default_factory=dict)

    def known(self) -> Iterator[str]:
        """The names and labels that the file should hold."""
        yield from (name for choices in self.names for name in choices)
        yield from self.errors
        if self.groups:
            yield self.groups
        for axis in self.axes:
            yield from axis.labels or ()

    @property
    def kinds(self) -> list[Kind]:
        kinds: list[Kind] = ["index" if mode in self.indexed else "label" for mode in range(len(self.axes))]
        return [*kinds, "value"] if self.has_values else kinds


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
    def unused(self) -> list[str]:
        """The headers that name neither an axis nor the values."""
        return [cell for position, cell in enumerate(self.cells) if cell and position not in self.positions]

    @property
    def likeness(self) -> tuple[int, int]:
        filled = sum(map(bool, self.cells))
        corner = filled > 1 and not self.cells[0]  # that of a grid is empty
        return sum(position is not None for position in self.positions), filled + corner

    def misspells(self, wanted: Wanted) -> bool:
        """Whether an axis without a column is named much like a spare one."""
        lacking = [
            names[0] for names, at in zip(wanted.names[: len(wanted.axes)], self.positions, strict=False) if at is None
        ]
        spare = [cell for at, cell in enumerate(self.cells) if at not in self.positions and not re.search(r"\d", cell)]
        return any(is_like(name, cell) for name in lacking for cell in spare)

    def columns(self, wanted: Wanted) -> list[int]:
        """Where the wanted columns were found, then the further targets, the errors and the groups, each only once."""
        found = [position for position in self.positions if position is not None]
        found += [self._position(name, "value_column") for name in list(wanted.targets.values())[1:]]
        found += [self._position(name, "error_column") for name in wanted.errors]
        if (groups := self.group_position(wanted)) is not None:
            found.append(groups)
        asked_for = {"value_column": True, "error_column": wanted.errors, "group_column": wanted.groups}
        *first, last = ["axis_columns", *(option for option, given in asked_for.items() if given)]
        options = f"{', '.join(first)} and {last}"
        for position in found:
            name = self.cells[position]
            if found.count(position) > 1:
                raise InvalidInputError(f"The column {quote(name)} is asked for twice. Check {options}.")
            twins = [other for other, cell in enumerate(self.cells) if name_key(cell) == name_key(name)]
            asked = any(
                name in names for names in (*wanted.names, wanted.errors, wanted.targets.values(), [wanted.groups])
            )
            exact = asked and self.cells.count(name) == 1
            if len(twins) > 1 and not exact:
                raise InvalidInputError(
                    f"Row {self.row + 1}: columns {twins[0] + 1} and {twins[1] + 1} are both named {quote(name)}. "
                    "Rename or delete one."
                )
        return found

    def group_position(self, wanted: Wanted) -> int | None:
        """The column that was asked for, or else that of a worksheet's plates."""
        if wanted.groups is not None or not wanted.has_values:
            return self._position(wanted.groups, "group_column") if wanted.groups else None
        read = [self.cells[position] for position in self.positions if position is not None]
        taken = [Axis(name, 1) for name in (*read, *wanted.targets.values())]
        positions = [_find(self.cells, free_name(name, taken)) for name in PLATE_HEADERS]
        return None if None in positions else positions[0]

    def missing(self, wanted: Wanted) -> InvalidInputError:
        if not any(self.cells):
            return InvalidInputError("The file is empty. It needs a header row and a row for each cell.")
        lacking = self.positions.index(None)
        option = "value_column" if wanted.has_values and lacking == len(wanted.names) - 1 else "axis_columns"
        name, wide = wanted.names[lacking][-1 if option == "value_column" else 0], ""
        if wanted.has_values and self.positions[-1] is None and option == "axis_columns" and len(self.unused) > 1:
            wide = " If the other columns are headed by its labels, give layout=wide."
        times = next((cell for cell in self.unused if re.search(r"(?i)date|time", cell)), None)
        parts = [names[0].casefold() for names, at in zip(wanted.names, self.positions, strict=True) if at is None]
        if times and (parts := [part for part in parts if re.fullmatch("year|month|week(day)?|day|hour|time", part)]):
            wide += f" If {quote(times)} holds it, give {setting('split', times + '=' + ','.join(parts))}."
        return InvalidInputError(f"{self._lacks(name)} Rename the column, or give the {option} option.{wide}")

    def _position(self, name: str, option: str) -> int:
        if (position := _find(self.cells, name)) is None:
            raise InvalidInputError(f"{self._lacks(name)} Rename the column, or correct the {option} option.")
        return position

    def _lacks(self, name: str) -> str:
        present = [cell for cell in self.cells if cell]
        hint = f" The nearest is {quote(nearest(name, self.unused))}." if self.unused else ""
        return f"No column is named {quote(name)}. Row {self.row + 1} has the columns {listed(present)}.{hint}"


def find_header(rows: Iterable[Sequence[str]], wanted: Wanted) -> Header:
    """The first row that names all wanted columns, or else the one that comes nearest."""
    best = Header(0, [], [None] * len(wanted.names))
    for number, row in enumerate(rows):
        header = as_header(number, row, wanted)
        if header.complete:
            return header
        if header.likeness > best.likeness:
            best = header
    return best


def as_header(number: int, row: Sequence[str], wanted: Wanted) -> Header:
    cells = [unguard(cell.strip()) for cell in row]
    return Header(number, cells, _positions(cells, wanted))


def _find(cells: Sequence[str], name: str) -> int | None:
    """The column with this header, or else with one that differs only in case, spaces or punctuation."""
    if name in cells:
        return cells.index(name)
    return next((position for position, cell in enumerate(cells) if cell and name_key(cell) == name_key(name)), None)


def _positions(cells: list[str], wanted: Wanted) -> list[int | None]:
    exact = {cell: position for position, cell in enumerate(cells) if cell}
    loose = {name_key(cell): position for cell, position in exact.items()}
    positions = []
    for names in wanted.names:
        found = (exact.get(name, loose.get(name_key(name))) for name in names)
        positions.append(next((position for position in found if position is not None), None))
    if wanted.by_position and wanted.has_values and positions[-1] is not None and set(positions[:-1]) == {None}:
        taken = [positions[-1], *(_find(cells, name) for name in (*wanted.errors, wanted.groups) if name)]
        others = [position for position, cell in enumerate(cells) if cell and position not in taken]
        if len(others) == len(positions) - 1:
            return [*others, positions[-1]]
    return positions
