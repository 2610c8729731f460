"""Long tables as text, with commas, semicolons, tabs or bars between the columns."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

import numpy as np
import polars as pl

from wedge_core import InvalidInputError

from .._reading import Reading
from .._spellings import guard
from .._text import read_text
from .._words import quote
from .table import HEADER_ROWS, Column, Header, Table, Wanted, find_header

# A `sep=;` line needs no rule of its own: it is one more row above the header.
_SEPARATORS = ",;\t|"
# The start of the file, in which the header is sought.
_HEAD_BYTES = 2**20
# What Polars spends on a text cell, even an empty one.
_CELL_BYTES = 16


def read(content: bytes, wanted: Wanted, reading: Reading) -> Table:
    """The separator is the one under which a row names the wanted columns."""
    text = read_text(content, reading, wanted.known)
    separator, header, start = _find_header(text, wanted)
    positions = header.columns(wanted)
    lines = int(np.count_nonzero(np.frombuffer(text, np.uint8)[start:] == ord("\n")))
    reading.check_rows(lines)
    cells = None
    if lines * len(header.cells) * _CELL_BYTES <= max(reading.max_bytes, _CELL_BYTES * len(text)):
        cells = _parse_regular(text, start, separator, len(header.cells), positions)
    if cells is None:
        cells = _parse_irregular(text[start:].decode(), separator, header, positions)
    columns = [Column(header.cells[position], series) for position, series in zip(positions, cells, strict=True)]
    return Table(columns, header.row + 2, "point" if separator == "," else "comma" if separator == ";" else None)


def write(frame: pl.DataFrame, separator: str = ",") -> bytes:
    """UTF-8, marked as such where Excel would otherwise take it for a code page. Formulas are made text."""
    for name in frame.select(pl.col(pl.Enum)).columns:
        labels = frame[name].dtype.categories  # type: ignore[attr-defined]
        guarded = pl.Series([guard(label) or None for label in labels], dtype=pl.String)
        frame = frame.with_columns(guarded.gather(frame[name].to_physical()).alias(name))
    file = io.BytesIO()
    frame.rename(guard).write_csv(file, separator=separator)
    content = file.getvalue()
    return content if content.isascii() else codecs.BOM_UTF8 + content


def _find_header(text: bytes, wanted: Wanted) -> tuple[str, Header, int]:
    """The separator, the header, and the offset of the row after it."""
    head = text[:_HEAD_BYTES]
    tries = []
    # A title with an unclosed quote would swallow the header, so the last resort takes quotes for text.
    for quoting in (csv.QUOTE_MINIMAL, csv.QUOTE_NONE):
        for separator in _SEPARATORS:
            file = io.BytesIO(head)
            lines = (line.decode(errors="replace") for line in file)
            records = csv.reader(lines, delimiter=separator, skipinitialspace=True, quoting=quoting)
            with suppress(csv.Error):
                header = find_header(islice(records, HEADER_ROWS), wanted)
                tries.append((separator, header, file.tell()))
                if header.complete:
                    return tries[-1]
    if not tries:
        raise InvalidInputError("The file does not begin like a table. Check the format option.")
    return max(tries, key=lambda attempt: attempt[1].likeness)


def _parse_regular(text: bytes, start: int, separator: str, width: int, positions: list[int]) -> list[pl.Series] | None:
    """The columns, if the rows follow RFC 4180."""
    if b'"' in text and re.search(rb'(?:^|[%b]) +"' % separator.encode(), text, re.MULTILINE):
        return None
    # Polars unpacks whatever begins like a compressed stream, so it gets a first line of ours.
    names = [str(position) for position in range(width)]
    source = b"".join([separator.join(names).encode(), b"\n", memoryview(text)[start:]])
    try:
        frame = pl.read_csv(source, separator=separator, schema=dict.fromkeys(names, pl.String))
    except pl.exceptions.PolarsError:
        return None
    return [frame.to_series(position) for position in positions]


def _parse_irregular(body: str, separator: str, header: Header, positions: list[int]) -> list[pl.Series]:
    """The columns of rows with stray quotes, spaces around quotes or extra separators."""
    width = len(header.cells)
    columns: list[list[str | None]] = [[] for _ in positions]
    for number, record in _records(body, separator, header.row + 2):
        if extra := next((cell for cell in record[width:] if cell.strip()), None):
            raise InvalidInputError(
                f"Row {number} has more cells than the {width} of the header: {quote(extra)} has no column. "
                f"Put a number or label that holds {quote(separator)} in double quotes, or name the column."
            )
        for column, position in zip(columns, positions, strict=True):
            column.append(record[position] or None if position < len(record) else None)
    return [pl.Series(column, dtype=pl.String) for column in columns]


def _records(body: str, separator: str, number: int) -> Iterator[tuple[int, list[str]]]:
    body = re.sub(rf'(?<=[^"{separator}\s]") +(?=[{separator}\r\n]|$)', "", body)
    try:
        for record in csv.reader(
            io.StringIO(body, newline=""), delimiter=separator, skipinitialspace=True, strict=True
        ):
            yield number, record
            number += 1
    except csv.Error as error:
        raise InvalidInputError(
            f"Row {number} has a double quote that is not closed where its cell ends ({error}). "
            "Close it, and write a quote inside a quoted cell twice."
        ) from None
