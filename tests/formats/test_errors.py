"""Standard errors beside the values, in tables and in npz files."""

import io

import numpy as np
import pytest

from tests.formats.samples import FORMATS, new_batch, new_tensor, save, workbook
from wedge_core import InvalidInputError
from wedge_formats import Axis, measured_means

AXES = [Axis("site", 2, ("a", "b")), Axis("hour", 3)]
HEADER = ["site", "hour", "value", "sem"]
ROWS = [["a", "0", "1.5", "0.1"], ["a", "0", "1.75", "0.25"], ["b", "2", "3.5", "2.5"]]
ERRORS = [0.1, 0.25, 2.5]
NAN = float("nan")


def errors_of(rows, format="csv", **options):
    """The same for a new tensor and for a known one."""
    options = {"error_column": "sem", **options}
    known = new_batch(rows, AXES, format, **options).measured
    new = new_tensor(rows, "site,hour", format, **options).measured
    assert len(known.errors) == len(known.values) and np.array_equal(known.errors, new.errors, equal_nan=True)
    return pytest.approx(known.errors.tolist(), nan_ok=True)


def with_error(text):
    return [HEADER, *ROWS[:2], [*ROWS[2][:3], text]]


def npz(**arrays):
    np.savez(file := io.BytesIO(), **arrays)
    return file.getvalue()


@pytest.mark.parametrize("format", FORMATS)
def test_each_replicate_keeps_its_error(format):
    assert errors_of([HEADER, *ROWS], format) == ERRORS
    assert errors_of([row[::-1] for row in [HEADER, *ROWS]], format, error_column="SEM") == ERRORS
    assert new_batch([HEADER, *ROWS], AXES, format).measured.errors is None


def test_errors_stay_with_their_rows_when_others_are_left_out():
    rows = [["Run 7"], HEADER, ROWS[0], [], ["b", "1", "", "0"], ROWS[1], HEADER]
    rows += [["a", "1", "NA", "see notes"], ROWS[2], ["Total", "", "6.75", "-"]]
    assert errors_of(rows) == ERRORS and errors_of([HEADER, ["", "h", "mg", "mg"], *ROWS]) == ERRORS
    assert errors_of(rows, missing="unmeasurable") == [0.1, 0.25, NAN, 2.5]


@pytest.mark.parametrize("text", ["2.5", " 2.5 ", "±2.5", "± 2.5", "+/- 2.5", "25E-1"])
def test_spellings_of_an_error(text):
    assert errors_of(with_error(text)) == ERRORS


def test_decimal_commas():
    rows = [[cell.replace(".", ",") for cell in row] for row in [HEADER, *ROWS]]
    assert errors_of(save("csv", rows, separator=";")) == ERRORS


@pytest.mark.parametrize("text", ["", "NA", "#DIV/0!", "n.d."])
def test_a_value_may_have_no_error(text):
    assert errors_of(with_error(text), no_value=["n.d."]) == [0.1, 0.25, NAN]
    assert "row 4" in new_batch(with_error(text), AXES, error_column="sem", no_value=["n.d."]).notes


@pytest.mark.parametrize("format", ["csv", "xlsx"])
@pytest.mark.parametrize("cell", [0, -0.5, "inf", "1e999", "small", "<0.1", "5%", "%"])
def test_any_other_error_is_refused_by_its_row(cell, format):
    with pytest.raises(InvalidInputError, match="Row 4, column 'sem'"):
        errors_of(with_error(cell), format)


def test_percentages_are_on_the_scale_of_the_values():
    rows = [HEADER, ["a", "0", "71%", "2%"], ["b", "1", "64%", "0.5%"]]
    assert errors_of(rows) == [2, 0.5] and errors_of(rows, percent="fraction") == [0.02, 0.005]

    def in_percent(book):
        for cell in (*book.active["C"][1:], *book.active["D"][1:]):
            cell.number_format = "0.0%"

    content = workbook({"data": [HEADER, ["a", 0, 0.71, 0.02], ["b", 1, 0.64, 0.005]]}, in_percent)
    assert errors_of(content, "xlsx") == [0.02, 0.005] and errors_of(content, "xlsx", percent="points") == [2, 0.5]


def test_sheets_for_labels_and_axes_without_names():
    first, second = [row[1:] for row in [HEADER, *ROWS[:2]]], [row[:0:-1] for row in (HEADER, ROWS[2])]
    assert errors_of(workbook({"a": first, "b": second}), "xlsx") == ERRORS
    rows, unnamed = [["i", "sem", "j", "value"], [1, 0.5, 2, 7]], [Axis("axis_0", 2), Axis("axis_1", 3)]
    measured = new_batch(rows, unnamed, error_column="sem").measured
    assert (measured.indices.tolist(), measured.errors.tolist()) == ([[1, 2]], [0.5])


@pytest.mark.parametrize(
    ("rows", "column", "named"),
    [
        ([HEADER, *ROWS], "sd", "'sd'.*'sem'"),
        ([HEADER, *ROWS], "value", "'value'.*error_column"),
        ([[*HEADER, "sem"], *ROWS], "sem", "columns 4 and 5"),
        ([["site", "0", "1", "2"], ["a", 1, 2, 3], ["b", 4, 5, 6]], "sem", "wide.*error_column"),
    ],
)
def test_a_column_that_cannot_hold_the_errors(rows, column, named):
    with pytest.raises(InvalidInputError, match=named):
        errors_of(rows, error_column=column)


def test_a_column_named_error_is_read_only_on_request():
    found = new_batch([[*HEADER[:3], "error"], [*ROWS[0][:3], "pump stalled"]], AXES)
    assert found.measured.errors is None and "error_column=error" in found.notes


def test_listed_cells_in_an_npz_file():
    cells, values = [[0, 0], [0, 0], [1, 1], [1, 2]], [1.0, 2.0, NAN, 4.0]
    content = npz(indices=cells, values=values, errors=[0.1, NAN, -1, 2.5], sd=[1, 2, 3, 4])
    assert new_batch(content, AXES, "npz", missing="skip").measured.errors == pytest.approx(
        [0.1, NAN, 2.5], nan_ok=True
    )
    assert new_tensor(content, None, "npz", missing="skip", error_column="sd").measured.errors.tolist() == [1, 2, 4]
    for errors, named in (([1, 1, 1, 0], r"errors\[3\]"), ([1, np.inf, 1, 1], r"errors\[1\]"), ([1, 1], "4 cells")):
        with pytest.raises(InvalidInputError, match=named):
            new_batch(npz(indices=cells, values=values, errors=errors), AXES, "npz", missing="skip")


def test_a_whole_tensor_in_an_npz_file():
    values = np.array([[1, NAN], [3, 4], [5, 6]])
    content = npz(values=np.asfortranarray(values), errors=values / 10, names=["hour", "site"])
    measured = new_batch(content, AXES, "npz").measured
    assert measured.indices.max(axis=0).tolist() == [1, 2] and np.array_equal(measured.errors, measured.values / 10)
    assert new_tensor(npz(errors=values), None, "npz").measured.errors is None
    for errors, named in ((values - 1, r"errors\[0, 0\]"), (values.T, r"\(3, 2\)")):
        with pytest.raises(InvalidInputError, match=named):
            new_tensor(npz(values=values, errors=errors), None, "npz")


def test_a_format_without_errors_refuses_the_option():
    with pytest.raises(InvalidInputError, match="error_column"):
        new_tensor(b"1 1 2.5\n2 2 3.5\n", None, "tns", error_column="sem")


@pytest.mark.parametrize("unit", [1e-200, 1, 1e200])
def test_the_mean_of_replicates_is_weighted_if_all_have_errors(unit):
    indices = np.array([[0, 0], [0, 0], [0, 0], [0, 1], [0, 1], [1, 0]])
    values, errors = np.array([1, 6, NAN, 1, 6, 7]), unit * np.array([1, 2, NAN, 1, NAN, 3])
    means = measured_means(np.array([[0, 0], [0, 1], [1, 0], [1, 1]]), indices, values, False, errors)
    assert means == pytest.approx([2, 3.5, 7, NAN], nan_ok=True)
