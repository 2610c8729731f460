"""Tables as people save them, in every table format, read the same as clean ones."""

import csv
import datetime
import gzip
import io
import itertools
from unittest import mock

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.formats.samples import FORMATS, reading, save
from wedge_core import InvalidInputError, LimitError
from wedge_formats import Axis, check_axes, read_observations, read_tensor, write_cells

AXES = [
    Axis("site", 3, ("Zürich", "Malmö, SE", "007")),
    Axis("dose", 2, ("1.0", "2.5")),
    Axis("day", 2, ("2024-01-31", "2024-02-01")),
    Axis("hour", 2),
]
HEADER = ["site", "dose", "day", "hour", "value"]
CELLS = list(itertools.product(range(3), range(2), range(2), range(2)))
VALUES = [1000.25 * number - 0.5 for number in range(len(CELLS))]
ROWS = [
    [*(axis.labels[i] if axis.labels else str(i) for axis, i in zip(AXES, cell, strict=True)), repr(value)]
    for cell, value in zip(CELLS, VALUES, strict=True)
]


def read(format, content, axes=AXES, **options):
    found = read_observations(format, content, axes, reading(**options))
    return list(map(tuple, found.indices.tolist())), found.values.tolist()


def changed(column, change):
    return [HEADER, *([change(cell) if place == column else cell for place, cell in enumerate(row)] for row in ROWS)]


FORMS = {
    "clean": [HEADER, *ROWS],
    "a title above the header": [["Export of 3 May"], [], HEADER, *ROWS],
    "empty rows": [HEADER, *ROWS[:5], [], [""] * 5, *ROWS[5:], []],
    "letter case and spaces in headers": [[" Site ", "DOSE", "Day", "Hour\u00a0", " Value"], *ROWS],
    "a byte-order mark in the first header": [["\ufeffsite", *HEADER[1:]], *ROWS],
    "other columns, in another order": [["note", *HEADER[::-1]], *(["x", *row[::-1]] for row in ROWS)],
    "a total below": [HEADER, *ROWS, ["Total", "", "", "", "12.5"]],
    "a total that sums an axis too": [HEADER, *ROWS, ["Total", "", "", "12", "12.5"]],
    "decimal commas": changed(4, lambda cell: cell.replace(".", ",")),
    "grouped thousands": changed(4, lambda cell: f"{float(cell):,}"),
    "values as numbers": changed(4, float),
    "007 saved as 7": changed(0, lambda cell: cell.lstrip("0")),
    "labels with spaces around": changed(0, lambda cell: f" {cell} "),
    "1.0 saved as 1": changed(1, lambda cell: f"{float(cell):g}"),
    "labels as numbers": changed(1, float),
    "labels with decimal commas": changed(1, lambda cell: cell.replace(".", ",")),
    "dates as dates": changed(2, datetime.date.fromisoformat),
    "German dates": changed(2, lambda cell: f"{datetime.date.fromisoformat(cell):%d.%m.%Y}"),
    "American dates": changed(2, lambda cell: f"{datetime.date.fromisoformat(cell):%m/%d/%y}"),
    "indices as floats": changed(3, float),
}


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("form", FORMS)
def test_forms(format, form):
    assert read(format, save(format, FORMS[form])) == (CELLS, VALUES)


@pytest.mark.parametrize("format", ["csv", "tsv"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "mac-roman", "cp850"])
@pytest.mark.parametrize(("separator", "ending"), [(None, "\n"), (";", "\r\n"), (None, "\r")])
def test_encodings_separators_and_line_ends(format, encoding, separator, ending):
    rows = FORMS["decimal commas" if separator else "clean"]
    assert read(format, save(format, rows, encoding, separator, ending)) == (CELLS, VALUES)


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize(
    ("column", "text", "message"),
    [
        (0, "Zurich", "column 'site'.*nearest label is 'Zürich'"),
        (3, "2", "column 'hour'.*from 0 to 1"),
        (4, "12 mg", "column 'value'.*not a number"),
        (4, "inf", "column 'value'"),
    ],
)
def test_a_bad_cell_is_named_by_row_and_column(format, column, text, message):
    rows = [list(row) for row in FORMS["clean"]]
    rows[3][column] = text
    with pytest.raises(InvalidInputError, match=f"Row {3 if format == 'parquet' else 4}, {message}"):
        read(format, save(format, rows))


@pytest.mark.parametrize("format", FORMATS)
def test_empty_values_are_not_zeros_and_empty_axis_cells_are_not_guessed(format):
    rows = [list(row) for row in FORMS["clean"]]
    rows[1][4] = ""
    assert read(format, save(format, rows)) == (CELLS[1:], VALUES[1:])
    rows[2][0] = rows[3][0] = ""
    content, columns = save(format, rows), HEADER[:4]
    with pytest.raises(InvalidInputError, match=r"empty in 2 rows.*empty_cells=skip.*empty_cells=label"):
        read_tensor(format, content, False, reading(axis_columns=columns))
    skipped, labelled = (
        read_tensor(format, content, False, reading(axis_columns=columns, empty_cells=how)) for how in ("skip", "label")
    )
    assert (skipped[0][0].labels, len(skipped[1].values)) == (AXES[0].labels, 21)
    assert (labelled[0][0].labels, len(labelled[1].values)) == (("", *AXES[0].labels), 23)


@pytest.mark.parametrize("format", ["tsv", "xlsx", "parquet"])
def test_an_ambiguous_number_gets_a_message(format):
    content = save(format, changed(4, lambda _: "1,234"))
    with pytest.raises(InvalidInputError, match="decimal=point or decimal=comma"):
        read(format, content)
    assert read(format, content, decimal="comma")[1][0] == 1.234


awkward = st.sampled_from(
    ["=1+1", "@x", "+a", "-", "'q", "'=b", "1e3", "TRUE", "NA", 'a"b', "a;b", "x\ny", "<r>&</r>", "0.10"]
)


@given(
    st.lists(
        awkward | st.text(st.characters(categories=["L", "N", "P", "S"]), min_size=1, max_size=6),
        min_size=1,
        max_size=6,
    ),
    st.sampled_from(FORMATS),
)
def test_any_labels_survive_a_worksheet(labels, format):
    axes = [Axis("=name", len(labels), tuple(labels)), Axis("value", 2)]
    try:
        check_axes(axes)
    except InvalidInputError:
        return
    cells = np.argwhere(np.ones((len(labels), 2)))
    content = write_cells(format, axes, cells, {"value": np.arange(len(cells)) + 0.5}, True)
    assert read(format, content, axes, labels=True) == (
        list(map(tuple, cells.tolist())),
        (np.arange(len(cells)) + 0.5).tolist(),
    )
    if format == "xlsx":
        assert all(cell.data_type != "f" for row in openpyxl.load_workbook(io.BytesIO(content)).active for cell in row)
    elif format == "csv":
        assert not any(row[0].startswith(("=", "@")) for row in csv.reader(io.StringIO(content.decode("utf-8-sig"))))


@given(st.sampled_from(FORMATS), st.integers(0, 9999), st.integers(0, 255), st.integers(0, 20_000))
def test_a_damaged_file_gets_a_message(format, place, byte, end):
    """`place` and `end` are ten-thousandths of the file, so that no strategy depends on what a library writes."""
    content = bytearray(save(format, FORMS["clean"]))
    content[len(content) * place // 10_000] = byte
    try:
        assert len(read(format, bytes(content[: len(content) * end // 10_000]))[0]) <= len(CELLS)
    except InvalidInputError as error:
        assert str(error).endswith(".")


@given(
    st.sampled_from(list(FORMS)),
    st.sampled_from(["utf-8", "utf-16", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.integers(40, 200),
)
def test_it_does_not_matter_where_the_blocks_end(form, encoding, ending, size):
    rows = [
        [*row, 'a "b"\nc' if number % 5 == 4 else ""] if any(row) else row for number, row in enumerate(FORMS[form])
    ]
    content = save("csv", rows, "utf-8" if "order mark" in form else encoding, None, ending)
    with mock.patch.multiple("wedge_formats._text", BLOCK_BYTES=size, _START_BYTES=160):
        assert read("csv", content) == (CELLS, VALUES)


@pytest.mark.parametrize(
    ("format", "head", "row"), [("csv", b"site,dose,day,hour,value\n", b",,,,\n"), ("tns", b"", b"#\n")]
)
def test_too_many_rows_are_refused_before_the_rest_is_unpacked(format, head, row):
    content = gzip.compress(head) + gzip.compress(row * 2**22) * 3 + b"damage that is never reached"
    with pytest.raises(LimitError, match="1,000,000 rows"):
        read(format, content)
