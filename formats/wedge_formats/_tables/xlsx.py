"""Long tables in Excel workbooks."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import polars as pl
import xlsxwriter
from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from wedge_core import InvalidInputError, LimitError

from .._reading import Reading
from .._words import name_key, nearest, quote
from .table import HEADER_ROWS, Column, Header, Table, Wanted, cell_text, find_header
from .workbooks import vetted

# Excel's own limits: rows below a header, and characters in a cell.
_MAX_ROWS, _MAX_TEXT = 2**20 - 1, 32_767
# Column widths, in characters.
_NARROWEST, _WIDEST = 12, 50


def read(content: bytes, wanted: Wanted, reading: Reading) -> Table:
    """The table on the sheet that the options name, or on the only visible one that has the wanted columns."""
    workbook = vetted(content, reading)
    with _damage():
        sheet, header = _find_sheet(CalamineWorkbook.from_filelike(io.BytesIO(workbook)), wanted, reading)
        positions = header.columns(wanted)
        reading.check_rows(sheet.height - 1)
        grid: list[list[Any]] = sheet.to_python(skip_empty_area=False)
        merged = sheet.merged_cell_ranges or []
    first = header.row + 1
    columns = []
    for position in positions:
        cells = [row[position] for row in grid]
        if not (wanted.has_values and position == positions[-1]):
            # A label that is merged over several rows shows in all of them. A merged value is one measurement.
            for (top, left), (bottom, _) in merged:
                if left == position and first <= top < len(cells):
                    cells[top : bottom + 1] = [cells[top]] * len(cells[top : bottom + 1])
        columns.append(_column(header.cells[position], cells[first:]))
    return Table(columns, first + 1)


def write(frame: pl.DataFrame) -> bytes:
    """One sheet. Labels are cells of type text in columns of format text, so that no editing makes them numbers."""
    if frame.height > _MAX_ROWS:
        raise LimitError(f"A sheet holds {_MAX_ROWS:,} rows, not {frame.height:,}. Give format=csv or format=parquet.")
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"constant_memory": True, "nan_inf_to_errors": True}) as workbook:
        sheet = workbook.add_worksheet("cells")
        bold, text = workbook.add_format({"bold": True}), workbook.add_format({"num_format": "@"})
        sheet.freeze_panes(1, 0)
        for position, column in enumerate(frame):
            labels = column.dtype.categories if isinstance(column.dtype, pl.Enum) else None
            longest = max(len(column.name), 0 if labels is None else max(map(len, labels)))
            if longest > _MAX_TEXT:
                raise LimitError(f"Column {quote(column.name)} has text too long for a sheet. Give format=csv.")
            width = min(max(longest + 2, _NARROWEST), _WIDEST)
            sheet.set_column(position, position, width, None if labels is None else text)
            _write_text(sheet, 0, position, column.name, bold)
        for number, row in enumerate(frame.iter_rows(), 1):
            for position, cell in enumerate(row):
                if isinstance(cell, str):
                    _write_text(sheet, number, position, cell, text)
                elif cell is not None:
                    sheet.write_number(number, position, cell)
    return file.getvalue()


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter takes such a string for its own markup, and would copy it into the file unescaped.
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], style)
    else:
        sheet.write_string(row, column, text, style)


def _find_sheet(workbook: CalamineWorkbook, wanted: Wanted, reading: Reading) -> tuple[CalamineSheet, Header]:
    sheets = [sheet for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if not sheets:
        raise InvalidInputError("The workbook has no sheet with cells.")
    every = [sheet.name for sheet in sheets]
    if (chosen := reading.options.sheet) is None:
        names = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible] or every
    else:
        names = [chosen] if chosen in every else [name for name in every if name_key(name) == name_key(chosen)]
        if not names:
            raise InvalidInputError(
                f"sheet: none is named {quote(chosen)}. The nearest is {quote(nearest(chosen, every))}."
            )
    best: tuple[CalamineSheet, Header] | None = None
    for name in names:
        sheet = workbook.get_sheet_by_name(name)
        top = sheet.to_python(skip_empty_area=False, nrows=HEADER_ROWS)
        header = find_header(([cell_text(cell) for cell in row] for row in top), wanted)
        if best and best[1].complete and header.complete:
            raise InvalidInputError(
                f"The sheets {quote(best[0].name)} and {quote(name)} both have these columns. Give the sheet option."
            )
        if best is None or header.likeness > best[1].likeness:
            best = sheet, header
    assert best is not None
    if len(every) > 1 and chosen is None:
        reading.note(f"Of {len(every)} sheets, {quote(best[0].name)} was read.")
    return best


def _column(header: str, cells: Sequence[object]) -> Column:
    texts = pl.Series([(cell if type(cell) is str else cell_text(cell)) or None for cell in cells], dtype=pl.String)
    numbers = pl.Series([cell if type(cell) in (int, float) else None for cell in cells], dtype=pl.Float64)
    return Column(header, texts, numbers, retyped=not set(map(type, cells)) <= {str})


@contextmanager
def _damage() -> Iterator[None]:
    try:
        yield
    except (InvalidInputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in the Rust reader is no Exception, and its class cannot be imported
        raise InvalidInputError(f"The workbook cannot be read ({error}). Save it again as xlsx.") from None
