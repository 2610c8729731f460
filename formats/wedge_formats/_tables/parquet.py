"""Tables in Parquet files. What a page unpacks to is not known beforehand, so a service reads them under a cap."""

import io
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime

import polars as pl

from wedge_core import InvalidInputError

from .._reading import Content, Reading
from .._words import quote
from .columns import TYPED_MARK, cell_text, marked_text
from .headers import HEADER_ROWS, Wanted, as_header
from .table import PIECE_CELLS, Sheet


def read(content: Content, wanted: Wanted, reading: Reading) -> Iterator[Sheet]:
    """Rows are numbered from 1, as there is no header row."""
    # Arrow allows a zone such as +05:30. Polars can read it, but has no argument that lets it through.
    os.environ.setdefault("POLARS_IGNORE_TIMEZONE_PARSE_ERROR", "1")
    with _damage():
        file = pl.scan_parquet(io.BytesIO(content) if isinstance(content, bytes) else content, glob=False)
        schema = file.collect_schema()
        height = int(file.select(pl.len()).collect().item())
        reading.check_rows(height)
        top = [schema.names()]
        if not as_header(0, top[0], wanted).complete:
            # A sheet with a title that was converted as it was has its header among the rows.
            texts = [
                (pl.nth(n) if kind == pl.String else pl.lit(None)).alias(str(n))
                for n, kind in enumerate(schema.dtypes())
            ]
            top += [[cell or "" for cell in row] for row in file.head(HEADER_ROWS).select(texts).collect().iter_rows()]

    def pieces(row: int, positions: Sequence[int]) -> Iterator[pl.DataFrame]:
        for name in (top[0][position] for position in positions):
            if (kind := schema[name]).is_nested() or kind == pl.Binary:
                raise InvalidInputError(f"Column {quote(name)} holds {kind}. Store text, numbers or dates.")
        step, size = 2 * PIECE_CELLS // len(positions) + 1, 0
        for start in range(row, height, step):
            with _damage():
                piece = file.select(pl.nth(positions)).slice(start, step).collect()
                reading.check_bytes(size := size + int(piece.estimated_size()))
                piece = pl.DataFrame([_cells(column.alias(str(n))) for n, column in enumerate(piece)])
            yield piece

    yield Sheet(top=top, pieces=pieces, first_row=0, typed=True)


def write(frame: pl.DataFrame) -> bytes:
    file = io.BytesIO()
    # Cast under plain names, since Polars takes a name such as ^a.*$ for a pattern.
    plain = pl.DataFrame([column.alias(str(position)) for position, column in enumerate(frame)])
    plain = plain.cast({pl.Enum: pl.String, pl.Int32: pl.Int64})
    plain.columns = frame.columns
    plain.write_parquet(file)
    return file.getvalue()


def _cells(cells: pl.Series) -> pl.Series:
    if cells.dtype.is_numeric():
        return cells
    if cells.dtype.is_temporal() or cells.dtype == pl.Boolean:
        distinct = cells.drop_nulls().unique()
        texts = pl.Series(_texts(distinct), dtype=pl.String)
        return cells.to_physical().replace_strict(distinct.to_physical(), texts, default=None, return_dtype=pl.String)
    return cells.cast(pl.String)


def _texts(cells: pl.Series) -> list[str | None]:
    """Python's times end at microseconds, so nanoseconds are written apart."""
    if cells.dtype != pl.Time and getattr(cells.dtype, "time_unit", None) != "ns":
        return [marked_text(cell) for cell in cells]
    counts = cells.to_physical()
    fractions = (counts % 10**9).zip_with(counts % 1000 != 0, pl.zeros(len(cells), pl.Int64, eager=True))
    return [
        _with_nanoseconds(cell, fraction) if fraction else marked_text(cell)
        for cell, fraction in zip((counts - fractions).cast(cells.dtype), fractions, strict=True)
    ]


def _with_nanoseconds(whole_seconds: object, nanoseconds: int) -> str:
    text = str(whole_seconds) if isinstance(whole_seconds, datetime) else cell_text(whole_seconds)
    return TYPED_MARK + re.sub(r"(:\d\d:\d\d)", rf"\1.{nanoseconds:09}", text, count=1)


@contextmanager
def _damage() -> Iterator[None]:
    try:
        yield
    except InvalidInputError:
        raise
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError, OverflowError, ValueError) as error:
        cause = str(error).partition("\n")[0]
        raise InvalidInputError(
            f"The Parquet file cannot be read ({cause}). Check the format option, or write it again."
        ) from None
