"""The rows of a table that are no measurements: totals, statistics, units, remarks and repeated headers."""

import re
from collections.abc import Sequence

import numpy as np
import polars as pl

from .._labels import Axis
from .._reading import Array, Reading
from .._spellings import LOCALES, meaning
from .._summaries import is_filler, is_summary, is_total
from .._tables.columns import Column
from .._tables.table import Table
from .._words import quote, tidy
from .values import find_missing_marks

# Rows at the end in which remarks are sought.
_FOOTER_ROWS = 30
# A total is rounded, and so are its terms.
_ROUNDING = 0.01
# Rows in which totals are checked by adding up. Larger tables come from programs, which write none.
_CHECKED_ROWS = 2**20


def find_asides(table: Table, axes: Sequence[Axis], reading: Reading) -> Array:
    """The rows whose axis cells show that they are no data. They go on the account."""
    columns = table.columns[:-1]
    footer = _footer(table, axes) | _other_table(table, reading)
    table.skip(footer, "below the data", reading)
    headers = np.ones(len(table), bool)
    for column in table.columns:
        headers &= column.rows(column.texts.str.strip_chars() == column.header)
    table.skip(headers := headers & ~footer, "with the header again", reading)
    table.skip(units := _units(table) & ~footer, "with units", reading)
    headers |= units
    totals = np.zeros(len(table), bool)
    for axis, column in zip(axes, columns, strict=True):
        if not (codes := _summary_codes(column, axis)):
            continue
        # `Total, all, all`: the word never stands beside labels alone, as a label would.
        beside = np.zeros(len(table), bool)
        for other_axis, other in zip(axes, columns, strict=True):
            if other is not column:
                beside |= other.rows(_fillers(other, other_axis))
        for code in codes:
            rows = (column.codes == code) & ~footer & ~headers
            is_label = (rows & ~beside).any() or not _sets_apart(rows, column, columns, axes)
            if not is_label or (is_total(column.texts[code]) and _stands_alone(rows, column)):
                totals |= rows
    table.skip(totals, "of totals or statistics", reading)
    return np.asarray(footer | headers | totals)


def find_sums(table: Table, axes: Sequence[Axis], numbers: Array, reading: Reading) -> Array:
    """The rows whose values are the sums or means of others, and whose labels say so. They go on the account."""
    sums = np.zeros(len(table), bool)
    if len(table) > _CHECKED_ROWS:
        return sums
    columns, present = table.columns[:-1], np.isfinite(numbers)
    for axis, column in zip(axes, columns, strict=True):
        codes = [code for code in _summary_codes(column, axis) if (present & (column.codes == code)).any()]
        terms = present & ~np.isin(column.codes, codes)
        for code in codes:
            rows = column.codes == code
            if _add_up(rows & present, terms, [other for other in columns if other is not column], numbers):
                sums |= rows
            elif is_total(text := column.texts[code]) and axis.labels is None:
                reading.note(
                    f"{quote(text)} is a label of axis {quote(axis.name)}. If it heads totals, delete those rows."
                )
    # In any language: a last row whose labels are its own, and which holds the sum of all others.
    rows = np.flatnonzero(present & ~sums)
    if len(rows) > 4 and all((column.codes == column.codes[rows[-1]]).sum() == 1 for column in columns):
        text = columns[0].text(int(rows[-1]))
        if axes[0].find(text) is None and meaning(text, LOCALES[0]) is None:
            sums[rows[-1]] = numbers[rows[-1]] != 0 and np.isclose(numbers[rows[-1]], numbers[rows[:-1]].sum(), 1e-3, 0)
    table.skip(sums, "with the sums or means of others", reading)
    return sums


def _summary_codes(column: Column, axis: Axis) -> list[int]:
    worded = column.texts.to_frame("text").with_row_index().filter(pl.col("text").str.contains(r"\pL{2}|Σ"))
    return [code for code, text in worded.iter_rows() if is_summary(text) and axis.find(text) is None]


def _fillers(column: Column, axis: Axis) -> Array:
    flags = np.zeros(len(column.texts), bool)
    plain = column.texts.to_frame("text").with_row_index().filter(~pl.col("text").str.contains(r"\d"))
    for code, text in plain.iter_rows():
        flags[code] = (is_filler(text) or is_total(text)) and axis.find(text) is None
    return flags


def _sets_apart(rows: Array, column: Column, columns: Sequence[Column], axes: Sequence[Axis]) -> bool:
    """Whether some filler in these rows is no ordinary label, as `all` is in a table where it was varied."""
    summaries = np.zeros(len(rows), bool)
    for axis, own in zip(axes, columns, strict=True):
        summaries |= np.isin(own.codes, _summary_codes(own, axis))
    return any(
        (_fillers(other, axis) & other.used(rows) & ~other.used(~summaries & ~column.empty())).any()
        or other.empty()[rows].all()
        for axis, other in zip(axes, columns, strict=True)
        if other is not column
    )


def _stands_alone(rows: Array, column: Column) -> bool:
    """Whether a word is in one row at the end, or among labels that are all numbers or dates."""
    if rows.sum() == 1 and rows[-_FOOTER_ROWS:].any() and len(rows) > 4 * len(column.texts):
        return True
    others = [text for text in column.texts.filter(column.used(~rows)) if not (is_filler(text) or is_summary(text))]
    return bool(others) and all(meaning(text, LOCALES[0]) is not None for text in others)


def _add_up(rows: Array, terms: Array, others: Sequence[Column], numbers: Array) -> bool:
    frame = pl.DataFrame({str(n): own.codes for n, own in enumerate(others)})
    keys, frame = frame.columns, frame.with_columns(value=pl.Series(numbers))
    value = pl.col("value")
    groups = frame.filter(terms).group_by(keys).agg(sum=value.sum(), mean=value.mean(), terms=pl.len())
    both = frame.filter(rows).join(groups.filter(pl.col("terms") > 1), on=keys)
    return both.height > 0 and any(
        np.isclose(both["value"], both[name], _ROUNDING, 0).mean() > 0.9 for name in ("sum", "mean")
    )


def _units(table: Table) -> Array:
    """A row right below the header with words for values, and words or nothing where numbers are the labels."""
    first = np.zeros(len(table), bool)
    first[: max(len(table.stretches[0].headers), 1)] = True
    texts = [tidy(table.columns[-1].text(position)) for position in np.flatnonzero(first).tolist()]
    if first.all() or not any(texts) or any(re.match(r"[^\w(\[]*\d", text) for text in texts):
        return np.zeros(len(table), bool)
    below = ~first & (table.columns[-1].codes != 0)
    for column in table.columns[:-1]:
        others, own = column.texts.filter(column.used(below)), column.text(0)
        if (
            not re.search(r"\d", own)
            and not (others == own).any()
            and (not own or others.str.contains(r"^\W*\d").all())
        ):
            return first
    return np.zeros(len(table), bool)


def _other_table(table: Table, reading: Reading) -> Array:
    """The rows from an empty one on, if a header of other words follows, and no row below has the labels above."""
    rows, (*columns, values) = np.zeros(len(table), bool), table.columns
    if table.layout or len(table.stretches) > 1 or columns[0].codes.all():
        return rows
    blank = np.all([column.codes == 0 for column in table.columns], axis=0)
    for gap in np.flatnonzero(blank[1:-1] & ~blank[:-2])[-_FOOTER_ROWS:].tolist():
        above = np.arange(len(table)) <= gap
        known = np.array([column.used(above & ~blank)[column.codes] for column in columns])
        if (known.all(axis=0) & ~above & ~blank).any():
            continue
        for position in range(gap + 2, min(gap + 5, len(table) - 1)):
            texts = [text for column in table.columns if (text := tidy(column.text(position)))]
            if len(texts) > 1:
                are_words = all(re.search(r"[^\W\d]", text) for text in texts)
                is_new = not known[:, position].any() and texts[-1] != values.header
                marks = find_missing_marks(pl.Series([tidy(values.text(position))]), reading)
                is_value = marks.usual[0] or marks.declared[0] or re.search(r"\d", values.text(position))
                if are_words and is_new and not is_value:
                    return np.asarray(~above & ~blank)
                break
    return rows


def _footer(table: Table, axes: Sequence[Axis]) -> Array:
    """The totals and remarks below the data: rows with empty axis cells that start with no label."""
    columns, footer = table.columns[:-1], np.zeros(len(table), bool)
    for position in range(len(table) - 1, max(len(table) - _FOOTER_ROWS, 0), -1):
        texts = [tidy(column.text(position)) for column in table.columns]
        filled = [mode for mode, text in enumerate(texts[:-1]) if text]
        if not any(texts):
            continue
        if not filled or len(filled) == len(columns):
            break
        text, codes = texts[filled[0]], columns[filled[0]].codes
        is_label = axes[filled[0]].find(text) is not None or (codes[:position] == codes[position]).any()
        if is_label or ((texts[-1] or len(filled) > 1) and not is_summary(text)):
            break
        footer[position] = True
    return footer
