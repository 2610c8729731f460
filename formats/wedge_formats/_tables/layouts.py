"""From the sheets of a file to one long table, whichever way they are laid out."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np
import polars as pl

from wedge_core import InvalidInputError

from .._reading import ERROR_HEADER, GROUP_HEADER, PLATE_HEADERS, Reading
from .._spellings import unguard
from .._words import listed, name_key, quote, setting
from .accounts import account_for_preamble, account_for_sheets, account_for_wide, draw_corner
from .columns import Column, Gatherer, are_numbers, unmarked
from .grids import crop, crops, every_column, letters
from .headers import Header, Wanted, find_header
from .headings import find_heading
from .outer_labels import last_written, written_once
from .recipes import find_recipe
from .table import Sheet, Stretch, Table
from .wide import melt


def read_table(sheets: Iterable[Sheet], wanted: Wanted, reading: Reading) -> Table:
    """A long table if a header names every column. Otherwise one with a sheet for each label, or a wide one."""
    options = reading.options
    is_wide = options.layout == "wide" or (options.layout is None and (options.header_rows or 0) > 1)
    if crops(options):
        sheets = _cropped(list(sheets), wanted, reading)
    headers = []
    for sheet in sheets:
        headers.append((sheet, header := find_header(sheet.top, wanted)))
        if header.complete and sheet.name is None and not is_wide:
            break
    complete = [pair for pair in headers if pair[1].complete and not is_wide]
    if len(complete) > 1:
        first, second = (quote(sheet.name or "") for sheet, _ in complete[:2])
        raise InvalidInputError(
            f"The sheets {first} and {second} both have these columns. Give the sheet option, "
            "or name one more axis, whose labels are the names of the sheets."
        )
    sheets = [sheet for sheet, _ in headers]
    if parts := complete or _one_for_each_label(headers, wanted, reading):
        _note_sheets([sheet for sheet, _ in parts], sheets, reading)
        _note_unread(parts[0][1], wanted, reading)
        return _long(parts, wanted, reading)
    if wanted.has_values and not wanted.targets and options.layout != "long":
        names = max(header.likeness[0] for _, header in headers)
        if table := _wide(sheets, names, wanted, reading):
            return table
    best = max((header for _, header in headers), key=lambda header: header.likeness)
    if best.complete:
        raise InvalidInputError("Every axis has a column of its own, so the table is not wide. Give layout=long.")
    raise best.missing(wanted)


def _wide(sheets: Sequence[Sheet], names: int, wanted: Wanted, reading: Reading) -> Table | None:
    """`names` is the most wanted columns that any row names."""
    candidates = _rightly_split(sheets, wanted)
    headings = [heading for sheet in candidates if (heading := find_heading(sheet, wanted, reading.options))]
    most = max((heading.names for heading in headings), default=0)
    headings = [heading for heading in headings if heading.names == most]
    is_stated = reading.options.layout is not None or reading.options.header_rows is not None
    if (
        most
        and not is_stated
        and any(own.end == own.header.row + 1 and own.header.misspells(wanted) for own in headings)
    ):
        return None
    # A row that names more of the axes is the header of a long table, of which one name is wrong.
    if names > most + 1 or not (recipe := find_recipe(headings, wanted, reading)):
        return None
    if wanted.errors or wanted.groups:
        what, option = ("standard error", "error_column") if wanted.errors else ("group", "group_column")
        raise InvalidInputError(
            f"The table is wide, so no column can hold the {what} of each value. "
            f"Send a long table, with a row for each measurement, or leave out {option}."
        )
    table = melt(recipe, wanted, reading)
    account_for_wide(recipe, reading)
    _note_sheets([heading.sheet for heading in headings], sheets, reading)
    return table


def _rightly_split(sheets: Sequence[Sheet], wanted: Wanted) -> Sequence[Sheet]:
    """The sheets of a workbook, or a text file under the separator that sets the most numbers and names apart."""

    def merit(sheet: Sheet) -> tuple[int, int, int]:
        cells = pl.Series([cell for row in sheet.top if len(row) > 1 for cell in row], dtype=pl.String)
        names = find_header((row for row in sheet.top if len(row) > 1), wanted).likeness[0]
        return int(are_numbers(cells).sum()), names, int((~cells.str.contains(r"[;\t|]")).sum())

    return sheets if sheets[0].name is not None else [max(sheets, key=merit)]


def _cropped(sheets: Sequence[Sheet], wanted: Wanted, reading: Reading) -> list[Sheet]:
    cropped = [crop(sheet, reading) for sheet in _rightly_split(sheets, wanted) if any(sheet.top)]
    if not any(cell for sheet, _ in cropped for row in sheet.top for cell in row):
        raise InvalidInputError("No cell is left to read. Check the region, drop_rows and drop_columns options.")
    if unmatched := set.intersection(*(set(own.account.notes) for _, own in cropped)):
        raise InvalidInputError(min(unmatched))
    reading.account.left_out += [item for _, own in cropped for item in own.account.left_out]
    return [sheet for sheet, _ in cropped]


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


def _note_sheets(read: Sequence[Sheet], sheets: Sequence[Sheet], reading: Reading) -> None:
    if names := [sheet.name for sheet in read if sheet.name is not None and len(read) < len(sheets)]:
        reading.note(f"Of {len(sheets)} sheets, {listed(names)} {'was' if len(names) == 1 else 'were'} read.")
        account_for_sheets([sheet for sheet in sheets if sheet not in read], reading)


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
        for piece in _accounted_pieces(sheet, header, wanted, reading):
            length += piece.height
            columns = iter(piece)
            for gatherer, position in zip(gatherers, header.positions, strict=True):
                gatherer.add(pl.repeat(sheet.name, piece.height, eager=True) if position is None else next(columns))
            for gatherer in (*numbers, *groups):
                gatherer.add(next(columns))
        first = sheet.first_row + header.row + 1
        rows = sheet.grid.rows[header.row + 1 :] if sheet.grid else range(first, first + length - start)
        stretches.append(Stretch(start, rows, sheet.name if len(parts) > 1 else None))
        if len(parts) > 1:
            reading.check_rows(length)
    found = [gatherer.column() for gatherer in gatherers]
    filled = _fill_down(found[: len(wanted.axes)], parts[0][1], wanted, reading)
    _describe(*parts[0], stretches[0], wanted, filled, reading)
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
        first_row=sheet.first_row,
    )


def _accounted_pieces(sheet: Sheet, header: Header, wanted: Wanted, reading: Reading) -> Iterator[pl.DataFrame]:
    """The wanted columns. The numbers above them and beside them go on the account."""
    read = header.columns(wanted)
    dropped = sheet.grid.dropped if sheet.grid else ()
    others = [at for at in range(len(header.cells)) if wanted.has_values and at not in read and at not in dropped]
    counts = np.zeros(len(others), int)
    for piece in sheet.pieces(header.row, read if sheet.columnar else [*read, *others]):
        if not sheet.columnar:
            counts += np.array([are_numbers(column).sum() for column in piece[:, len(read) :]], int)
        yield piece[:, : len(read)]
    for number, at in enumerate(others if sheet.columnar else ()):
        counts[number] = sum(are_numbers(piece.to_series()).sum() for piece in every_column(sheet, header.row, [at]))
    account_for_preamble(sheet, header.row, reading)
    for at, count in zip(others, counts.tolist(), strict=True):
        name = quote(header.cells[at]) if header.cells[at] else letters(at)
        reading.leave_out(f"column {name}{sheet.suffix}", count, "neither an axis nor the values")
        if count and at and not header.cells[at]:
            reading.note(f"Column {name} holds numbers, but has no header, and was not read.")
        if count and header.cells[at] in wanted.names[-1]:
            reading.note(
                f"Column {name} was not read, as {quote(header.cells[read[len(wanted.axes)]])} has the values."
            )


def _fill_down(columns: Sequence[Column], header: Header, wanted: Wanted, reading: Reading) -> bool:
    """Give rows the labels that are written once above them, in place. Returns whether there are such."""
    options = reading.options
    is_guess = options.fill_down is None
    if options.fill_down is False or (is_guess and options.empty_cells != "refuse"):
        return False
    modes = sorted(range(len(columns)), key=lambda mode: header.positions[mode] or 0)
    if all(columns[mode].codes.all() for mode in modes):
        return False
    innermost = modes[-1]
    in_use = np.any([column.codes != 0 for column in columns], axis=0)
    if is_guess:
        texts = [columns[mode].texts.gather(columns[mode].codes[in_use]) for mode in modes]
        modes = [modes[number] for number in written_once(texts) if wanted.axes[modes[number]].find("") is None]
        in_use = columns[innermost].codes != 0
    for column in (columns[mode] for mode in modes):
        above = last_written(column.codes != 0)[in_use]
        column.codes[in_use] = column.codes[above]
        if len(column.numbers) == len(column.codes):
            column.numbers[in_use] = column.numbers[above]
    if modes and is_guess:
        reading.note("Labels that are written once hold for the rows below. The fill_down option changes that.")
    return bool(modes)


def _describe(sheet: Sheet, header: Header, stretch: Stretch, wanted: Wanted, filled: bool, reading: Reading) -> None:
    read, labels = header.columns(wanted), [*header.positions[: len(wanted.axes)], header.group_position(wanted)]
    first = sheet.number(header.row)
    reading.account.recipe = {
        "layout": "long",
        "sheet": sheet.name,
        "region": f"{letters(min(read))}{first}:{letters(max(read))}{stretch.rows[-1] if len(stretch.rows) else first}",
        "fill_down": filled,
    }

    def role(row: int, column: int) -> Literal["label", "value", "left_out"]:
        if row < header.row or column not in read:
            return "left_out"
        return "label" if row == header.row or column in labels else "value"

    draw_corner(sheet, role, reading)
