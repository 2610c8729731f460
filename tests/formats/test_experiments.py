"""Groups, a column for each target, and worksheets for plates."""

import io
from collections import Counter

import numpy as np
import polars as pl
import pytest

from tests.formats.samples import FORMATS, new_batch, new_tensor, reading, save, workbook
from wedge_core import InvalidInputError
from wedge_formats import Axis, Worksheet, by_experiment, read_observations, read_query, read_rows, write_cells

LIGAND = Axis("ligand", 10, tuple(f"L{number}" for number in range(10)))
BASE = Axis("base", 3, ("KOH", "CsF", "DBU"))
OUTCOME = Axis("outcome", 2, ("yield", "cost"), targets=True)
AXES = [LIGAND, OUTCOME, BASE]
RUNS = [
    ["ligand", "base", "Yield", "cost", "day"],
    ["L0", "KOH", "85%", "0.5", "Mon"],
    ["L1", "CsF", "", "1200", "Tue"],
    ["L2", "KOH", "", "", "Tue"],
    ["L2", "DBU", "7%", "NA", ""],
]


@pytest.mark.parametrize("format", FORMATS)
def test_each_target_has_a_column_and_its_own_units(format):
    found = new_batch(RUNS, AXES, format, group_column="day")
    assert found.cells == {
        ("L0", "yield", "KOH"): 85,
        ("L0", "cost", "KOH"): 0.5,
        ("L1", "cost", "CsF"): 1200,
        ("L2", "yield", "DBU"): 7,
    }
    assert found.measured.groups == ["Mon", "Mon", "Tue", None]
    assert "gives no group for 1 row" in found.notes


def test_several_value_columns_make_an_axis_of_targets():
    found = new_tensor(RUNS, "ligand,base", value_column="Yield,cost")
    assert found.axes[-1] == Axis("target", 2, ("Yield", "cost"), targets=True)
    assert found.cells[("L1", "CsF", "cost")] == 1200
    assert found.measured.value_name is None


def test_an_axis_of_a_long_table_may_hold_the_targets():
    found = new_tensor(RUNS, "ligand,base", value_column="cost", targets_axis="Base")
    assert [axis.targets for axis in found.axes] == [False, True]
    with pytest.raises(InvalidInputError, match="'outcome' is none of"):
        new_tensor(RUNS, "ligand,base", value_column="cost", targets_axis="outcome")


def test_a_header_may_hold_a_comma():
    found = new_tensor([["a", "b", "yield, %"], ["x", "y", 3]], "a,b", value_column="yield, %")
    assert (found.shape, found.measured.value_name) == ((1, 1), "yield, %")


def test_a_tensor_with_targets_reads_long_tables_and_some_targets():
    long = [["ligand", "outcome", "base", "value"], ["L3", "cost", "DBU", 4]]
    assert new_batch(long, AXES).cells == {("L3", "cost", "DBU"): 4}
    some = new_batch([["ligand", "base", "cost", "yeild"], ["L3", "New", 4, 5]], AXES, add_labels=True)
    assert some.measured.indices.tolist() == [[3, 1, 3]]
    assert some.measured.new_labels == {2: ["New"]}
    assert "No column is named 'yield'" in some.notes


def test_each_target_has_its_errors():
    rows = [["ligand", "base", "yield", "cost", "dy", "dc"], ["L0", "KOH", 80, 3, 5, 0.1]]
    assert new_batch(rows, AXES, error_column="dy,dc").measured.errors.tolist() == [5, 0.1]


@pytest.mark.parametrize(
    ("axes", "options", "message"),
    [
        (AXES, {"value_column": "day"}, "'day' is not a target"),
        (AXES, {"value_column": "cost,Cost"}, "twice"),
        (AXES, {"error_column": "day"}, "a column for each"),
        (AXES, {"group_column": "dya"}, "nearest is 'day'"),
        (AXES, {"group_column": "base"}, "asked for twice"),
        ([LIGAND, BASE], {"value_column": "Yield,cost"}, "has no targets"),
        ([LIGAND, BASE, Axis("outcome", 1, ("ee",), targets=True)], {}, "named like a target: 'ee'"),
    ],
)
def test_wrong_columns_are_named(axes, options, message):
    with pytest.raises(InvalidInputError, match=message):
        new_batch(RUNS, axes, **options)


def test_a_merged_group_holds_for_all_its_rows():
    rows = [["plate", "ligand", "base", "value"], [1, "L0", "KOH", 1], [None, "L1", "KOH", 2]]
    content = workbook({"runs": rows}, lambda book: book["runs"].merge_cells("A2:A3"))
    assert new_batch(content, [LIGAND, BASE], "xlsx", group_column="plate").measured.groups == ["1", "1"]


def test_a_users_own_plate_column_is_read_only_on_request():
    rows = [["plate", "well", "ligand", "base", "value"], ["P1", "A1", "L0", "KOH", 1]]
    found = new_batch(rows, [LIGAND, BASE])
    assert found.measured.groups is None
    assert "give group_column=plate" in found.notes


def test_a_row_to_predict_without_a_target_stands_for_all():
    assert read_query("csv", b"ligand,base\nL3,DBU\n", AXES, reading()).rows.tolist() == [[3, 0, 2], [3, 1, 2]]
    assert read_query("csv", b"ligand,base,outcome\nL3,DBU,cost\n", AXES, reading()).rows.tolist() == [[3, 1, 2]]


@pytest.mark.parametrize("format", [*FORMATS, "npz"])
def test_exported_groups_and_replicates_read_back(format):
    cells = np.array([[0, 0, 0], [0, 1, 0], [0, 0, 0], [0, 0, 0], [4, 1, 2]])
    groups = ["=P1", "=P1", "=P1", "007", None]
    columns = {"value": np.arange(5.0), "group": np.array(groups, object)}
    table = (AXES, cells, columns) if format == "npz" else by_experiment(AXES, cells, columns)
    content = write_cells(format, *table, True)
    found = new_batch(content, AXES, format, group_column="groups" if format == "npz" else "group").measured
    assert (found.indices.tolist(), found.values.tolist(), found.groups) == (cells.tolist(), [0, 1, 2, 3, 4], groups)


@pytest.mark.parametrize("format", FORMATS)
def test_a_worksheet_for_plates_reads_back_with_its_groups(format):
    cells = np.array(list(np.ndindex(10, 2, 3)))
    sheet = Worksheet(name="first", plate=24, replicates=2, controls=np.array([[0, 0]]), control_replicates=2)
    header, *rows = read_rows(format, write_cells(format, *sheet.table(AXES, cells), True))
    assert header == ["ligand", "base", "plate", "well", "role", "yield", "cost"]
    assert len(rows) == sheet.most_rows(30) == 66
    assert len({(plate, well) for _, _, plate, well, *_ in rows}) == 66
    assert Counter(row[2] for row in rows if row[4] == "control") == {"first-P1": 2, "first-P2": 2, "first-P3": 2}
    assert len({tuple(row[:3]) for row in rows if row[4] == "sample"}) == 60, "replicates lie on different plates"
    assert all(len({row[2] for row in rows if row[1] == base}) == 3 for base in BASE.labels)

    found = new_batch([header, *([*row[:5], "50", "2"] for row in rows)], AXES, format).measured
    assert found.groups == [row[2] for row in rows for _ in range(2)]


def test_a_worksheet_keeps_the_values_name_beside_an_axis_called_plate():
    axes = [Axis("plate", 2, ("steel", "glass")), BASE]
    sheet = Worksheet(name="first", value_name="yield", plate=96)
    frame = pl.read_csv(io.BytesIO(write_cells("csv", *sheet.table(axes, np.array([[1, 2]])), True)))
    assert frame.columns == ["plate", "base", "plate_2", "well", "role", "yield"]
    content = save("csv", [frame.columns, [*frame.row(0)[:-1], 9]])
    found = read_observations("csv", content, axes, reading(), value_name="yield")
    assert (found.indices.tolist(), found.groups) == ([[1, 2]], ["first-P1"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"plate": 48}, "24, 96 or 384"),
        ({"replicates": 0}, "at least 1"),
        ({"controls": np.zeros((1, 2), int)}, "give plate too"),
        ({"plate": 24, "controls": np.zeros((1, 2), int), "control_replicates": 24}, "leaves none"),
    ],
)
def test_a_worksheet_that_cannot_be_run_is_refused(options, message):
    with pytest.raises(InvalidInputError, match=message):
        Worksheet(name="first", **options).table([LIGAND, BASE], np.zeros((1, 2), int))
