"""Several files at once, axes that are split from times, regular axes, and the inspection of a file."""

import io
import zipfile

import numpy as np
import pytest

from tests.formats.samples import new_batch, new_tensor, reading, save
from wedge_core import InvalidInputError
from wedge_formats import Axis, inspect_tensor

SCANS = {"b.csv": [["", 240, 250], [300, 1, 2], [304, 3, 4]], "a.xlsx": [["", 250, 260], [296, 5, 6], [300, 7, 8]]}
LOG = [["when", "value"], ["2024-12-30 08:00", 1], ["2024-12-30 20:30", 2], ["2025-01-07 08:00+01:00", 3]]


def zipped(files):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, rows in files.items():
            archive.writestr(name, rows if isinstance(rows, bytes) else save(name.rpartition(".")[2], rows))
    return file.getvalue()


def series(labels):
    return [["x", "s", "value"], *([label, "p", number] for number, label in enumerate(labels))]


def test_the_axis_that_files_lack_takes_their_names():
    found = new_tensor(zipped(SCANS), "sample,em,ex", "zip")
    assert [axis.labels for axis in found.axes] == [("b", "a"), ("296", "300", "304"), ("240", "250", "260")]
    assert (found.cells["b", "300", "250"], found.cells["a", "300", "250"], len(found.cells)) == (2, 7, 8)
    assert new_batch(zipped(SCANS), found.axes, "zip").cells == found.cells


def test_a_setting_above_the_table_is_no_column():
    files = {
        name: [["Sample", "blank"], [], [*rows[0], 270], *([*row, 9] for row in rows[1:])]
        for name, rows in SCANS.items()
    }
    assert new_tensor(zipped(files), "sample,em,ex", "zip").axes[0].labels == ("b", "a")


def test_long_files_lack_the_axis_that_has_no_column():
    files = {f"{run}/data.csv": [["x", "value"], [1, 5 + n], [2, 7 + n]] for n, run in enumerate(("mon", "tue"))}
    assert new_tensor(zipped(files), "x,run", "zip").cells["2", "tue/data"] == 8


def test_files_that_lack_no_axis_are_joined():
    wide = {"may.csv": [["day", "p", "q"], [1, 1, 2], [2, 3, 4]], "june.csv": [["day", "q", "r"], [2, 9, 6], [3, 7, 8]]}
    found = inspect_tensor("zip", zipped(wide), False, reading(axis_columns=["day", "sensor"], layout="wide"))
    assert [axis.labels for axis in found.axes] == [("1", "2", "3"), ("p", "q", "r")]
    assert (found.count, found.account.repeated) == (7, 1)


def test_arrays_are_stacked_if_they_are_alike():
    def npy(shape):
        np.save(file := io.BytesIO(), np.ones(shape))
        return file.getvalue()

    assert new_tensor(zipped({"a.npy": npy((2, 3)), "b.npy": npy((2, 3))}), "s,x,y", "zip").shape == (2, 2, 3)
    with pytest.raises(InvalidInputError, match="differ in their axes"):
        new_tensor(zipped({"a.npy": npy((2, 3)), "b.npy": npy((3, 2))}), "s,x,y", "zip")


def test_a_known_tensor_grows_only_on_request():
    axes = [Axis("sample", 1, ("b",)), Axis("em", 2, ("300", "304")), Axis("ex", 3, ("240", "250", "260"))]
    with pytest.raises(InvalidInputError, match=r"In 'a\.xlsx'.*add_labels"):
        new_batch(zipped(SCANS), axes, "zip")
    measured = new_batch(zipped(SCANS), axes, "zip", add_labels=True).measured
    assert measured.new_labels == {0: ["a"], 1: ["296"]}
    assert measured.indices[measured.values == 6].tolist() == [[1, 2, 2]]


@pytest.mark.parametrize(
    ("parts", "cells"),
    [
        ("day,hour", [("2024-12-30", "8"), ("2024-12-30", "20"), ("2025-01-07", "8")]),
        ("time,month,day", [("08:00", "2024-12", "30"), ("20:30", "2024-12", "30"), ("08:00", "2025-01", "7")]),
        ("year,week,weekday,hour", [("2025", "1", "Mon", "8"), ("2025", "1", "Mon", "20"), ("2025", "2", "Tue", "8")]),
    ],
)
def test_times_are_split(parts, cells):
    split = [f"when={','.join(sorted(parts.split(',')))}"]
    found = new_tensor(LOG, parts, split=split)
    assert found.cells == dict(zip(cells, [1, 2, 3], strict=True))
    assert new_batch(LOG, found.axes, split=split).cells == found.cells


def test_a_refusal_names_the_split_that_would_work():
    with pytest.raises(InvalidInputError, match="give split='timestamp=day,hour'"):
        new_tensor([["timestamp", "value"], *LOG[1:]], "day,hour")


def test_a_split_that_merges_rows_says_so():
    own = reading(axis_columns=["week", "weekday"], split=["when=week,weekday"])
    found = inspect_tensor("csv", save("csv", LOG), False, own)
    assert (found.count, found.account.repeated) == (2, 1)


@pytest.mark.parametrize(
    ("rows", "split", "cause"),
    [
        (LOG, "when=day,shift", "The parts are year"),
        (LOG, "when=day,time", "Name it in axis_columns"),
        ([*LOG, ["later", 4]], "when=day,hour", "'later' is no date"),
    ],
)
def test_a_split_is_refused_with_its_cause(rows, split, cause):
    with pytest.raises(InvalidInputError, match=cause):
        new_tensor(rows, "day,hour", split=[split])


@pytest.mark.parametrize(
    "labels",
    [
        [f"2024-06-01 {hour:02}:00" for hour in range(8)],
        [f"2024-{month:02}-01" for month in range(1, 9)],
        [f"{(step - 5) / 10:g}" for step in range(8)],
        [f"{5 * step} min" for step in range(8)],
        [f"08:{5 * step:02}" for step in range(8)],
    ],
)
def test_a_gap_is_noted_or_filled(labels):
    present = [*labels[:5], *labels[6:]]
    assert f"from {labels[5]!r}. To add them, give regular=x" in new_tensor(series(present), "x,s").notes
    found = new_tensor(series(present), "x,s", regular=["x"])
    assert found.axes[0].labels == tuple(labels)
    assert found.cells == new_tensor(series(present), "x,s").cells


def test_uneven_steps_are_no_gaps():
    doses = series([1, 2.5, 5, 10, 25, 50, 100])
    assert "regular" not in new_tensor(doses, "x,s").notes
    with pytest.raises(InvalidInputError, match="not numbers or times at even steps"):
        new_tensor(doses, "x,s", regular=["x"])


@pytest.mark.parametrize(
    ("rows", "names", "shape"),
    [
        (SCANS["b.csv"], ["row", "column"], [2, 2]),
        ([["site", "dose", "yield"], ["a", 1, 2.5], ["a", 2, 3], ["b", 1, 4], ["b", 2, 7]], ["site", "dose"], [2, 2]),
        ([["day", "air", "soil"], [1, 2.5, 3], [2, 4, 7]], ["day", "column"], [2, 2]),
        (LOG, ["when"], []),
    ],
)
def test_axes_are_proposed(rows, names, shape):
    found = inspect_tensor("csv", save("csv", rows), False, reading())
    assert (found.options.axis_columns, found.summary()["shape"]) == (names, shape)
