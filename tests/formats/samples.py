"""Small files to read, and what reading them gives."""

import csv
import io
import re
import zipfile
from dataclasses import dataclass

import openpyxl
import polars as pl

from wedge_formats import Measured, Options, Reading, read_observations, read_tensor

FORMATS = ["csv", "tsv", "xlsx", "parquet"]


def save(format, rows, encoding="utf-8", separator=None, ending="\r\n"):
    width, file = max(map(len, rows)), io.BytesIO()
    if format == "xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        return workbook_bytes(book)
    if format == "parquet":
        head, *body = ([*row, *[None] * (width - len(row))] for row in rows)
        columns = [
            pl.Series(name or f"column_{n}", [row[n] for row in body], strict=False) for n, name in enumerate(head)
        ]
        pl.DataFrame(columns).write_parquet(file)
    else:
        text = io.StringIO()
        csv.writer(text, delimiter=separator or {"csv": ",", "tsv": "\t"}[format], lineterminator=ending).writerows(
            rows
        )
        return text.getvalue().encode(encoding)
    return file.getvalue()


def reading(**options):
    return Reading(options=Options(**options), max_bytes=2**28, max_rows=10**6)


def workbook(sheets, edit=lambda book: None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    edit(book)
    return workbook_bytes(book)


def workbook_bytes(book):
    """The same bytes at any time. openpyxl writes the clock into the zip's entries and the document's properties."""
    book.save(dated := io.BytesIO())
    with zipfile.ZipFile(dated) as source, zipfile.ZipFile(file := io.BytesIO(), "w") as target:
        for name in source.namelist():
            content = source.read(name)
            if name == "docProps/core.xml":
                content = re.sub(rb"\d{4}-\d\d-\d\dT[\d:]{8}", b"2024-01-01T00:00:00", content)
            target.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return file.getvalue()


@dataclass
class Found:
    axes: list
    measured: Measured
    notes: str

    @property
    def shape(self):
        return tuple(axis.size for axis in self.axes)

    @property
    def cells(self):
        """The values, by their cells' labels."""
        columns = [axis.labels_at(own) for axis, own in zip(self.axes, self.measured.indices.T, strict=True)]
        return dict(zip(zip(*columns, strict=True), self.measured.values.tolist(), strict=True))


def new_tensor(content, names=None, format="csv", symmetric=False, **options):
    """From bytes, or from rows to be saved in the format."""
    own = reading(axis_columns=names and names.split(","), **options)
    axes, measured = read_tensor(
        format, content if isinstance(content, bytes) else save(format, content), symmetric, own
    )
    return Found(axes, measured, " ".join(own.account.notes))


def new_batch(content, axes, format="csv", symmetric=False, **options):
    own, content = reading(**options), content if isinstance(content, bytes) else save(format, content)
    return Found(axes, read_observations(format, content, axes, own, symmetric=symmetric), " ".join(own.account.notes))
