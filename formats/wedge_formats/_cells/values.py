"""The value column of a table: its decimal mark, its empty cells and its marks for a missing value."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from wedge_core import InvalidInputError

from .._numbers import read_numbers
from .._reading import Array, Reading, not_a_measurement
from .._tables.table import Column, Table
from .._words import counted, quote

# What R, pandas, databases and people write for "no value".
_NO_VALUE = ("na", "n/a", "n.a.", "<na>", "nan", "-nan", "null", "none", "-", "--", "–", "—")
# #DIV/0!, #N/A and their translations, and LibreOffice's Err:502.
_ERROR_CELL = r"^(#[^#\s]|err:\d+$)"
# 1.234 is a thousand and more where the decimal mark is a comma.
_MAYBE_GROUPED = r"^[+-]?[1-9][0-9]{0,2}(\.[0-9]{3})?$"


@dataclass(frozen=True, eq=False)
class Values:
    """A number for each row, NaN where it has none, and the rows that belong in the batch."""

    numbers: Array
    given: Array


def read_values(table: Table, column: Column, reading: Reading, ignored: Array) -> Values:
    """Read a value column. Nothing in the `ignored` positions is judged."""
    cells = column.cells.clone().scatter(ignored, None) if len(ignored) else column.cells
    marks = errors = np.zeros(len(cells), bool)
    numbers = _plain(cells, table, reading) if column.numbers is None else None
    if numbers is None:
        texts = cells.str.normalize("NFKC").str.strip_chars().replace("", None)
        lower = texts.str.to_lowercase()
        marks = lower.is_in(_NO_VALUE).fill_null(False).to_numpy()
        errors = lower.str.contains(_ERROR_CELL).fill_null(False).to_numpy()
        stored = np.zeros(len(cells), bool) if column.numbers is None else column.numbers.is_not_null().to_numpy()
        numbers = _written(texts.scatter(np.flatnonzero(marks | errors | stored), None), table, column, reading)
        if column.numbers is not None:
            numbers = numbers.fill_null(column.numbers).scatter(ignored, None)
    array = numbers.to_numpy()
    given = np.isfinite(array)
    if given.all():
        return Values(array, given)
    if (infinite := np.isinf(array)).any():
        position = int(infinite.argmax())
        raise InvalidInputError(
            f"{table.place(position, column)}: {cells[position]} is infinite. Correct or delete it."
        )
    marks = marks | errors | numbers.is_nan().fill_null(False).to_numpy()
    missing = reading.options.missing
    refused = marks if missing == "refuse" else errors & (missing is None)
    if refused.any():
        position = int(refused.argmax())
        raise not_a_measurement(table.place(position, column), quote(str(cells[position])))
    if missing is None and marks.any():
        position = int(marks.argmax())
        reading.note(
            f"{counted(int(marks.sum()), 'value')} such as {quote(str(cells[position]))} in row "
            f"{table.first_row + position} counted as not measured. The missing option changes that."
        )
    return Values(array, given | marks if missing == "unmeasurable" else given)


def _plain(cells: pl.Series, table: Table, reading: Reading) -> pl.Series | None:
    """The column as floats, if it is written as programs write it and can mean nothing else."""
    if cells.dtype != pl.String:
        return cells.cast(pl.Float64)
    decimal = reading.options.decimal or table.decimal
    if decimal == "comma" and not cells.str.contains(".", literal=True).any():
        cells = cells.str.replace(",", ".", literal=True)
    elif reading.options.decimal == "comma" or (decimal != "point" and _may_be_grouped(cells)):
        return None
    numbers = cells.cast(pl.Float64, strict=False)
    return numbers if numbers.null_count() == cells.null_count() else None


def _may_be_grouped(cells: pl.Series) -> bool:
    return all(part.str.contains(_MAYBE_GROUPED).all() for part in (cells.head(100), cells))


def _written(texts: pl.Series, table: Table, column: Column, reading: Reading) -> pl.Series:
    """The numbers, by the one decimal mark that fits all of them."""
    chosen = reading.options.decimal
    readings = {decimal: read_numbers(texts, decimal) for decimal in ([chosen] if chosen else ["point", "comma"])}
    failures = {decimal: (numbers.is_null() & texts.is_not_null()).to_numpy() for decimal, numbers in readings.items()}
    fitting = [decimal for decimal, failed in failures.items() if not failed.any()]

    def cell(rows: Array) -> str:
        position = int(rows.argmax())
        return f"{table.place(position, column)}: {quote(column.cells[position])}"

    if (hopeless := np.all(list(failures.values()), axis=0)).any():
        kind = f"a number with a decimal {chosen}" if chosen else "a number"
        raise InvalidInputError(f"{cell(hopeless)} is not {kind}. Correct it, empty the cell or delete the row.")
    if not fitting:
        raise InvalidInputError(
            f"{cell(failures['point'])} has a decimal comma. {cell(failures['comma'])} has a decimal point. "
            "Write all values one way."
        )
    if len(fitting) == 1:
        return readings[fitting[0]]
    differ = (readings["point"] != readings["comma"]).fill_null(False).to_numpy()
    if not differ.any():
        return readings["point"]
    if decimal := _likely_mark(texts, table):
        reading.note(f"{cell(differ)} was read with a decimal {decimal}. If that is wrong, give the decimal option.")
        return readings[decimal]
    point, comma = (numbers[int(differ.argmax())] for numbers in readings.values())
    raise InvalidInputError(
        f"{cell(differ)} is {point:.15g} with a decimal point and {comma:.15g} with a decimal comma, "
        "and no other value tells which. Give decimal=point or decimal=comma."
    )


def _likely_mark(texts: pl.Series, table: Table) -> str | None:
    """The decimal mark of a column in which every mark could also group thousands."""
    points, commas = (texts.str.contains(mark, literal=True) for mark in ".,")
    if points.any() and commas.any():
        return None
    if commas.any():
        return "comma" if table.decimal == "comma" else None
    # Three decimals in every row come from a program. Among whole numbers, 1.234 may well be another.
    return "point" if table.decimal == "point" or (table.decimal is None and points.all()) else None
