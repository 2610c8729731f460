"""Numbers as they are written with a decimal point and with a decimal comma."""

import re

import polars as pl

_MINUS_SIGNS = "[−–]"
_MARKS = {"point": (".", ","), "comma": (",", ".")}


def _pattern(mark: str, group: str) -> str:
    # The second form is the Indian grouping, 12,34,567.
    grouped = rf"[1-9][0-9]{{0,2}}(?:[{group} '’][0-9]{{3}})+|[1-9][0-9]?(?:,[0-9]{{2}})+,[0-9]{{3}}"
    whole = grouped if group == "," else grouped.partition("|")[0]
    return rf"^[+-]?(?:(?:[0-9]+|{whole})(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][+-]?[0-9]{{1,4}})?$"


_PATTERNS = {decimal: _pattern(*marks) for decimal, marks in _MARKS.items()}


def plain_number(text: str, decimal: str) -> str | None:
    """The number in the form that `float` reads, or None if the text is no number with this decimal mark."""
    text = re.sub(_MINUS_SIGNS, "-", text)
    mark, group = _MARKS[decimal]
    return re.sub(f"[{group} '’]", "", text).replace(mark, ".") if re.match(_PATTERNS[decimal], text) else None


def read_number(text: str) -> float | None:
    """The number that the text spells with a decimal point, or else with a decimal comma."""
    plain = plain_number(text.strip(), "point") or plain_number(text.strip(), "comma")
    return None if plain is None else float(plain)


def read_numbers(texts: pl.Series, decimal: str) -> pl.Series:
    """`plain_number` for a whole column, as floats."""
    mark, group = _MARKS[decimal]
    text = pl.first().str.replace_all(_MINUS_SIGNS, "-")
    number = text.str.replace_all(f"[{group} '’]", "").str.replace(mark, ".", literal=True)
    number = pl.when(text.str.contains(_PATTERNS[decimal])).then(number.cast(pl.Float64, strict=False))
    return texts.to_frame().lazy().select(number).collect().to_series()
