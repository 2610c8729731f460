"""The column of a table that holds the plate, day or run of each value."""

import numpy as np

from .._reading import Array, Reading
from .._spellings import unguard
from .._tables.table import Table
from .._words import counted, quote, tidy
from .values import find_missing_marks


def read_groups(table: Table, given: Array, reading: Reading) -> Array | None:
    """A name for each row, or None where it has none. None if the table has no such column."""
    if (column := table.groups) is None:
        return None
    reading.check_labels(len(column.texts) - 3)
    marks = find_missing_marks(column.texts.str.strip_chars(), reading).usual
    names = np.array([(unguard(tidy(text)) if column.guarded else tidy(text)) or None for text in column.texts], object)
    names[marks] = None
    if (lacking := given & column.rows(~names.astype(bool))).any():
        reading.note(
            f"Column {quote(column.header)} gives no group for {counted(int(lacking.sum()), 'row')}, "
            f"from {table.row(int(lacking.argmax()))}."
        )
    return np.asarray(names[column.codes])
