"""Which row of an axis each text in its column names."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
import polars as pl

from wedge_core import InvalidInputError

from .._labels import Axis
from .._reading import Array, Reading
from .._spellings import Locale, is_untouched, meaning, serial_date, unguard
from .._tables.table import Column
from .._words import name_key, quote

UNKNOWN = -1

# Labels that a spreadsheet program may rewrite: those with a digit first or a month's name, and truth values.
_REWRITABLE = (
    r"(?i)^\s*([+\-−]?[.,]?\d|(true|false)\s*$|(jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec)[a-z]*[-/. ]+\d)"
)
_PLAIN_INTEGER = r"^(0|[1-9][0-9]{0,14})$"


def index_header(axis: Axis) -> str:
    """The header that says that a column holds indices, although the axis has labels."""
    return f"{axis.name}_index"


def read_indices(cells: pl.Series) -> Array:
    """Whole numbers, also when written as `3.0` or ` 3`. The smallest int64 stands for anything else."""
    whole = cells.cast(pl.Int64, strict=False) if cells.dtype == pl.String or cells.dtype.is_integer() else None
    if whole is None or whole.null_count() > cells.null_count():
        text = cells.cast(pl.String).str.normalize("NFKC").str.strip_chars()
        whole = text.str.replace(r"[.,]0{0,2}$|\.0{4,}$", "").cast(pl.Int64, strict=False)
    return whole.fill_null(np.iinfo(np.int64).min).to_numpy()


def index_problem(axis: Axis, text: str, base: int) -> str:
    """Why `text` is no index of the axis."""
    problem = (
        f"{quote(text)} is not an index of axis {quote(axis.name)}, which runs from {base} to {axis.size - 1 + base}."
    )
    other = 1 - base
    off_by_one = text.strip() == str(axis.size if other else 0)
    return problem + (f" If the file counts from {other}, give index_base={other}." if off_by_one else " Correct it.")


@dataclass(frozen=True, kw_only=True, eq=False)
class Matcher:
    """Matches the distinct texts of one column with the labels of its axis.

    Attributes:
        needed: For each text, whether a row with a value holds it. Only these must match.
        place: Names the first such row, given the positions of some texts.
    """

    axis: Axis
    column: Column
    texts: Sequence[str]
    needed: Array
    place: Callable[[Array], tuple[str, str]]
    reading: Reading

    def indices(self) -> Array:
        """The index for each text, or UNKNOWN."""
        options = self.reading.options
        found = np.array([self._exact(text) for text in self.texts], np.int64)
        if options.labels is None and self.column.retyped:
            self._check_rewritten(found)
        if (found == UNKNOWN).any():
            found = self._respelled(found)
        unknown = self.needed & (found == UNKNOWN)
        if not unknown.any():
            return found
        place, text = self.place(unknown)
        base = options.index_base or 0
        numbers = read_indices(pl.Series(self.texts, dtype=pl.String))
        valid = (numbers >= base) & (numbers < self.axis.size + base)
        advice = ""
        if options.labels is None and valid[self.needed].all():
            if (found[self.needed] == UNKNOWN).all():
                self.reading.account.index_base = base
                self.reading.note(f"Column {quote(self.column.header)} was read as indices from {base}, not as labels.")
                return np.where(valid, numbers - base, UNKNOWN)
            advice = " If the column holds indices, give labels=false."
        elif options.labels is None and (numbers[self.needed] >= 0).all() and not (found != UNKNOWN).any():
            place, text = self.place(self.needed & ~valid)
            advice = f" Also, {index_problem(self.axis, text, base)}"
        raise InvalidInputError(f"{place}: {self.axis.unknown(text)}{advice}")

    def _exact(self, text: str) -> int:
        index = self.axis.find(unguard(text.strip()))
        index = self.axis.find(text) if index is None else index
        return UNKNOWN if index is None else index

    def _check_rewritten(self, found: Array) -> None:
        """Refuse a `7` that may have been the label `007` before a spreadsheet program saved the file."""
        rewritable = self._rewritable()
        if rewritable["label"].str.contains(_PLAIN_INTEGER).all() or any(map(is_untouched, self.texts)):
            return
        present = set(found.tolist())
        groups = [group for group in self._by_meaning(self._locales()[0]).values() if len(group) > 1]
        if any(len(present.intersection(group)) > 1 for group in groups):
            return
        rivals = {index: group for group in groups for index in group}
        if (doubtful := self.needed & np.isin(found, list(rivals))).any():
            place, text = self.place(doubtful)
            first, second = self._quoted(rivals[self._exact(text)])
            raise InvalidInputError(
                f"{place}: {quote(text)} may be the label {first} or {second}, since spreadsheet programs save both "
                "alike. Use the xlsx worksheet, or give labels=true if the labels are spelled as they should be."
            )

    def _respelled(self, exact: Array) -> Array:
        """Also match the texts that mean the same number or date as a label, under one locale for the column."""
        if not len(self._rewritable()):
            return exact
        tries = {}
        for locale in self._locales():
            labels, found = self._by_meaning(locale), exact.copy()
            for position in np.flatnonzero(exact == UNKNOWN).tolist():
                sense = meaning(unguard(self.texts[position].strip()), locale)
                group = labels.get(sense) or labels.get(serial_date(sense)) or [UNKNOWN]
                if len(group) > 1 and self.needed[position]:
                    place, text = self.place(np.arange(len(exact)) == position)
                    first, second = self._quoted(group)
                    raise InvalidInputError(
                        f"{place}: {quote(text)} may be the label {first} or {second}. Write it exactly, as text."
                    )
                found[position] = group[0]
            tries[locale] = found
        # Rows without a value count too: the unfilled part of a worksheet shows how dates are written.
        scores = {
            key: ((found != UNKNOWN)[self.needed].sum(), (found != UNKNOWN).sum()) for key, found in tries.items()
        }
        best = max(scores, key=scores.__getitem__)
        for locale, found in tries.items():
            differ = self.needed & (found != tries[best]) & (found != UNKNOWN) & (tries[best] != UNKNOWN)
            if scores[locale] == scores[best] and differ.any():
                place, text = self.place(differ)
                position = self.texts.index(text)
                first, second = self._quoted([tries[best][position], found[position]])
                option = "date_order" if locale.decimal == best.decimal else "decimal"
                raise InvalidInputError(
                    f"{place}: {quote(text)} is the label {first} with {option}={getattr(best, option)}, "
                    f"and {second} with {option}={getattr(locale, option)}. Give one of the two."
                )
        return tries[best]

    def _locales(self) -> list[Locale]:
        """The locales that the options allow, and that could make a difference to these texts."""
        options, joined = self.reading.options, "\n".join(self.texts)
        decimals = ["point", "comma"] if re.search(r"[.,]\d{3}", joined) else ["point"]
        orders = ["dmy", "mdy"] if re.search(r"[-/ ]", joined) else ["dmy"]
        pairs = product(
            [options.decimal] if options.decimal else decimals, [options.date_order] if options.date_order else orders
        )
        return [Locale(*pair) for pair in pairs]

    def _rewritable(self) -> pl.DataFrame:
        labels = pl.DataFrame({"label": pl.Series(self.axis.labels, dtype=pl.String)})
        return labels.with_row_index().filter(pl.col("label").str.contains(_REWRITABLE))

    def _by_meaning(self, locale: Locale) -> dict[Hashable, list[int]]:
        groups: dict[Hashable, list[int]] = defaultdict(list)
        for index, label in self._rewritable().iter_rows():
            if (sense := meaning(label, locale)) is not None:
                groups[sense].append(index)
        return dict(groups)

    def _quoted(self, indices: Sequence[int]) -> list[str]:
        return [quote(str(label)) for label in self.axis.labels_at(indices[:2])]


def holds_indices(axis: Axis, column: Column, reading: Reading) -> bool:
    """Whether the axis, the header or the options say that the column holds indices."""
    marked = reading.options.labels is None and name_key(column.header) == name_key(index_header(axis))
    return axis.labels is None or reading.options.labels is False or marked
