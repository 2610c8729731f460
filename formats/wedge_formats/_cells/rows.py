"""From the rows of a long table to the cells of a known tensor."""

from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from wedge_core import InvalidInputError

from .._labels import Axis
from .._reading import Array, Measured, Reading
from .._tables.table import Column, Table, Wanted
from .._words import counted, name_key, quote, tidy
from .matching import UNKNOWN, Matcher, holds_indices, index_header, index_problem, read_indices
from .values import read_values

# Rows at the end in which totals and remarks are sought.
_FOOTER_ROWS = 30
_SUMMARIES = {"total", "totals", "grandtotal", "sum", "mean", "average", "summe", "gesamt", "somme", "totaal", "totale"}


def free_name(name: str, axes: Sequence[Axis]) -> str:
    """The name of a column beside the axes' own: `value`, or `value_2` if an axis is called so."""
    taken = {name_key(axis.name) for axis in axes}
    names = (name, *(f"{name}_{number}" for number in range(2, len(axes) + 2)))
    return next(name for name in names if name_key(name) not in taken)


def wanted_columns(axes: Sequence[Axis], reading: Reading, *, has_values: bool) -> Wanted:
    """The columns of a table for this tensor."""
    options = reading.options
    if options.axis_columns is None:
        names = [[axis.name, free_name(index_header(axis), axes)] for axis in axes]
    elif len(options.axis_columns) == len(axes):
        names = [[name] for name in options.axis_columns]
    else:
        raise InvalidInputError(
            f"axis_columns names {counted(len(options.axis_columns), 'column')}. Give one for each of {len(axes)} axes."
        )
    if has_values:
        names.append([options.value_column or free_name("value", axes)])

    def known() -> Iterator[str]:
        yield from (name for choices in names for name in choices)
        for axis in axes:
            yield from axis.labels or ()

    unnamed = options.axis_columns is None and all(axis.name == f"axis_{mode}" for mode, axis in enumerate(axes))
    return Wanted(names=names, has_values=has_values, by_position=unnamed, known=known)


def table_observations(table: Table, axes: Sequence[Axis], reading: Reading) -> Measured:
    """The rows that have a value."""
    *columns, value_column = table.columns
    footer = find_footer(table, [axis.labels for axis in axes], reading)
    values = read_values(table, value_column, reading, footer)
    empty = [is_empty(column) for column in columns]
    kept = without_empty_cells(table, _unlabelled(empty, axes), values.given, reading)
    indices = _cells(table, axes, kept, reading)
    if kept.all():
        return Measured(indices, values.numbers)
    unfilled = ~values.given & ~np.all(empty, axis=0)
    unfilled[footer] = False
    stray = unfilled & (indices == UNKNOWN).any(axis=1)
    reading.account.empty_rows += int((unfilled & ~stray).sum())
    skip_rows(table, stray, "with no value and no cell of the tensor", reading)
    return Measured(indices[kept], values.numbers[kept])


def table_cells(table: Table, axes: Sequence[Axis], reading: Reading) -> Array:
    """The cells that the rows name, in their order."""
    empty = [is_empty(column) for column in table.columns]
    kept = without_empty_cells(table, _unlabelled(empty, axes), ~np.all(empty, axis=0), reading)
    return np.asarray(_cells(table, axes, kept, reading)[kept])


def is_empty(column: Column) -> Array:
    cells = column.cells
    if cells.dtype == pl.String and (cells.str.strip_chars().str.len_bytes() == 0).any():
        return (cells.str.strip_chars() == "").fill_null(True).to_numpy()
    return cells.is_null().to_numpy() if cells.has_nulls() else np.zeros(len(cells), bool)


def distinct_texts(column: Column) -> tuple[list[str], Array]:
    """A column's texts in the order of their first rows, and each row's position among them."""
    cells = column.cells.cast(pl.String).fill_null("")
    texts = cells.unique(maintain_order=True)
    return texts.to_list(), cells.cast(pl.Enum(texts)).to_physical().to_numpy()


def find_footer(table: Table, labels: Sequence[Sequence[str] | None], reading: Reading) -> Array:
    """The positions of the totals and remarks below the data: rows with empty axis cells that start with no label."""
    *columns, values = table.columns
    length = len(values.cells)
    footer = []
    for position in range(length - 1, max(length - _FOOTER_ROWS, 0), -1):
        texts = [tidy(str(cell)) if (cell := column.cells[position]) is not None else "" for column in table.columns]
        filled = [mode for mode, text in enumerate(texts[:-1]) if text]
        if not any(texts):
            continue
        if not filled or len(filled) == len(columns):
            break
        text, earlier = texts[filled[0]], columns[filled[0]].cells.head(position).cast(pl.String)
        is_label = text in (labels[filled[0]] or ()) or (earlier == text).any()
        if is_label or ((texts[-1] or len(filled) > 1) and name_key(text).rstrip(":") not in _SUMMARIES):
            break
        footer.append(position)
    skip_rows(table, np.isin(np.arange(length), footer) if footer else np.zeros(0, bool), "below the data", reading)
    return np.array(sorted(footer), np.int64)


def without_empty_cells(table: Table, empty: Sequence[Array], rows: Array, reading: Reading) -> Array:
    """Those of `rows` that have no empty axis cell. Leaving any out takes the user's word."""
    faulty = [mask & rows for mask in empty]
    counts = [int(np.count_nonzero(mask)) for mask in faulty]
    if not any(counts):
        return rows
    anywhere = np.any(faulty, axis=0)
    if reading.options.empty_cells == "skip":
        skip_rows(table, anywhere, "with an empty axis cell", reading)
        return np.asarray(rows & ~anywhere)
    places = ", ".join(
        f"{count:,} in column {quote(column.header)} (first in row {table.first_row + int(mask.argmax())})"
        for column, mask, count in zip(table.columns, faulty, counts, strict=False)
        if count
    )
    raise InvalidInputError(
        f"Axis cells are empty in {counted(int(anywhere.sum()), 'row')}: {places}. Give empty_cells=skip to skip those "
        "rows, or empty_cells=label to treat empty as a label when the tensor is created from the table."
    )


def skip_rows(table: Table, rows: Array, why: str, reading: Reading) -> None:
    """Put rows that are left out on the account."""
    if count := int(rows.sum()):
        reading.account.skipped_rows += count
        reading.note(f"Skipped {counted(count, 'row')} {why}, from row {table.first_row + int(rows.argmax())}.")


def _unlabelled(empty: Sequence[Array], axes: Sequence[Axis]) -> list[Array]:
    """The empty cells of the axes that have no empty label."""
    return [mask & (axis.find("") is None) if mask.any() else mask for mask, axis in zip(empty, axes, strict=True)]


def _cells(table: Table, axes: Sequence[Axis], needed: Array, reading: Reading) -> Array:
    """Each row's cell, with UNKNOWN where a row that is not needed names none."""
    indices = np.empty((len(needed), len(axes)), np.int32)
    for mode, (axis, column) in enumerate(zip(axes, table.columns, strict=False)):
        read = _index_column if holds_indices(axis, column, reading) else _label_column
        indices[:, mode] = read(table, column, axis, needed, reading)
    return indices


def _index_column(table: Table, column: Column, axis: Axis, needed: Array, reading: Reading) -> Array:
    reading.account.index_base = base = reading.options.index_base or 0
    numbers = read_indices(column.cells)
    valid = (numbers >= base) & (numbers < axis.size + base)
    if valid.all():
        return numbers - base if base else numbers
    if (wrong := needed & ~valid).any():
        position = int(wrong.argmax())
        text = "" if (cell := column.cells[position]) is None else str(cell)
        raise InvalidInputError(f"{table.place(position, column)}: {index_problem(axis, text, base)}")
    return np.where(valid, numbers - base, UNKNOWN)


def _label_column(table: Table, column: Column, axis: Axis, needed: Array, reading: Reading) -> Array:
    texts, codes = distinct_texts(column)

    def place(chosen: Array) -> tuple[str, str]:
        position = int((chosen[codes] & needed).argmax())
        return table.place(position, column), texts[codes[position]]

    used = np.ones(len(texts), bool) if needed.all() else np.bincount(codes[needed], minlength=len(texts)) > 0
    matcher = Matcher(axis=axis, column=column, texts=texts, needed=used, place=place, reading=reading)
    return matcher.indices().astype(np.int32).take(codes)
