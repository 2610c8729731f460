"""Which row of an axis each text in its column names."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
import polars as pl

from wedge_core import InvalidInputError

from .._labels import Axis
from .._reading import Array, Reading
from .._spellings import Locale, Quantity, find_sense, is_untouched, sense, unguard
from .._words import quote

UNKNOWN = -1


def index_header(axis: Axis) -> str:
    """The header that says that a column holds indices, although the axis has labels."""
    return f"{axis.name}_index"


def read_indices(texts: pl.Series) -> Array:
    """Whole numbers, also when written as `3.0` or ` 3`. The smallest int64 stands for anything else."""
    digits = texts.str.normalize("NFKC").str.strip_chars().str.replace(r"[.,]0{0,2}$|\.0{4,}$", "")
    return digits.cast(pl.Int64, strict=False).fill_null(np.iinfo(np.int64).min).to_numpy()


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
        retyped: A spreadsheet program may have turned labels into numbers or dates.
        guarded: An apostrophe before a formula is more likely a guard than a part of the label.
        place: Names the first such row, and gives its text, given flags for some texts.
    """

    axis: Axis
    texts: Sequence[str]
    needed: Array
    retyped: bool
    guarded: bool
    place: Callable[[Array], tuple[str, str]]
    reading: Reading

    def indices(self) -> Array:
        """The index for each text, or UNKNOWN."""
        found = np.array([self._exact(text) for text in self.texts], np.int32)
        if self.reading.options.labels is None and self.retyped:
            self._check_rewritten(found)
        return self._respelled(found) if (found == UNKNOWN).any() else found

    def _exact(self, text: str) -> int:
        first, second = (unguard(text.strip()), text) if self.guarded else (text, unguard(text.strip()))
        index = self.axis.find(first)
        index = self.axis.find(second) if index is None else index
        return UNKNOWN if index is None else index

    def _check_rewritten(self, found: Array) -> None:
        """Refuse a `7` that may have been the label `007` before a spreadsheet program saved the file."""
        plain = pl.Series(self.axis.labels, dtype=pl.String).str.contains(r"^(0|[1-9][0-9]{0,14}|\pL+\d*)$")
        if plain.all() or any(map(is_untouched, self.texts)):
            return
        present = set(found.tolist())
        senses = self.axis.senses(self._locales()[0])
        groups = [group for meant, group in senses.items() if len(group) > 1 and not isinstance(meant, Quantity)]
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
        tries = {}
        for locale in self._locales():
            found = exact.copy()
            for position in np.flatnonzero(exact == UNKNOWN).tolist():
                meant = sense(unguard(self.texts[position].strip()), locale)
                group = (meant is not None and find_sense(self.axis.senses(locale), meant)) or [UNKNOWN]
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

    def _quoted(self, indices: Sequence[int]) -> list[str]:
        return [quote(str(label)) for label in self.axis.labels_at(indices[:2])]
