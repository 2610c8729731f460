"""The column of a table that holds the standard error of each value."""

import numpy as np

from wedge_core import InvalidInputError

from .._gaps import declared_numbers
from .._reading import Array, Reading, not_a_standard_error
from .._tables.columns import NUMBER, PERCENT, Column
from .._tables.table import Table
from .._words import counted, quote
from .values import PercentScale, find_missing_marks, parse_numbers, rescale_percent

_PLUS_MINUS = r"^(±|\+/?[-−])\s*"


def read_standard_errors(table: Table, measured: Array, percent: PercentScale | None, reading: Reading) -> Array | None:
    """An error for each row, NaN where it states none. None if the table has no such column.

    Args:
        measured: The rows that have a value. Nothing in the others is judged.
        percent: The scale that percentages among the values were put on, if there are any.
    """
    if (column := table.errors) is None:
        return None
    column.codes[~measured] = 0
    judged = column.used(measured)
    judged[: PERCENT + 1] = False
    texts = column.texts.str.normalize("NFKC").str.strip_chars().replace("", None)
    texts = texts.scatter(np.flatnonzero(~judged), None)
    # The deviation of a single value is NA in R, and #DIV/0! in a spreadsheet.
    marks = find_missing_marks(texts, reading)
    texts = texts.scatter(np.flatnonzero(marks.declared | marks.usual), None).str.replace(_PLUS_MINUS, "")
    digits = texts.str.strip_chars("% ")
    written = parse_numbers(digits, table, column, reading).to_numpy()

    errors = np.where(np.isin(column.codes, (NUMBER, PERCENT)), column.numbers, written[column.codes])
    errors[declared_numbers(errors, reading)] = np.nan
    if (wrong := (errors <= 0) | np.isinf(errors)).any():
        position = int(wrong.argmax())
        raise not_a_standard_error(table.place(position, column), quote(column.text(position)), "leave it empty")
    _settle_percent(table, column, errors, column.rows(digits != texts), percent)
    if (unstated := measured & np.isnan(errors)).any():
        reading.note(
            f"Column {quote(column.header)} gives no error for {counted(int(unstated.sum()), 'value')}, "
            f"from {table.row(int(unstated.argmax()))}."
        )
    return errors


def _settle_percent(table: Table, column: Column, errors: Array, signed: Array, scale: PercentScale | None) -> None:
    """Put percentages on the scale of the values. Beside plain values, 5% could be 5, 0.05 or a twentieth of each."""
    formatted = column.codes == PERCENT
    if not (signed.any() or formatted.any()):
        return
    if scale is None:
        raise InvalidInputError(
            f"{table.cell(signed | formatted, column)} is a percentage, and the values are not. "
            "Give each error in the units of its value."
        )
    rescale_percent(errors, signed, formatted, scale)
