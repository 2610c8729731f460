"""Tables in Excel workbooks."""

import io
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from itertools import chain, count
from typing import Any

import polars as pl
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from wedge_core import InvalidInputError, LimitError

from .._reading import Array, Content, Reading
from .._words import name_key, nearest, quote
from .columns import cell_text, marked_text
from .headers import HEADER_ROWS, Wanted, as_header
from .table import Sheet
from .workbooks import vetted

# Excel's own limits: rows below a header, columns, and characters in a cell and in the name of a sheet.
_MAX_ROWS, _MAX_COLUMNS, _MAX_TEXT, _MAX_NAME = 2**20 - 1, 2**14, 32_767, 31
# XlsxWriter saves memory by keeping a file open for each sheet, and macOS allows a process 256.
_MAX_OPEN_SHEETS = 64
# Column widths, in characters.
_NARROWEST, _WIDEST = 12, 50
# For headers, labels and predictions. Italics show in print without colour too.
_STYLES = ({"bold": True}, {"num_format": "@"}, {"italic": True, "bg_color": "#FFF2CC"})


@dataclass(frozen=True, eq=False)
class Page:
    """A sheet to write. `filled` flags, in some of its columns, the rows whose numbers are predictions."""

    name: str
    frame: pl.DataFrame
    filled: Mapping[str, Array] = field(default_factory=dict)


def read(content: Content, wanted: Wanted, reading: Reading) -> Iterator[Sheet]:
    """The sheet that the options name, or all visible ones."""
    prepared = vetted(content, reading)
    with _damage():
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(prepared))
    for name in _names(workbook, reading.options.sheet):
        with _damage():
            sheet = workbook.get_sheet_by_name(name)
            top = sheet.to_python(skip_empty_area=False, nrows=HEADER_ROWS)
        texts = [[cell_text(cell) for cell in row] for row in top]
        yield Sheet(name=name, top=texts, pieces=partial(_pieces, workbook, name, wanted, reading), typed=True)


def write(frame: pl.DataFrame) -> bytes:
    return write_pages([Page("cells", frame)])


def write_pages(pages: Sequence[Page]) -> bytes:
    """Labels are cells of type text in columns of format text, so that no editing makes them numbers."""
    import xlsxwriter  # not needed to read, or to write other formats

    for page in pages:
        check_size(*page.frame.shape)
    file, options = io.BytesIO(), {"constant_memory": len(pages) <= _MAX_OPEN_SHEETS, "nan_inf_to_errors": True}
    with xlsxwriter.Workbook(file, options) as workbook:
        styles = [workbook.add_format(style) for style in _STYLES]
        for page, name in zip(pages, _sheet_names(pages), strict=True):
            _write_page(workbook.add_worksheet(name), page, *styles)
    return file.getvalue()


def check_size(rows: int, columns: int) -> None:
    """Refuse a table that no sheet holds."""
    for what, size, most in (("rows", rows, _MAX_ROWS), ("columns", columns, _MAX_COLUMNS)):
        if size > most:
            raise LimitError(f"A sheet holds {most:,} {what}, not {size:,}. Give format=csv or format=parquet.")


def _sheet_names(pages: Sequence[Page]) -> Iterator[str]:
    """The pages' names, as far as Excel allows them."""
    taken = {"history"}
    for page in pages:
        stem = re.sub(r"[\[\]:*?/\\\x00-\x1f]|^'|'$", "_", page.name[:_MAX_NAME]) or "_"
        names = chain([stem], (stem[: _MAX_NAME - len(f" ({n})")] + f" ({n})" for n in count(2)))
        yield (name := next(name for name in names if name.lower() not in taken))
        taken.add(name.lower())


def _write_page(sheet: Any, page: Page, bold: Any, text: Any, filled: Any) -> None:
    frame = page.frame
    sheet.freeze_panes(1, 0)
    for position, column in enumerate(frame):
        labels = column.dtype.categories if isinstance(column.dtype, pl.Enum) else None
        longest = max(len(column.name), 0 if labels is None else max(map(len, labels)))
        if longest > _MAX_TEXT:
            raise LimitError(f"Column {quote(column.name)} has text too long for a sheet. Give format=csv.")
        width = min(max(longest + 2, _NARROWEST), _WIDEST)
        sheet.set_column(position, position, width, None if labels is None else text)
        _write_text(sheet, 0, position, column.name, bold)
    flags = [page.filled.get(name) for name in frame.columns]
    for number, row in enumerate(frame.iter_rows()):
        for position, (cell, flag) in enumerate(zip(row, flags, strict=True)):
            if isinstance(cell, str):
                _write_text(sheet, number + 1, position, cell, text)
            elif cell is not None:
                sheet.write_number(number + 1, position, cell, filled if flag is not None and flag[number] else None)


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter takes such a string for its own markup, and would copy it into the file unescaped.
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], style)
    else:
        sheet.write_string(row, column, text, style)


def _names(workbook: CalamineWorkbook, chosen: str | None) -> list[str]:
    sheets = [sheet for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if not sheets:
        raise InvalidInputError("The workbook has no sheet with cells.")
    every = [sheet.name for sheet in sheets]
    if chosen is None:
        return [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible] or every
    names = [chosen] if chosen in every else [name for name in every if name_key(name) == name_key(chosen)]
    if not names:
        raise InvalidInputError(
            f"sheet: none is named {quote(chosen)}. The nearest is {quote(nearest(chosen, every))}."
        )
    return names


def _pieces(
    workbook: CalamineWorkbook, name: str, wanted: Wanted, reading: Reading, row: int, positions: Sequence[int]
) -> Iterator[pl.DataFrame]:
    with _damage():
        sheet = workbook.get_sheet_by_name(name)
        reading.check_rows(sheet.height - 1)
        grid: list[list[Any]] = sheet.to_python(skip_empty_area=False)
        merged = sheet.merged_cell_ranges or []
    header = as_header(row, [cell_text(cell) for cell in grid[row]], wanted)
    labels = [*header.positions[: len(wanted.axes)], header.group_position(wanted)]
    columns = {}
    for position in positions:
        cells = [marked_text(own[position]) for own in grid]
        if position in labels:
            # A label that is merged over several rows shows in all of them. A merged value is one measurement.
            for (top, left), (bottom, _) in merged:
                if left == position and row < top < len(cells):
                    cells[top : bottom + 1] = [cells[top]] * len(cells[top : bottom + 1])
        columns[str(position)] = cells[row + 1 :]
    yield pl.DataFrame(columns, dict.fromkeys(columns, pl.String))


@contextmanager
def _damage() -> Iterator[None]:
    try:
        yield
    except (InvalidInputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in the Rust reader is no Exception, and its class cannot be imported
        raise InvalidInputError(f"The workbook cannot be read ({error}). Save it again as xlsx.") from None
