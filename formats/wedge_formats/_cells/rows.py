"""Which rows of a table name a cell, and which of those have a value."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wedge_core import InvalidInputError

from .._labels import Axis
from .._reading import Array, Reading
from .._spellings import ERROR_CELL
from .._tables.columns import Column
from .._tables.table import Table
from .._words import counted, quote
from .standard_errors import read_standard_errors
from .totals import find_asides, find_sums
from .values import read_values

# What programs write for a number that they do not have.
_NO_NUMBER = r"(?i)^\s*(nan|nat|n/?a|<na>)\s*$"


@dataclass(frozen=True, eq=False)
class Rows:
    """What each row of a table holds.

    Attributes:
        numbers: Its value, or NaN.
        errors: Its standard error, or NaN. None without such a column.
        given: Whether it belongs in the batch.
        unfilled: Whether it names a cell, but has no value yet.
    """

    numbers: Array
    errors: Array | None
    given: Array
    unfilled: Array

    @property
    def given_errors(self) -> Array | None:
        return None if self.errors is None else self.errors[self.given]


def sift(table: Table, axes: Sequence[Axis], reading: Reading, *, empty_is_label: bool = False) -> Rows:
    """The rows of a table with values. All others go on the account."""
    asides = find_asides(table, axes, reading)
    values = read_values(table, reading, asides)
    asides |= find_sums(table, axes, values.numbers, reading)
    given = values.given & ~asides
    kept = with_labels(table, axes, given, ~given & ~asides, reading, empty_is_label=empty_is_label)
    errors = read_standard_errors(table, kept & given & ~np.isnan(values.numbers), values.percent, reading)
    return Rows(values.numbers, errors, kept & given, kept & ~given)


def with_labels(
    table: Table, axes: Sequence[Axis], needed: Array, others: Array, reading: Reading, *, empty_is_label: bool = False
) -> Array:
    """The rows with something in each axis cell. Leaving out one that is `needed` takes the user's word."""
    columns, skips = table.columns[: len(axes)], reading.options.empty_cells == "skip"
    blank, lacking, broken = np.ones(len(table), bool), np.zeros(len(table), bool), np.zeros(len(table), bool)
    places = []
    for axis, column in zip(axes, columns, strict=True):
        blank &= (empty := column.empty())
        if not empty_is_label and empty.any() and axis.find("") is None:
            lacking |= empty
            if count := int((empty := empty & needed).sum()):
                places.append(f"{count:,} in column {quote(column.header)} (first in {table.row(int(empty.argmax()))})")
        errors = column.rows(_errors(column, axis, empty_is_label))
        if not skips and (count := int((errors & needed).sum())):
            raise InvalidInputError(
                f"{table.cell(errors & needed, column)} is an error, not a label. The column has {count:,} of those. "
                "Correct them, or give empty_cells=skip to skip their rows."
            )
        broken |= errors
    if places and not skips:
        raise InvalidInputError(
            f"Axis cells are empty in {counted(int((lacking & needed).sum()), 'row')}: {', '.join(places)}. Give "
            "empty_cells=skip to skip those rows, or empty_cells=label to treat empty as a label when the tensor is "
            "created from the table."
        )
    rows = needed | (others & ~blank)
    table.skip(rows & broken, "with an error in an axis cell", reading)
    table.skip(needed & lacking & ~broken, "with an empty axis cell", reading)
    table.skip(rows & ~needed & lacking & ~broken, "with an empty axis cell and no value", reading)
    return np.asarray(rows & ~lacking & ~broken)


def _errors(column: Column, axis: Axis, empty_is_label: bool) -> Array:
    """Which texts are errors: those of a spreadsheet program, and NaN among numbers or dates."""
    texts = column.texts.str.strip_chars()
    errors, absent = texts.str.contains(ERROR_CELL), texts.str.contains(_NO_NUMBER)
    if absent.any() and not empty_is_label:
        others = texts.filter(
            column.used(np.ones(len(column.codes), bool)) & (~errors & ~absent & (texts != "")).to_numpy()
        )
        if len(others) > 1 and others.str.contains(r"^[+\-−]?[\d.,:/ T+-]+$").all():
            errors |= absent
    flags = errors.to_numpy(writable=True)
    for code in np.flatnonzero(flags).tolist():
        flags[code] = axis.find(texts[code]) is None
    return flags
