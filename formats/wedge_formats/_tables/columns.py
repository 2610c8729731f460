"""A column in little memory: each distinct text once, a small code for each row, and plain numbers as numbers."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Literal, TypeAlias

import numpy as np
import polars as pl

from .._reading import Array

Kind: TypeAlias = Literal["label", "index", "value"]

# Readers hand over text. One of these non-characters in front says how the file stores the cell: as a number, as a
# number that is shown in percent, as a date or truth value, or as a formula that was never computed.
MARKS = NUMBER_MARK, PERCENT_MARK, TYPED_MARK, FORMULA_MARK = "\ufdd0\ufdd1\ufdd2\ufdd3"
# The codes that every column has.
EMPTY, NUMBER, PERCENT = range(3)

# 1.234 is a thousand and more where the decimal mark is a comma.
_MAYBE_GROUPED = r"^[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}$"
_NUMBER = rf"^[{NUMBER_MARK}{PERCENT_MARK}]|^\s*[<>≤≥]?\s*[+\-−]?(\d[\d,.'’ ]*|[.,]\d+)([eE][+-]?\d+)?\s*%?\s*$"


@dataclass(frozen=True, eq=False)
class Column:
    """One column of a table.

    Attributes:
        texts: The distinct texts, by their codes.
        codes: One for each row.
        numbers: In a column of values or indices, the number in each row with the code NUMBER or PERCENT.
        retyped: A spreadsheet program may have turned labels into numbers or dates.
        guarded: The file is text, in which an apostrophe keeps a label from becoming a formula.
    """

    header: str
    texts: pl.Series
    codes: Array
    numbers: Array
    retyped: bool = True
    guarded: bool = True

    def text(self, position: int) -> str:
        code = int(self.codes[position])
        if code == PERCENT:
            return f"{100 * self.numbers[position]:.15g}%"
        return cell_text(self.numbers[position].item()) if code == NUMBER else str(self.texts[code])

    def rows(self, chosen: pl.Series | Array) -> Array:
        """A flag for each row, from one for each text."""
        flags = chosen.fill_null(False).to_numpy() if isinstance(chosen, pl.Series) else chosen
        return np.asarray(flags[self.codes]) if flags.any() else np.zeros(len(self.codes), bool)

    def used(self, rows: Array) -> Array:
        """For each text, whether one of these rows holds it."""
        flags = np.zeros(len(self.texts), bool)
        flags[self.codes[rows]] = True
        return flags

    def in_order(self, rows: Array) -> list[int]:
        """The codes in these rows, in the order in which they first appear."""
        return pl.Series(self.codes[rows]).unique(maintain_order=True).to_list()

    def count_numbers(self, rows: Array) -> int:
        numeric = are_numbers(self.texts).copy()
        numeric[[NUMBER, PERCENT]] = True
        return int(numeric[self.codes[rows]].sum())

    def empty(self) -> Array:
        return self.rows(self.texts.str.strip_chars() == "")


class Gatherer:
    """Makes a column of its pieces."""

    def __init__(self, header: str, kind: Kind, from_text: bool = True) -> None:
        self._header, self._kind, self._retyped, self._guarded = header, kind, from_text, from_text
        self._categories = pl.Categories.random()
        # The categories last as long as a series has them.
        self._holder = pl.concat([self._encoded(pl.Series([text])) for text in ("", NUMBER_MARK, PERCENT_MARK)])
        self._codes: list[Array] = [np.zeros(0, np.uint8)]
        self._numbers: list[Array] = [np.zeros(0, np.int32 if kind == "index" else np.float64)]

    def add(self, cells: pl.Series) -> None:
        """Append text or numbers, null where empty."""
        if cells.null_count() == len(cells):
            self._codes.append(np.zeros(len(cells), np.uint8))
            self._numbers.append(np.zeros(len(cells) * (self._kind != "label"), self._numbers[0].dtype))
            return
        marked = cells.dtype == pl.String and _has_marks(cells)
        self._retyped |= marked or cells.dtype != pl.String
        if self._kind == "value":
            self._add_values(cells, marked)
        elif self._kind == "index":
            self._add_indices(unmarked(cells) if marked else cells)
        else:
            texts = unmarked(cells.str.replace(f"(?s)^{FORMULA_MARK}.*", "#FORMULA!")) if marked else cells
            self._add_codes(self._encoded(texts).to_physical().to_numpy())

    def add_repeated(self, labels: pl.Series, positions: Array) -> None:
        """Append the labels at these positions."""
        self.add(labels)
        self._codes[-1] = self._codes[-1][positions]

    def column(self) -> Column:
        codes, self._codes = np.concatenate(self._codes), []
        numbers, self._numbers = np.concatenate(self._numbers), []
        return Column(self._header, self._categories.to_series(), codes, numbers, self._retyped, self._guarded)

    def _add_indices(self, cells: pl.Series) -> None:
        whole = cells.cast(pl.Int32, strict=False)
        plain = whole.is_not_null() & (whole == cells) if cells.dtype.is_float() else whole.is_not_null()
        self._add_numbers(cells, whole, plain.fill_null(False).to_numpy())

    def _add_values(self, cells: pl.Series, marked: bool) -> None:
        if cells.dtype != pl.String:
            numbers = cells.cast(pl.Float64)
            self._add_numbers(cells, numbers, np.isfinite(numbers.to_numpy()))
            return
        stored = percent = np.zeros(len(cells), bool)
        if marked:
            percent = cells.str.starts_with(PERCENT_MARK).fill_null(False).to_numpy()
            stored = percent | cells.str.starts_with(NUMBER_MARK).fill_null(False).to_numpy()
            cells = unmarked(cells)
        points, commas = (cells.str.contains(mark, literal=True).fill_null(False).to_numpy() for mark in ".,")
        numbers = (cells.str.replace(",", ".", literal=True) if commas.any() else cells).cast(pl.Float64, strict=False)
        finite = np.isfinite(numbers.to_numpy())
        plain = finite & ~stored
        # Matching text is slow, and only a number from 1 to 1000 with three decimals can match.
        sizes = np.abs(numbers.to_numpy())
        doubtful = np.flatnonzero(plain & (points | commas) & (sizes >= 1) & (sizes < 1000))
        doubtful = doubtful[np.abs(sizes[doubtful].round(3) - sizes[doubtful]) < 1e-9]
        plain[doubtful] = ~cells.gather(doubtful).str.contains(_MAYBE_GROUPED).to_numpy()
        # One number of each form stays text, as evidence of the column's decimal mark.
        for form in (plain & points, plain & commas, plain & ~points & ~commas):
            plain[form.argmax()] &= not form.any()
        self._add_numbers(cells, numbers, plain | (stored & finite))
        self._codes[-1][percent & finite] = PERCENT

    def _add_numbers(self, cells: pl.Series, numbers: pl.Series, plain: Array) -> None:
        codes = np.full(len(cells), NUMBER, np.uint32)
        others = np.flatnonzero(~plain)
        codes[others] = self._encoded(cells.gather(others)).to_physical().to_numpy()
        self._add_codes(codes)
        self._numbers.append(numbers.fill_null(0).to_numpy(writable=True))

    def _add_codes(self, codes: Array) -> None:
        self._codes.append(codes.astype(np.min_scalar_type(codes.max(initial=0))))

    def _encoded(self, cells: pl.Series) -> pl.Series:
        return cells.cast(pl.String).fill_null("").cast(pl.Categorical(self._categories))


def _has_marks(cells: pl.Series) -> bool:
    """Few texts sort after the marks, so the last one usually tells."""
    return str(cells.max()) >= MARKS[0] and bool(cells.str.contains(f"^[{MARKS}]").any())


def are_numbers(cells: pl.Series) -> Array:
    """Which cells hold a number, in any spelling."""
    if cells.dtype != pl.String:
        return cells.cast(pl.Float64).is_finite().fill_null(False).to_numpy()
    found = np.isfinite(cells.cast(pl.Float64, strict=False).to_numpy())
    if (others := np.flatnonzero(~found & cells.is_not_null().to_numpy())).size:
        found[others] = cells.gather(others).str.contains(_NUMBER).to_numpy()
    return np.asarray(found)


def unmarked(cells: pl.Series) -> pl.Series:
    return cells.str.strip_chars_start(MARKS)


def marked_text(cell: object) -> str | None:
    """A typed cell as readers hand it over."""
    if isinstance(cell, str):
        if cell.startswith(PERCENT_MARK):  # the file may spell 0.1 as 0.10000000000000001
            with suppress(ValueError):
                return PERCENT_MARK + cell_text(float(cell[1:]))
        return cell or None
    return (NUMBER_MARK if type(cell) in (int, float) else TYPED_MARK) + cell_text(cell)


def cell_text(cell: object) -> str:
    """A typed cell as people would write it."""
    if isinstance(cell, str):
        return (marked_text(cell) or "").lstrip(MARKS)
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, datetime):
        return str(cell.date() if cell.time() == time() and cell.tzinfo is None else cell)
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{int(minutes // 60):02}:{int(minutes % 60):02}:{seconds:02g}"
    return cell.isoformat() if isinstance(cell, date | time) else str(cell)
