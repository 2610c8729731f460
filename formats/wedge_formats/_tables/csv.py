"""Tables as text, with commas, semicolons, tabs, bars or spaces between the columns."""

import codecs
import csv
import io
import re
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import chain, islice
from typing import Literal

import polars as pl

from wedge_core import InvalidInputError

from .._numbers import read_number
from .._reading import Content, Reading
from .._spellings import guard
from .._text import text_blocks
from .._words import quote
from .headers import HEADER_ROWS, Wanted
from .spaces import Splitter, may_be_spaced
from .table import PIECE_CELLS, Sheet

# A `sep=;` line needs no rule of its own: it is one more row above the header.
_SEPARATORS = ",;\t|"
_DECIMALS: dict[str, Literal["point", "comma"]] = {",": "point", ";": "comma"}
# The start of the file, in which the header is sought.
_HEAD_BYTES = 2**20


def read(content: Content, wanted: Wanted, reading: Reading) -> Iterator[Sheet]:
    """The file under each separator. The right one is that under which a row names the wanted columns."""
    blocks = text_blocks(content, reading, wanted.known)
    first = next(blocks)

    def pieces(
        separator: str, top: list[list[str]], ends: list[int], row: int, positions: Sequence[int]
    ) -> Iterator[pl.DataFrame]:
        body = _counted(chain([first[ends[row] :]], blocks), reading)
        return _parse(body, separator, max(len(top[row]), max(positions) + 1), positions, row + 2)

    for separator in _SEPARATORS:
        top, ends = _top(first, separator, csv.QUOTE_MINIMAL)
        # A title with an unclosed quote would swallow the header, so then quotes count as text.
        if _has_unclosed_quote(first, separator, top):
            yield Sheet(top=top, pieces=partial(pieces, separator, top, ends), decimal=_DECIMALS.get(separator))
            top, ends = _top(first, separator, csv.QUOTE_NONE)
        _head_row_names(top, quoted=first.startswith(b'"'))
        yield Sheet(top=top, pieces=partial(pieces, separator, top, ends), decimal=_DECIMALS.get(separator))
    lines = first[:_HEAD_BYTES].decode(errors="replace").split("\n")[:HEADER_ROWS]
    if may_be_spaced(lines):
        splitter = Splitter(lines)
        top = [splitter.split(line) or splitter.words(line) for line in lines]
        _head_row_names(top, quoted=first.startswith(b'"'))
        yield Sheet(top=top, pieces=partial(_spaced, splitter, top, _counted(chain([first], blocks), reading)))


def _top(block: bytes, separator: str, quoting: Literal[0, 3]) -> tuple[list[list[str]], list[int]]:
    """The first rows, and where each ends."""
    file, top, ends = io.BytesIO(block[:_HEAD_BYTES]), [], []
    lines = (line.decode(errors="replace") for line in file)
    with suppress(csv.Error):
        for row in islice(csv.reader(lines, delimiter=separator, skipinitialspace=True, quoting=quoting), HEADER_ROWS):
            top.append(row)
            ends.append(file.tell())
    return top, ends


def _has_unclosed_quote(block: bytes, separator: str, top: Sequence[Sequence[str]]) -> bool:
    if top and not any("\n" in cell for row in top for cell in row) and len(block) < csv.field_size_limit():
        return False
    lines = (line.decode(errors="replace") for line in io.BytesIO(block[:_HEAD_BYTES]))
    try:
        deque(islice(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True), HEADER_ROWS), 0)
    except csv.Error:
        return True
    return False


def _head_row_names(top: list[list[str]], *, quoted: bool) -> None:
    """R's write.table gives the column of row names no header. Give it an empty one."""
    header, *body = [row for row in top if len(row) > 1 and not row[0].startswith("#")] or [[]]
    if len(body) < 2 or not all(header) or any(len(row) != len(header) + 1 for row in body):
        return
    names = [row[0] for row in body]
    if len(set(names)) < len(names):
        return
    is_quoted_frame = quoted and names == [str(number + 1) for number in range(len(names))]
    are_numbers = all(read_number(cell) is not None for cell in header)
    are_alike = len({bool(re.search(r"\d", cell)) for cell in header}) == 1
    # Unquoted decimal commas add a cell too, but leave only whole numbers.
    has_fractions = any("." in cell or "," in cell for row in body for cell in row[1:])
    ends_in_values = any(read_number(row[-1]) is not None or (quoted and row[-1]) for row in body)
    ends_unmeasured = are_numbers and read_number(names[0]) is None and not any(row[-1] for row in body)
    lacks_corner = are_numbers or is_quoted_frame or (are_alike and (quoted or has_fractions))
    if (lacks_corner and ends_in_values) or ends_unmeasured:
        header.insert(0, "")


def _spaced(
    splitter: Splitter, top: Sequence[Sequence[str]], blocks: Iterator[bytes], row: int, positions: Sequence[int]
) -> Iterator[pl.DataFrame]:
    lines = (line for block in blocks for line in io.StringIO(block.decode()))
    numbered, width = islice(enumerate(lines, 1), row + 1, None), max(len(top[row]), max(positions) + 1)
    while piece := list(islice(numbered, PIECE_CELLS // (4 * width) + 1)):
        rows = []
        for number, line in piece:
            if (cells := splitter.split(line)) is None or len(cells) > width:
                raise InvalidInputError(
                    f"Row {number} has another number of cells than the others, and its spaces do not tell their "
                    "columns. Write NA where there is no value, or separate the cells with commas."
                )
            rows.append(cells)
        yield _frame(rows, positions)


def _frame(rows: Sequence[Sequence[str]], positions: Sequence[int]) -> pl.DataFrame:
    cells = {str(at): [row[at] or None if at < len(row) else None for row in rows] for at in positions}
    return pl.DataFrame(cells, dict.fromkeys(cells, pl.String))


def write(frame: pl.DataFrame, separator: str = ",") -> bytes:
    """UTF-8, marked as such where Excel would otherwise take it for a code page. Formulas are made text."""
    # Columns go by their positions meanwhile, since Polars takes a name such as ^a.*$ for a pattern.
    headers = {str(position): guard(name) for position, name in enumerate(frame.columns)}
    frame = pl.DataFrame([column.alias(position) for position, column in zip(headers, frame, strict=True)])
    labels = {
        column.name: pl.Series([guard(label) or None for label in column.dtype.categories], dtype=pl.String)
        for column in frame
        if isinstance(column.dtype, pl.Enum)
    }
    file, marked = io.BytesIO(), not all(name.isascii() for name in headers.values())
    for name, texts in labels.items():
        marked |= not "".join(texts.gather(frame[name].to_physical().unique()).drop_nulls()).isascii()
    file.write(codecs.BOM_UTF8 * marked)
    step = PIECE_CELLS // frame.width + 1
    for start in range(0, max(frame.height, 1), step):
        piece = frame.slice(start, step)
        piece = piece.with_columns(
            texts.gather(piece[name].to_physical()).alias(name) for name, texts in labels.items()
        )
        piece.columns = list(headers.values())
        piece.write_csv(file, separator=separator, include_header=not start)
    return file.getvalue()


def _counted(blocks: Iterator[bytes], reading: Reading) -> Iterator[bytes]:
    lines = 0
    for block in blocks:
        reading.check_rows(lines := lines + block.count(b"\n"))
        yield block


def _parse(
    blocks: Iterator[bytes], separator: str, width: int, positions: Sequence[int], number: int
) -> Iterator[pl.DataFrame]:
    """The cells at these positions. The first row has this number."""
    for block in blocks:
        if (frame := _parse_regular(block, separator, width)) is not None:
            number += frame.height
            yield frame.select(pl.nth(positions))
            continue
        records = _records(block, blocks, separator, width, number)
        while rows := list(islice(records, PIECE_CELLS // (4 * len(positions)) + 1)):
            number += len(rows)
            yield _frame(rows, positions)


def _parse_regular(block: bytes, separator: str, width: int) -> pl.DataFrame | None:
    """All columns, if the rows follow RFC 4180."""
    if block.count(b"\n") * width > max(len(block), PIECE_CELLS):
        return None  # Polars would fill up short rows at 16 bytes a cell
    if b'"' in block and (
        block.count(b'"') % 2 or re.search(rb'(?:^|[%b]) +"' % separator.encode(), block, re.MULTILINE)
    ):
        return None
    # Polars unpacks whatever begins like a compressed stream, so it gets a first line of ours.
    names = [str(position) for position in range(width)]
    source = b"".join([separator.join(names).encode(), b"\n", block])
    try:
        return pl.read_csv(source, separator=separator, schema=dict.fromkeys(names, pl.String))
    except pl.exceptions.PolarsError:
        return None


def _records(block: bytes, later: Iterator[bytes], separator: str, width: int, number: int) -> Iterator[list[str]]:
    """Rows with stray quotes, spaces around quotes or extra separators, until a row and a block end together."""
    waiting: deque[str] = deque()

    def lines() -> Iterator[str]:
        for own in chain([block], later):
            text = re.sub(rf'(?<=[^"{separator}\s]") +(?=[{separator}\r\n]|$)', "", own.decode())
            waiting.extend(io.StringIO(text, newline=""))
            while waiting:
                yield waiting.popleft()

    try:
        for record in csv.reader(lines(), delimiter=separator, skipinitialspace=True, strict=True):
            if extra := next((cell for cell in record[width:] if cell.strip()), None):
                raise InvalidInputError(
                    f"Row {number} has more cells than the {width} of the header: {quote(extra)} has no column. "
                    f"Put a number or label that holds {quote(separator)} in double quotes, or name the column."
                )
            yield record
            number += 1
            if not waiting:
                return
    except csv.Error as error:
        raise InvalidInputError(
            f"Row {number} has a double quote that is not closed where its cell ends ({error}). "
            "Close it, and write a quote inside a quoted cell twice."
        ) from None
