"""Accounting for the numbers that a table leaves out, and showing what became of each cell of its corner."""

from collections.abc import Callable, Sequence
from typing import Literal

import numpy as np

from wedge_core import InvalidInputError

from .._numbers import read_number
from .._reading import Array, Reading
from .._spellings import TIME
from .._summaries import is_summary
from .._words import counted, listed, quote, setting
from .blocks import TITLE_ROWS, Block
from .grids import Grid, letters, load
from .headings import CONDITION, NUMBER, is_patterned, template
from .recipes import Recipe
from .table import Sheet

# What a screen shows.
_CORNER_ROWS, _CORNER_COLUMNS = 40, 16
# Numbers that may be left out below a table, for each of its values. Results of fits are fewer than their readings.
_MOST_LEFT_OUT = 2
_Role = Literal["label", "value", "left_out"]


def account_for_wide(recipe: Recipe, reading: Reading) -> None:
    """Report each number that the recipe does not read, or refuse if it looks like data."""
    for grid in dict.fromkeys(block.grid for block in recipe.blocks):
        blocks = [block for block in recipe.blocks if block.grid is grid]
        is_label, is_value = np.zeros_like(grid.numeric), np.zeros_like(grid.numeric)
        in_block = np.zeros(len(grid.rows), bool)
        for block in blocks:
            in_block[block.rows] = True
            is_label[block.rows[:, None], [block.column(at) for at in recipe.label_columns]] = True
            is_label[block.levels] = True
            is_value[block.rows[:, None], block.values] = True
            if recipe.modes("title"):
                for row in range(max(min(block.levels, default=0) - TITLE_ROWS, 0), min(block.levels, default=0)):
                    is_label[row] |= " ".join(filter(None, grid.row(row))) == block.title
        unread = grid.numeric & ~is_label & ~is_value
        for block in blocks:
            _check_headers(block, recipe, reading)
            _check_sections(block, recipe)
            _check_columns(block, unread, recipe, reading)
        _check_remainder(blocks[-1], unread, int((is_value & grid.numeric).sum()), recipe, reading)
        _account_for_columns(blocks[0], recipe, unread & in_block[:, None], reading)
        _note_remarks(blocks[0], recipe, reading)
        _account_for_rows(grid, unread & ~in_block[:, None], in_block, recipe.heading.end, reading)
        if grid is recipe.blocks[0].grid:
            _describe(recipe, is_label, is_value, reading)


def _check_headers(block: Block, recipe: Recipe, reading: Reading) -> None:
    seen, cells = set(), block.grid.row(block.levels[-1]) if block.levels else []
    has_tables = any(cells.count(cells[at]) > 1 for at in recipe.heading.named.values() if cells[at : at + 1] > [""])
    for header in zip(*block.headers, strict=True):
        if header in seen and (has_tables or not recipe.heading.named) and reading.options.header_rows is None:
            raise InvalidInputError(
                f"Row {block.grid.rows[block.levels[-1]]}: several columns are headed {quote(header[-1])}. Put a title "
                "over each block of columns, and name one more axis for the titles. For replicates, give header_rows=1."
            )
        if header in seen:
            reading.note(f"Several columns are headed {quote(header[-1])}, and were read as replicates.")
            return
        seen.add(header)


def _check_sections(block: Block, recipe: Recipe) -> None:
    """Refuse rows that start again under a title, which would be taken for replicates."""
    grid, rows = block.grid, block.rows
    has_values = grid.filled[rows][:, block.values].any(axis=1)
    if has_values.all() or not has_values.any() or len(recipe.label_columns) != 1 or recipe.modes("line"):
        return
    labels, first = grid.texts(block.column(recipe.label_columns[0]), rows), int(has_values.argmax())
    is_title = ~has_values & labels.is_unique().to_numpy()
    if (again := is_title[:-1] & (labels[1:] == labels[first]).to_numpy())[first:].any():
        title = first + int(again[first:].argmax())
        region = f"{grid.rows[min(block.levels, default=rows[0])]}:{grid.rows[rows[title]] - 1}"
        raise InvalidInputError(
            f"The rows start again under {quote(labels[title])} in row {grid.rows[rows[title]]}. Repeat the header "
            f"under each title and name one more axis, or give region={region} to read the first part."
        )


def _check_remainder(last: Block, unread: Array, values: int, recipe: Recipe, reading: Reading) -> None:
    """Refuse if most numbers lie below what was read, which may then be a mere table of settings."""
    grid = last.grid
    below = np.flatnonzero(unread[recipe.heading.end :].any(axis=1)) + recipe.heading.end
    below = below[~np.isin(below, np.concatenate([block.rows for block in recipe.blocks if block.grid is grid]))]
    if reading.options.region is None and len(last.rows) and unread[below].sum() > _MOST_LEFT_OUT * values > 0:
        raise InvalidInputError(
            f"Most numbers lie outside the table that was found, from row {grid.rows[below[0]]} on. Say where the "
            f"data are, as with region=1:{grid.rows[last.rows[-1]]} or region={grid.rows[below[0]]}."
        )


def _check_columns(block: Block, unread: Array, recipe: Recipe, reading: Reading) -> None:
    """Refuse numbers that stand among the values, in a series of their own, or past the end of the header."""
    grid = block.grid
    columns = np.flatnonzero(unread[block.rows].any(axis=0)).tolist()
    if not columns or not block.levels:
        return
    cells, sheet = grid.row(block.levels[-1]), grid.sheet
    is_total = [any(is_summary(grid.row(level)[at]) for level in block.levels) for at in columns]
    columns = [at for at, sums_up in zip(columns, is_total, strict=True) if not sums_up]
    keys = [template(cells[at]) for at in columns]
    for at, key in zip(columns, keys, strict=True):
        row = grid.rows[block.rows[unread[block.rows, at].argmax()]]
        is_among = block.values[0] < at < block.values[-1]
        drop = f"drop_columns={letters(at)}"
        if at >= max(len(sheet.top[level]) for level in recipe.heading.levels):
            raise InvalidInputError(
                f"Row {row} has more cells than the header. Put a number or label that holds the separator in double "
                f"quotes, name the column, or give {drop} to leave it out."
            )
        if not cells[at] and (is_among or at == block.values[0] - 1 > max(recipe.label_columns, default=at)):
            raise InvalidInputError(
                f"Column {letters(at)} holds numbers, from row {row}, but has no header. Give it one, or give {drop} "
                "to leave it out. If the header to its left holds for it too, give header_rows=1."
            )
        # Numbered names left of headers that are numbers or times describe the rows.
        describes_rows = at < block.values[0] and template(block.headers[-1][0]) in (NUMBER, TIME)
        is_series = is_patterned(key) and not describes_rows and keys.count(key) > 1 and not CONDITION.match(cells[at])
        if cells[at] and (is_among or is_series):
            others = ",".join(letters(other) for other in columns)
            raise InvalidInputError(
                f"Column {quote(cells[at])} holds numbers, but its header is unlike {quote(block.headers[-1][0])}. "
                f"Give layout=wide to read all columns, or {setting('drop_columns', others)} to leave those out."
            )


def _account_for_columns(block: Block, recipe: Recipe, unread: Array, reading: Reading) -> None:
    grid = block.grid
    cells = grid.row(block.levels[-1]) if block.levels else [""] * grid.cells.width
    read = {*block.values, *map(block.column, recipe.label_columns), *grid.dropped}
    names = []
    for at in sorted(set(range(len(cells))) - read):
        if has_numbers := len(rows := np.flatnonzero(unread[:, at])):
            reason = f"in the column {quote(cells[at])}, which is no label" if cells[at] else "under no header"
            reading.leave_out(grid.place(rows, [at]) + grid.sheet.suffix, len(rows), reason)
        if has_numbers or (cells[at] and len(block.levels) == 1):
            names.append(cells[at] or letters(at))
    if names:
        may_be_values = reading.options.layout is None and not all(
            is_summary(name) or CONDITION.match(name) or name not in cells for name in names
        )
        advice = " If they hold values, give layout=wide." if may_be_values else ""
        reading.note(f"These columns were not read: {listed(names)}.{advice}")


def _note_remarks(block: Block, recipe: Recipe, reading: Reading) -> None:
    grid = block.grid
    rows = range(recipe.heading.end, block.rows[0] if len(block.rows) and block is recipe.blocks[0] else 0)
    rows = rows if not block.levels or block.levels[0] < recipe.heading.end else range(0)
    if remarks := [row for row in rows if grid.filled[row].any() and not grid.numeric[row].any()]:
        reading.account.skipped_rows += len(remarks)
        reading.note(f"Skipped {counted(len(remarks), 'row')} with units or remarks, from row {grid.rows[remarks[0]]}.")


def _account_for_rows(grid: Grid, unread: Array, in_block: Array, end: int, reading: Reading) -> None:
    rows = np.arange(len(grid.rows))
    place = grid.leave_out(unread & (rows < end)[:, None], "above the table", reading)
    if place and (count := int(unread[:end].sum())) >= grid.numeric[in_block].sum() / 2:
        reading.note(f"{place}, above the table, was not read: {counted(count, 'number')}. See the region option.")
    lost = np.flatnonzero(unread.any(axis=1) & (rows >= end))
    if not lost.size:
        return
    for run in np.split(lost, np.flatnonzero(np.diff(np.cumsum(in_block)[lost])) + 1):
        part = Grid(grid.sheet, grid.cells, grid.rows[run], unread[run])
        part.leave_out(unread[run], "in rows of remarks, statistics or another table", reading)
    reading.account.skipped_rows += len(lost)
    starts = list(dict.fromkeys(next(filter(None, grid.row(row))) for row in lost[:4].tolist()))
    where = "outside" if in_block[lost[0] :].any() else "below"
    reading.note(
        f"Skipped {counted(len(lost), 'row')} {where} the data, from row {grid.rows[lost[0]]}{grid.sheet.suffix}: "
        f"{listed(starts, 3)}."
    )


def _describe(recipe: Recipe, is_label: Array, is_value: Array, reading: Reading) -> None:
    block = recipe.blocks[0]
    grid, columns = block.grid, sorted([*recipe.label_columns, *block.values])
    rows = np.array([*block.levels, *block.rows[:1], *block.rows[-1:]])
    reading.account.recipe = {
        "layout": "wide",
        "sheet": grid.sheet.name,
        "region": grid.place(rows, columns),
        "header_rows": len(block.levels),
        "label_columns": len(recipe.label_columns),
        "fill_down": bool(recipe.fill_down),
        "drop_rows": [
            str(row)
            for row in grid.rows[rows[0] : rows[-1]][:_CORNER_ROWS].tolist()
            if row not in grid.rows[np.array([*block.levels, *block.rows[:_CORNER_ROWS]], int)]
        ],
        "drop_columns": [letters(at) for at in sorted(set(range(columns[0], columns[-1])) - set(columns))],
    }

    def role(row: int, column: int) -> _Role:
        names_axes = row == recipe.heading.end - 1 and column in recipe.heading.named.values()
        if column in grid.dropped:
            return "left_out"
        if row in block.levels and column > columns[0] and column not in columns:
            return "left_out"
        return "value" if is_value[row, column] else "label" if is_label[row, column] or names_axes else "left_out"

    draw_corner(recipe.heading.sheet, role, reading)


def draw_corner(sheet: Sheet, role: Callable[[int, int], _Role], reading: Reading) -> None:
    """`role` takes positions in the sheet's top. What was cropped off it shows as left out."""
    whole = sheet.grid.sheet if sheet.grid else sheet
    numbers = sheet.grid.rows[: len(sheet.top)].tolist() if sheet.grid else range(sheet.first_row, 2**31)
    width = min(max(map(len, whole.top[:_CORNER_ROWS])), _CORNER_COLUMNS)
    reading.corner.clear()
    for number, cells in enumerate(whole.top[:_CORNER_ROWS], whole.first_row):
        row = numbers.index(number) if number in numbers else None
        reading.corner.append([])
        for column, text in enumerate([*cells, *[""] * width][:width]):
            if not text.strip():
                reading.corner[-1].append({"text": "", "role": "empty"})
            elif row is None or not sheet.top[row][column]:
                reading.corner[-1].append({"text": text, "role": "left_out"})
            else:
                reading.corner[-1].append({"text": text, "role": role(row, column)})


def account_for_preamble(sheet: Sheet, header_row: int, reading: Reading) -> None:
    """The numbers above the header of a long table."""
    count = sum(read_number(cell) is not None for row in sheet.top[:header_row] for cell in row)
    if count:
        first, last = sheet.number(0), sheet.number(header_row - 1)
        reading.leave_out(f"rows {first}:{last}{sheet.suffix}", count, "above the table")


def account_for_sheets(sheets: Sequence[Sheet], reading: Reading) -> None:
    """The numbers on sheets that were not read."""
    for sheet in sheets:
        if sheet.name is not None and any(sheet.top):
            numbers = load(sheet, 0, Reading(options=reading.options)).numeric.sum()
            reading.leave_out(f"sheet {quote(sheet.name)}", numbers, "on a sheet without this table")
