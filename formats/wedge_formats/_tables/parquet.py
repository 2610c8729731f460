"""Long tables in Parquet files."""

import io
from itertools import chain

import polars as pl

from wedge_core import InvalidInputError

from .._reading import Reading
from .._words import quote
from .table import HEADER_ROWS, Column, Table, Wanted, cell_text, find_header
from .thrift import parquet_size


def read(content: bytes, wanted: Wanted, reading: Reading) -> Table:
    """Rows are numbered from 1, as there is no header row."""
    size, rows = parquet_size(content)
    reading.check_rows(rows)
    reading.check_bytes(size)
    try:
        file = pl.scan_parquet(io.BytesIO(content))
        schema = file.collect_schema()
        names = schema.names()
        header = find_header([names], wanted)
        if not header.complete:
            # A sheet with a title that was converted as it was has its header among the rows.
            texts = [
                pl.nth(n) if kind == pl.String else pl.lit(None).alias(name)
                for n, (name, kind) in enumerate(schema.items())
            ]
            top = file.head(HEADER_ROWS).select(texts).collect().iter_rows()
            lower = find_header(chain([names], ([cell or "" for cell in row] for row in top)), wanted)
            header = lower if lower.complete else header
        positions = header.columns(wanted)
        for position in positions:
            if (kind := schema[names[position]]).is_nested() or kind == pl.Binary:
                raise InvalidInputError(f"Column {quote(names[position])} holds {kind}. Store text, numbers or dates.")
        frame = file.select(pl.nth(positions)).slice(header.row, rows).collect()
        columns = [_column(header.cells[position], cells) for position, cells in zip(positions, frame, strict=True)]
    except InvalidInputError:
        raise
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError, OverflowError, ValueError) as error:
        cause = str(error).partition("\n")[0]
        raise InvalidInputError(f"The Parquet file cannot be read ({cause}). Write it again.") from None
    return Table(columns, header.row + 1)


def write(frame: pl.DataFrame) -> bytes:
    file = io.BytesIO()
    frame.cast({pl.Enum: pl.String, pl.Int32: pl.Int64}).write_parquet(file)
    return file.getvalue()


def _column(header: str, cells: pl.Series) -> Column:
    kind = cells.dtype
    if kind.is_numeric():
        return Column(header, cells)
    if kind.is_temporal() or kind == pl.Boolean:
        distinct = cells.drop_nulls().unique()
        texts = pl.Series([cell_text(cell) for cell in distinct], dtype=pl.String)
        return Column(header, cells.replace_strict(distinct, texts, default=None, return_dtype=pl.String))
    return Column(header, cells.cast(pl.String), retyped=False)
