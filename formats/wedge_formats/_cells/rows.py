"""Which rows of a table name a cell, and which of those have a value."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wedge_core import InvalidInputError

from .._labels import Axis
from .._reading import Array, Measured, Reading
from .._spellings import ERROR_CELL
from .._tables.columns import Column
from .._tables.table import Table
from .._words import counted, quote
from .groups import read_groups
from .standard_errors import read_standard_errors
from .totals import find_asides, find_sums
from .values import read_values

# What programs write for a number that they do not have.
_NO_NUMBER = r"(?i)^\s*(nan|nat|n/?a|<na>)\s*$"


@dataclass(frozen=True, eq=False)
class Rows:
    """What each row of a table holds. `numbers`, `errors` and `stored` have shape (rows, columns of values).

    Attributes:
        numbers: Its values, or NaN.
        errors: Their standard errors, or NaN. None without such columns.
        stored: Which of the values belong in the batch.
        groups: Its group, or None. None without such a column.
        given: Whether any of its values belongs in the batch.
        unfilled: Whether it names a cell, but has no value yet.
        targets: The target of each column of values, if the rows are experiments.
    """

    numbers: Array
    errors: Array | None
    stored: Array
    groups: Array | None
    given: Array
    unfilled: Array
    targets: Sequence[int]

    def measured(self, cells: Array) -> Measured:
        """The batch, from the cell of each `given` row. Targets become the last column of the indices."""
        groups = None if self.groups is None else np.repeat(self.groups, self.stored.sum(axis=1)).tolist()
        if self.targets:
            rows, columns = np.nonzero(self.stored[self.given])
            cells = np.column_stack([cells[rows], np.array(self.targets, cells.dtype)[columns]])
        values = self.numbers.reshape(-1) if self.stored.all() else self.numbers[self.stored]
        return Measured(cells, values, errors=None if self.errors is None else self.errors[self.stored], groups=groups)


def sift(table: Table, axes: Sequence[Axis], reading: Reading, *, empty_is_label: bool = False) -> Rows:
    """The rows of a table with values. All others go on the account."""
    asides, parts = find_asides(table, axes, reading), table.by_target()
    values = [read_values(part, reading, asides) for part in parts]
    asides |= find_sums(table, axes, values[0].numbers, reading)
    stored = _side_by_side([column.given for column in values]) & ~asides[:, None]
    given = np.asarray(stored.any(axis=1))
    kept = with_labels(table, axes, given, ~given & ~asides, reading, empty_is_label=empty_is_label)
    stored &= kept[:, None]
    errors = [
        read_standard_errors(part, wanted & ~np.isnan(column.numbers), column.percent, reading)
        for part, column, wanted in zip(parts, values, stored.T, strict=True)
    ]
    return Rows(
        numbers=_side_by_side([column.numbers for column in values]),
        errors=None if table.errors is None else _side_by_side([column for column in errors if column is not None]),
        stored=stored,
        groups=read_groups(table, kept & given, reading),
        given=kept & given,
        unfilled=kept & ~given,
        targets=list(table.targets),
    )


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


def _side_by_side(columns: Sequence[Array]) -> Array:
    """One column is not copied."""
    return columns[0][:, None] if len(columns) == 1 else np.column_stack(columns)
