"""The value column of a table: its decimal mark, its marks for a missing value, its bounds and its percentages."""

from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
import polars as pl

from wedge_core import InvalidInputError

from .._gaps import declared_numbers, note_stand_ins
from .._numbers import read_numbers
from .._reading import Array, Reading, not_a_measurement
from .._spellings import ERROR_CELL
from .._tables.columns import NUMBER, PERCENT, Column
from .._tables.table import Table
from .._words import counted, quote, setting, tidy

# What R, pandas, databases and people write for "no value".
_NO_VALUE = ("na", "n/a", "n.a.", "<na>", "nan", "-nan", "null", "none", "-", "--", "–", "—")
# A number with, perhaps, a bound's sign before it and a percent sign on either side.
_PARTS = r"(?s)^(?<bound>[<>]=?|[≤≥⩽⩾])?\s*(?<before>%)?\s*(?<digits>.*?)\s*(?<after>%)?$"
# Plain numbers beside percentages are on the scale, of two that lie 100 apart, that they are this near to.
_SAME_SCALE = 5
# Words that a message offers to declare.
_OFFERED = 5

PercentScale: TypeAlias = Literal["points", "fraction"]


@dataclass(frozen=True, eq=False)
class Values:
    """A number for each row, NaN where it has none, the rows that belong in the batch, and the scale of percentages."""

    numbers: Array
    given: Array
    percent: PercentScale | None


class MissingMarks(NamedTuple):
    """Flags for a column's texts: those of the no_value option, the usual marks, and among these the error cells."""

    declared: Array
    usual: Array
    error_cells: Array


def read_values(table: Table, reading: Reading, ignored: Array) -> Values:
    """Read the last column, whose numbers this uses up. Nothing in the `ignored` rows is judged."""
    column, options = table.columns[-1], reading.options
    column.codes[ignored] = 0
    judged = column.used(~ignored)
    judged[: PERCENT + 1] = False
    texts = column.texts.str.normalize("NFKC").str.strip_chars().replace("", None)
    texts = texts.scatter(np.flatnonzero(~judged), None)
    declared, marks, errors = find_missing_marks(texts, reading)
    if (infinite := _flags(texts.str.contains(r"(?i)^[+\-−]?(inf(inity)?|∞)$")) & ~declared).any():
        raise _infinite(table, column.rows(infinite))
    parts = texts.scatter(np.flatnonzero(marks | declared), None).str.extract_groups(_PARTS).struct.unnest()
    written = parse_numbers(parts["digits"], table, column, reading).to_numpy()
    if np.isinf(written).any():
        raise _infinite(table, column.rows(np.isinf(written)))
    _check_marks(table, marks, errors, reading)

    numbers = column.numbers
    as_text = (column.codes != NUMBER) & (column.codes != PERCENT)
    np.copyto(numbers, np.nan, where=as_text)
    numeric = column.rows(np.isfinite(written))
    numbers[numeric] = written[column.codes[numeric]]
    bounded = column.rows(parts["bound"].is_not_null())
    gone = column.rows(declared) | (declared_numbers(numbers, reading) & ~bounded)
    if gone.any():
        reading.note(
            f"{counted(int(gone.sum()), 'value')} matched the no_value option, from {table.row(int(gone.argmax()))}."
        )
        table.leave_out(gone, "matched the no_value option", reading, only_values=True)
        numbers[gone] = np.nan
    signed = column.rows(parts["before"].is_not_null() | parts["after"].is_not_null())
    percent = _settle_percent(table, signed, reading)
    _settle_bounds(table, bounded, _flags(parts["bound"].str.contains("[<≤⩽]")), reading)
    given = np.isfinite(numbers)
    note_stand_ins(numbers, reading)
    if options.missing == "unmeasurable":
        given |= gone | column.rows(marks)
    return Values(numbers, given, percent)


def find_missing_marks(texts: pl.Series, reading: Reading) -> MissingMarks:
    """Which of a column's distinct texts say that there is no number."""
    lower = texts.str.to_lowercase().str.replace_all(r"\s+", " ")
    declared = _flags(lower.is_in([tidy(word).lower() for word in reading.options.no_value or ()]))
    error_cells = _flags(texts.str.contains(f"{ERROR_CELL}|^#[^#\\s]")) & ~declared
    return MissingMarks(declared, _flags(lower.is_in(_NO_VALUE)) & ~declared | error_cells, error_cells)


def rescale_percent(numbers: Array, signed: Array, formatted: Array, scale: PercentScale) -> None:
    """The text `10%` has been read as 10, and a cell that is formatted so as 0.1. Put both on this scale, in place."""
    rescaled, factor = (formatted, 100) if scale == "points" else (signed, 0.01)
    numbers[rescaled] = pl.Series(factor * numbers[rescaled]).round_sig_figs(15).to_numpy()


def _flags(flags: pl.Series) -> Array:
    return flags.fill_null(False).to_numpy()


def _infinite(table: Table, rows: Array) -> InvalidInputError:
    return InvalidInputError(f"{table.cell(rows, table.columns[-1])} is infinite. Correct or delete it.")


def _check_marks(table: Table, marks: Array, errors: Array, reading: Reading) -> None:
    column, missing = table.columns[-1], reading.options.missing
    if (refused := marks if missing == "refuse" else errors & (missing is None)).any():
        position = int(column.rows(refused).argmax())
        raise not_a_measurement(table.place(position, column), quote(column.text(position)))
    if missing is None and marks.any():
        rows = column.rows(marks)
        position = int(rows.argmax())
        reading.note(
            f"{counted(int(rows.sum()), 'value')} such as {quote(column.text(position))} in {table.row(position)} "
            "counted as not measured. The missing option changes that."
        )


def _settle_bounds(table: Table, rows: Array, below: Array, reading: Reading) -> None:
    """Put a number in the place of each bound, which is only known to lie on one side of its limit."""
    if not rows.any():
        return
    column, censored = table.columns[-1], reading.options.censored
    if censored is None:
        raise InvalidInputError(
            f"{table.cell(rows, column)} is a bound, not a number. Give censored=half to store half of a detection "
            "limit, censored=limit to store the limit itself, or censored=skip to leave such cells out."
        )
    numbers, position = column.numbers, int(rows.argmax())
    count, bounds = int(np.isfinite(numbers).sum()), int(rows.sum())
    if censored == "skip":
        table.leave_out(rows, "bounds, which censored=skip leaves out", reading, only_values=True)
        numbers[rows] = np.nan
    elif censored == "half":
        numbers[column.rows(below) & (numbers > 0)] /= 2
    fate = "was left out" if censored == "skip" else f"was stored as {numbers[position]:.15g}"
    reading.note(
        f"There are {counted(count - bounds, 'number')} and {counted(bounds, 'bound')}. "
        f"The first, {quote(column.text(position))} in {table.row(position)}, {fate}."
    )


def _settle_percent(table: Table, signed: Array, reading: Reading) -> PercentScale | None:
    """Put the cells with a percent sign or format on the scale of the plain ones. None if there are no such cells."""
    column, scale = table.columns[-1], reading.options.percent
    numbers = column.numbers
    formatted = column.codes == PERCENT
    if not (signed.any() or formatted.any()):
        return None
    present = np.isfinite(numbers)
    signed, formatted = signed & present, formatted & present
    if not (either := signed | formatted).any():
        return None
    first, plain = table.cell(either, column), present & ~either & (numbers != 0)
    if scale is None and plain.any():
        shown = np.abs(np.concatenate([numbers[signed], 100 * numbers[formatted]]))
        ratio = np.median(np.abs(numbers[plain])) / (np.median(shown[shown > 0]) if shown.any() else np.nan)
        if not shown.any() or 1 / _SAME_SCALE < ratio < _SAME_SCALE**2:
            scale = "points"
        elif 1 / _SAME_SCALE < 100 * ratio < _SAME_SCALE and np.abs(numbers[plain]).max() < 2:
            scale = "fraction"
        else:
            raise InvalidInputError(
                f"{first} is a percentage, and {table.cell(plain, column).replace('Row', 'row', 1)} is not. Give "
                "percent=points if the plain numbers are in percent too, or percent=fraction if 1 is 100%."
            )
    # Where nothing else tells, the number is the one that the file holds.
    scale = scale or ("points" if signed.any() else "fraction")
    rescale_percent(numbers, signed, formatted, scale)
    if reading.options.percent is None:
        unit, other = ("in percent", "fraction") if scale == "points" else ("fractions of 1", "points")
        like = ", like the plain numbers beside it" if plain.any() else ""
        reading.note(
            f"The values are {unit}. {first} was read as {numbers[either.argmax()]:.15g}{like}. "
            f"If that is wrong, give percent={other}."
        )
    return scale


def parse_numbers(texts: pl.Series, table: Table, column: Column, reading: Reading) -> pl.Series:
    """The numbers of the distinct texts, by the one decimal mark that fits all of them."""
    chosen = reading.options.decimal
    readings = {decimal: read_numbers(texts, decimal) for decimal in ([chosen] if chosen else ["point", "comma"])}
    failures = {decimal: _flags(numbers.is_null() & texts.is_not_null()) for decimal, numbers in readings.items()}
    fitting = [decimal for decimal, failed in failures.items() if not failed.any()]

    def cell(flags: Array) -> str:
        return table.cell(column.rows(flags), column)

    if (hopeless := np.all(list(failures.values()), axis=0)).any():
        kind = f"a number with a decimal {chosen}" if chosen else "a number"
        raise InvalidInputError(f"{cell(hopeless)} is not {kind}. {_remedy(column, hopeless)}")
    if not fitting:
        raise InvalidInputError(
            f"{cell(failures['point'])} has a decimal comma. {cell(failures['comma'])} has a decimal point. "
            "Write all values one way."
        )
    if len(fitting) == 1:
        return readings[fitting[0]]
    differ = _flags(readings["point"] != readings["comma"])
    if not differ.any():
        return readings["point"]
    if decimal := _likely_mark(texts, table):
        if table.decimal is None:
            reading.note(
                f"{cell(differ)} was read with a decimal {decimal}. If that is wrong, give the decimal option."
            )
        return readings[decimal]
    code = int(column.codes[column.rows(differ).argmax()])
    raise InvalidInputError(
        f"{cell(differ)} is {readings['point'][code]:.15g} with a decimal point and {readings['comma'][code]:.15g} "
        "with a decimal comma, and no other value tells which. Give decimal=point or decimal=comma."
    )


def _remedy(column: Column, hopeless: Array) -> str:
    texts = [tidy(column.texts[code]) for code in column.in_order(column.rows(hopeless))[:_OFFERED]]
    remedy = "Correct it, empty the cell or delete the row."
    if any(map(str.isdigit, texts[0])):  # `12 mg` is a measurement
        return remedy
    words = {text.casefold(): text for text in reversed(texts) if not any(map(str.isdigit, text))}
    declare = " ".join(setting("no_value", text) for text in dict.fromkeys(texts) if text in words.values())
    return f"{remedy} If it says that there is no value, give {declare}."


def _likely_mark(texts: pl.Series, table: Table) -> str | None:
    """The decimal mark of a column in which every mark could also group thousands."""
    points, commas = (texts.str.contains(mark, literal=True) for mark in ".,")
    if points.any() and commas.any():
        return None
    if commas.any():
        return "comma" if table.decimal == "comma" else None
    # Three decimals in every row come from a program. Among whole numbers, 1.234 may well be another.
    return "point" if table.decimal == "point" or (table.decimal is None and points.all()) else None
