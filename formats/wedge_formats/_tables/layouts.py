"""From the sheets of a file to one long table, whichever way they are laid out."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import polars as pl

from wedge_core import InvalidInputError

from .._reading import ERROR_HEADER, GROUP_HEADER, PLATE_HEADERS, Reading
from .._spellings import unguard
from .._words import listed, name_key, quote, setting
from .columns import Column, Gatherer, unmarked
from .grids import find_grid
from .headers import Header, Wanted, find_header
from .table import Sheet, Stretch, Table
from .wide import melt


def read_table(sheets: Iterable[Sheet], wanted: Wanted, reading: Reading) -> Table:
    """A long table if a header names every column. Otherwise one with a sheet for each label, or a wide one."""
    layout = reading.options.layout
    headers = []
    for sheet in sheets:
        headers.append((sheet, header := find_header(sheet.top, wanted)))
        if header.complete and sheet.name is None and layout != "wide":
            break
    complete = [pair for pair in headers if pair[1].complete and layout != "wide"]
    if len(complete) > 1:
        first, second = (quote(sheet.name or "") for sheet, _ in complete[:2])
        raise InvalidInputError(
            f"The sheets {first} and {second} both have these columns. Give the sheet option, "
            "or name one more axis, whose labels are the names of the sheets."
        )
    if parts := complete or _one_for_each_label(headers, wanted, reading):
        _note_sheets([sheet for sheet, _ in parts], len(headers), reading)
        _note_unread(parts[0][1], wanted, reading)
        return _long(parts, wanted, reading)
    if wanted.has_values and not wanted.targets and layout != "long":
        grids = [grid for sheet, _ in headers if (grid := find_grid(sheet, wanted, reading))]
        if grids and grids[0].sheet.name is None:
            grids = [max(grids, key=lambda grid: grid.likeness)]
        named = max((len(grid.named) for grid in grids), default=0)
        grids = [grid for grid in grids if len(grid.named) == named]
        if named and layout is None and any(grid.header.misspells(wanted) for grid in grids):
            grids = []
        # A row that names more of the axes is the header of a long table, of which one name is wrong.
        if all(header.likeness[0] <= named + 1 for _, header in headers) and (table := melt(grids, wanted, reading)):
            if wanted.errors or wanted.groups:
                what, option = ("standard error", "error_column") if wanted.errors else ("group", "group_column")
                raise InvalidInputError(
                    f"The table is wide, so no column can hold the {what} of each value. "
                    f"Send a long table, with a row for each measurement, or leave out {option}."
                )
            _note_sheets([grid.sheet for grid in grids], len(headers), reading)
            return table
    best = max((header for _, header in headers), key=lambda header: header.likeness)
    if best.complete:
        raise InvalidInputError("Every axis has a column of its own, so the table is not wide. Give layout=long.")
    raise best.missing(wanted)


def text_rows(sheets: Sequence[Sheet]) -> list[list[str]]:
    """The first table whose columns have no known names. Its header is the first row that is about as full as any."""

    def width(row: Sequence[str]) -> int:
        return sum(bool(cell.strip()) for cell in row)

    if sheets[0].name is None:  # the right separator splits the most rows, and then into the most cells
        sheets = [max(sheets, key=lambda own: (sum(len(row) > 1 for row in own.top), sum(map(len, own.top[:1]))))]
    for sheet in sheets:
        if widest := max(map(width, sheet.top), default=0):
            start = next(
                number
                for number, row in enumerate(sheet.top)
                if width(row) >= max(widest - 1, 1) and len(row) >= widest
            )
            rows = [list(sheet.top[start])]
            for piece in sheet.pieces(start, range(len(rows[0]))):
                rows += map(list, zip(*(unmarked(own.cast(pl.String)).fill_null("") for own in piece), strict=True))
            return [[unguard(cell.strip()) for cell in row] for row in rows if width(row)]
    raise InvalidInputError("The file is empty. It needs a header and some rows.")


def _one_for_each_label(
    headers: Sequence[tuple[Sheet, Header]], wanted: Wanted, reading: Reading
) -> list[tuple[Sheet, Header]]:
    """The sheets that have all columns but that of one axis, if their names can be its labels."""
    order = len(wanted.axes)
    parts = [
        (sheet, header)
        for sheet, header in headers
        if sheet.name is not None and header.positions.count(None) == 1 and None in header.positions[:order]
    ]
    if len({header.positions.index(None) for _, header in parts}) != 1 or parts[0][1].misspells(wanted):
        return []
    axis = wanted.axes[parts[0][1].positions.index(None)]
    names = [sheet.name or "" for sheet, _ in parts]
    if len(parts) == 1 and axis.match(names[0]) is None:
        return []
    reading.note(f"The names of the sheets, {listed(names, 3)}, were read as labels of {quote(axis.name)}.")
    return parts


def _note_sheets(read: Sequence[Sheet], count: int, reading: Reading) -> None:
    if names := [sheet.name for sheet in read if sheet.name is not None and len(read) < count]:
        reading.note(f"Of {count} sheets, {listed(names)} {'was' if len(names) == 1 else 'were'} read.")


def _note_unread(header: Header, wanted: Wanted, reading: Reading) -> None:
    """Exported observations have these columns. They are read only on request, as others keep remarks there."""
    if wanted.has_values and not wanted.errors and ERROR_HEADER in header.unused:
        reading.note(
            f"Column {quote(ERROR_HEADER)} was not read. "
            f"If it holds standard errors, give {setting('error_column', ERROR_HEADER)}."
        )
    if wanted.has_values and wanted.groups is None:
        if (position := header.group_position(wanted)) is not None:
            reading.note(f"Column {quote(header.cells[position])} was read as the groups.")
        elif name := next((cell for cell in header.unused if name_key(cell) in (GROUP_HEADER, PLATE_HEADERS[0])), None):
            reading.note(
                f"Column {quote(name)} was not read. "
                f"If it holds plates, days or runs, give {setting('group_column', name)}."
            )


def _long(parts: Sequence[tuple[Sheet, Header]], wanted: Wanted, reading: Reading) -> Table:
    sheet, header = parts[0]
    gatherers = [
        Gatherer(names[0] if position is None else header.cells[position], kind, not sheet.typed)
        for names, position, kind in zip(wanted.names, header.positions, wanted.kinds, strict=True)
    ]
    has_groups = all(own.group_position(wanted) is not None for _, own in parts)
    wanted = wanted if has_groups else replace(wanted, groups="")
    further = [
        header.cells[position] for position in header.columns(wanted)[len(gatherers) - header.positions.count(None) :]
    ]
    groups = [Gatherer(further.pop(), "label")] if has_groups else []
    numbers = [Gatherer(name, "value") for name in further]
    stretches, length = [], 0
    for sheet, header in parts:
        start = length
        for piece in sheet.pieces(header.row, header.columns(wanted)):
            length += piece.height
            columns = iter(piece)
            for gatherer, position in zip(gatherers, header.positions, strict=True):
                gatherer.add(pl.repeat(sheet.name, piece.height, eager=True) if position is None else next(columns))
            for gatherer in (*numbers, *groups):
                gatherer.add(next(columns))
        first = sheet.first_row + header.row + 1
        stretches.append(Stretch(start, range(first, first + length - start), sheet.name if len(parts) > 1 else None))
        if len(parts) > 1:
            reading.check_rows(length)
    found = [gatherer.column() for gatherer in gatherers]
    values = [found[-1], *(gatherer.column() for gatherer in numbers)]
    count = len(values) - len(wanted.errors)
    errors: Sequence[Column | None] = values[count:] if wanted.errors else [None] * count
    return Table(
        found,
        stretches,
        sheet.decimal,
        errors=errors[0],
        groups=groups[0].column() if groups else None,
        targets=dict(zip(wanted.targets, zip(values, errors, strict=False), strict=False)),
    )
