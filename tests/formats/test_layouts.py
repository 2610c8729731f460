"""Wide tables and plate maps, read and written back."""

import io
from itertools import product

import numpy as np
import openpyxl
import pytest

from tests.formats.samples import FORMATS, new_batch, new_tensor, workbook
from wedge_core import InvalidInputError
from wedge_formats import Axis, select_cells, write_layout

PLATES, ROWS, COLUMNS = ["Plate 1", "Plate 2"], "ABC", ["1", "2", "3", "4"]
WELLS = {cell: number + 0.25 for number, cell in enumerate(product(PLATES, ROWS, COLUMNS)) if number % 5 != 3}
NAMES = "plate,row,column"


def grid(plate, corner=None, left=()):
    body = ([*left, row, *(WELLS.get((plate, row, column)) for column in COLUMNS)] for row in ROWS)
    return [[*left, corner, *map(int, COLUMNS)], *body]


def wide(headers=COLUMNS):
    return [["plate", "row", *headers], *([plate, *row] for plate in PLATES for row in grid(plate)[1:])]


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize(
    "headers",
    [
        ["300", "310.5", "320", "330"],
        ["0 min", "10 min", "30 min", "2 h"],
        ["t0", "t1", "t2", "t10"],
        ["2026-01-30", "2026-01-31", "2026-02-01", "2026-02-02"],
        ["Jan", "Feb", "Mar", "Apr"],
    ],
)
def test_a_wide_table(format, headers):
    head, *body = wide(headers)
    rows = [[*head, "Mean", "notes"], *([*row, 1.5, "fine"] for row in body), ["Mean", "", 1.5, 2.5, 3.5, 4.5, 1.5, ""]]
    found = new_tensor(rows, NAMES, format)
    assert found.cells == {(*cell[:2], headers[int(cell[2]) - 1]): value for cell, value in WELLS.items()}
    assert found.shape == (2, 3, 4) and "'Mean', 'notes'" in found.notes
    assert new_batch(rows, found.axes, format).cells == found.cells


def test_headers_that_are_words_need_the_option_or_a_known_tensor():
    rows = wide(["THF", "DMF", "water", "MeCN"])
    with pytest.raises(InvalidInputError, match=r"No column is named 'column'.*layout=wide"):
        new_tensor(rows, NAMES)
    found = new_tensor(rows, NAMES, layout="wide")
    assert found.axes[2].labels == ("THF", "DMF", "water", "MeCN") and new_batch(rows, found.axes).cells == found.cells


@pytest.mark.parametrize("format", ["csv", "xlsx"])
@pytest.mark.parametrize("names", ["plate,row,colum", "a,b", "a,b,c", "plate,b,c"])
def test_a_misspelled_axis_does_not_make_a_long_table_wide(format, names):
    rows = [["plate", "row", "column", "yield"], *([*cell, value] for cell, value in WELLS.items())]
    with pytest.raises(InvalidInputError, match="No column is named"):
        new_tensor(rows, names, format)


@pytest.mark.parametrize(
    ("sheets", "names"),
    [
        ({"a": [["base", "THF", "DMF"], ["XPhos", 1, 2], ["SPhos", 4, 5]]}, "ligand,solvent"),
        ({"a": [["", "dose", "yield"], [], [0, 1, 2], [1, 4, 5]]}, "ligand,solvent"),
        ({"a": [["site", "huor", "rep1", "rep2"], ["x", 1, 2, 3]]}, "site,hour"),
        ({run: [["site", "huor", "value"], ["x", 1, 2]] for run in ("run1", "run2")}, "site,hour"),
    ],
)
def test_values_and_sheets_are_not_taken_for_labels_that_stand_elsewhere(sheets, names):
    with pytest.raises(InvalidInputError, match="No column is named"):
        new_tensor(workbook(sheets), names, "xlsx")


@pytest.mark.parametrize("gap", [[], [[]]])
def test_words_beside_an_empty_corner_are_labels(gap):
    found = new_tensor([[None, "THF", "DMF"], *gap, ["XPhos", 1, 2], ["SPhos", 4, 5]], "ligand,solvent", "xlsx")
    assert found.cells == {("XPhos", "THF"): 1, ("XPhos", "DMF"): 2, ("SPhos", "THF"): 4, ("SPhos", "DMF"): 5}


PLATE_MAPS = {
    "a sheet for each plate": ("xlsx", {plate: grid(plate) for plate in PLATES}),
    "an instrument's export": (
        "xlsx",
        {"Notes": [["Read by", "the night shift"]]}
        | {
            plate: [["Wavelengths", 450, 600], [], *grid(plate, "<>", [None]), [], [None, "End time", "12:03"]]
            for plate in PLATES
        },
    ),
    "rows that are named": ("xlsx", {plate: grid(plate, "Row") for plate in PLATES}),
    "a long table on each sheet": (
        "xlsx",
        {
            plate: [["row", "column", "value"], *([*cell[1:], own] for cell, own in WELLS.items() if cell[0] == plate)]
            for plate in PLATES
        },
    ),
    "blocks under titles": ("csv", [row for plate in PLATES for row in ([plate], *grid(plate), [])]),
    "blocks with titles in the corner": ("xlsx", [row for plate in PLATES for row in grid(plate, plate)]),
    "blocks side by side": (
        "csv",
        [
            [None, PLATES[0], None, None, None, PLATES[1]],
            *([*first, *second[1:]] for first, second in zip(grid(PLATES[0], "row"), grid(PLATES[1]), strict=True)),
        ],
    ),
}


@pytest.mark.parametrize("case", PLATE_MAPS)
def test_plate_maps(case):
    format, content = PLATE_MAPS[case]
    content = workbook(content) if isinstance(content, dict) else content
    found = new_tensor(content, NAMES, format)
    assert found.cells == WELLS and found.shape == (2, 3, 4)
    assert new_batch(content, found.axes, format).cells == WELLS
    assert new_tensor(content, "column,row,plate", format).cells == {cell[::-1]: own for cell, own in WELLS.items()}


def test_a_late_plate():
    axes = [Axis("p", 1, (PLATES[0],)), Axis("c", 4, tuple(COLUMNS)), Axis("r", 3, tuple(ROWS))]
    found = new_batch(workbook({PLATES[1]: grid(PLATES[1])}), axes, "xlsx", add_labels=True).measured
    assert found.new_labels == {0: [PLATES[1]]} and found.indices[1].tolist() == [1, 2, 0] and found.values[1] == 14.25


def test_what_cannot_be_placed_is_refused_with_its_place():
    sheets = {plate: grid(plate) for plate in PLATES}
    with pytest.raises(InvalidInputError, match=r"both hold such a table.*sheet option"):
        new_tensor(workbook(sheets), "row,column", "xlsx")
    with pytest.raises(InvalidInputError, match="Row 5 repeats the header"):
        new_tensor([*grid(PLATES[0]), *grid(PLATES[1])], "row,column")
    with pytest.raises(InvalidInputError, match="No column is named 'row'"):
        new_tensor([["A", 1, 2, 3], ["B", 2, 3, 4], ["C", 3, 4, 5]], "row,column")
    sheets[PLATES[1]][2][3] = "OVRFLW"
    with pytest.raises(InvalidInputError, match="Row 3 of sheet 'Plate 2', column '3': 'OVRFLW'"):
        new_tensor(workbook(sheets), NAMES, "xlsx")


@pytest.mark.parametrize("format", FORMATS)
def test_the_layout_is_written_back(format):
    found = new_tensor(workbook({plate: grid(plate) for plate in PLATES[::-1]}), NAMES, "xlsx")
    cells, labelled = select_cells(found.axes, None).cells(), list(product(PLATES, ROWS, COLUMNS))
    columns = {"od": np.arange(24) + 0.25, "measured": np.array([cell in WELLS for cell in labelled], np.int8)}
    content = write_layout(format, found.axes, found.measured.layout, cells, columns)
    again = new_tensor(content, NAMES, format, value_column="od" if format == "xlsx" else None)
    assert again.cells == dict(zip(labelled, columns["od"], strict=True))
    if format == "xlsx":
        book = openpyxl.load_workbook(io.BytesIO(content))
        assert book.sheetnames == [*PLATES[::-1], "cells"]
        for plate, row, column in labelled:
            cell = book[plate].cell(ROWS.index(row) + 2, int(column) + 1)
            assert cell.value == again.cells[plate, row, column] and cell.font.i == ((plate, row, column) not in WELLS)
