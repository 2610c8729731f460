"""What labs write in the columns of axes."""

from datetime import date, timedelta
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.formats.samples import FORMATS, new_batch, new_tensor
from wedge_core import Forbidden, InvalidInputError
from wedge_formats import Axis, select_cells

HEADER = ["enzyme", "temp", "hour", "value"]
BODY = [
    [enzyme, str(temp), str(hour), str(round(len(enzyme) * temp / 7 + hour**1.5, 1))]
    for enzyme, temp, hour in product(["amylase", "lipase", "catalase"], (20, 30, 40, 50), (1, 2, 4))
]
NAMES, CLEAN = "enzyme,temp,hour", {tuple(row[:3]): float(row[3]) for row in BODY}
SUM = str(round(sum(CLEAN.values()), 1))


def labels(texts, **options):
    """The labels that these texts give, each in a row of its own sample, and the notes."""
    rows = [["x", "sample", "value"], *([text, f"s{n}", "1.5"] for n, text in enumerate(texts))]
    found = new_tensor(rows, "x,sample", **options)
    return found.axes[0].labels, found.notes


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        (["80.0", "20", "80", "8e1", "+80", "80,0", "080"], ("20", "80")),
        (["0.30000000000000004", "0.3", ".1", "0.10000000149011612"], (".1", "0.3")),
        (["1,000", "1000", "2.5"], ("2.5", "1000")),
        (["10 min", "5 min", "10min", "10.0 min"], ("5 min", "10min")),
        (["10%", "10", "5 %"], ("5 %", "10")),
        (["10%", "0.1", "0.05"], ("0.05", "0.1")),
        (["8:00", "08:00:00", "8:00 AM", "7:30"], ("7:30", "8:00")),
        (["3 Apr 2026", "2026-04-03", "46115", "20260403", "Friday, April 3rd, 2026"], ("2026-04-03",)),
        (["04/03/2026", "2026-04-03", "3. April 2026", "2026-04-03T02:00+02:00"], ("2026-04-03",)),
        (["1-2", "1/2", "1", "1a", "#1", "5 mM", "5 MM"], ("1-2", "1/2", "1", "1a", "#1", "5 mM", "5 MM")),
        (["1A1", "1B2", "1C2", "1E2", "10E1"], ("1A1", "1B2", "1C2", "1E2", "10E1")),
    ],
)
def test_one_number_or_date_is_one_label(texts, expected):
    assert labels(texts)[0] == expected
    assert len(labels(texts, labels=True)[0]) == len(texts)


@given(st.lists(st.integers(0, 700), min_size=1, max_size=8, unique=True), st.sampled_from(["%d/%m/%Y", "%m/%d/%y"]))
def test_days_in_several_spellings(offsets, numeric):
    days = [date(2025, 1, 1) + timedelta(offset) for offset in offsets]
    texts = [day.strftime(style) for style in (numeric, "%d %b %Y", "%Y-%m-%d", "%d.%m.%Y") for day in days]
    assert labels(texts)[0] == tuple(map(str, sorted(days)))


def test_the_order_of_day_and_month_is_shown_or_asked_for():
    texts = ["01/10/2026", "02/07/2026"]
    assert "date_order=mdy" in labels(texts)[1]
    assert labels(texts, date_order="mdy") == (tuple(texts), "")
    assert labels(["01/13/2026", *texts]) == ((texts[0], "01/13/2026", texts[1]), "")
    with pytest.raises(InvalidInputError, match="'13/01/2026' has the day first, and '01/13/2026' the month"):
        labels(["13/01/2026", "01/13/2026"])


def test_versions_are_not_taken_for_one_number():
    rows = [["python", "case", "value"], *([*cell, "1"] for cell in product(["3.1", "3.9", "3.10"], "abc"))]
    with pytest.raises(InvalidInputError, match=r"join=python.*labels=true"):
        new_tensor(rows, "python,case")
    assert new_tensor(rows, "python,case", labels=True).shape == (3, 3)


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        (["300.0", "310.0", "300.2", "310.2", "320.2"], ("300.0", "310.0", "320.2")),
        (["0.1", "0.101", "1", "1.01", "10", "9.9"], ("0.1", "1", "10")),
        (["0", "0.02", "10", "9.98", "20"], ("0", "10", "20")),
        (["2026-01-01 12:00", "2026-01-01 12:00:03", "2026-01-01 13:00"], ("2026-01-01 12:00", "2026-01-01 13:00")),
        (["XPhos", "xphos", "X Phos", "XPhos.", "ＸPhos", "SPhos"], ("XPhos", "SPhos")),
        (["80", "80 °C", "60"], ("60", "80")),
    ],
)
def test_labels_that_nearly_coincide(texts, expected):
    found, notes = labels(texts)
    assert len(found) == len(texts) and "join=x" in notes
    assert labels(texts, join=["x"])[0] == expected


def test_a_word_among_numbers_gets_a_note():
    assert "'about 20' among" in labels(["20", "30", "40", "50", "about 20"])[1]
    assert labels([*(f"6-{name}indole" for name in ("chloro", "bromo", "iodo", "nitro")), "indole"])[1] == ""


def test_labels_that_are_merely_uneven_get_no_note():
    assert labels(["0", "0.001", "0.01", "0.1", "1", "10", "100"])[1] == ""
    rows = [["temp", "case", "value"], *([*cell, "1"] for cell in product(["20", "37", "37.5", "60"], "abc"))]
    assert new_tensor(rows, "temp,case").notes == ""
    assert new_tensor(rows, "temp,case", join=["temp=0.5"]).shape == (3, 3)
    for wrong, words in (("tmp", "nearest is 'temp'"), ("temp=x", "AXIS=DISTANCE")):
        with pytest.raises(InvalidInputError, match=words):
            new_tensor(rows, "temp,case", join=[wrong])


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("error", ["#DIV/0!", "#N/A", "#WERT!", "#NAME?", "Err:502", "#####", "NaN"])
def test_an_error_cell_is_no_label(format, error):
    rows = [HEADER, *BODY[:4], ["lipase", error, "1", "9"], *BODY[4:]]
    with pytest.raises(
        InvalidInputError, match=f"Row {5 if format == 'parquet' else 6}, column 'temp'.*empty_cells=skip"
    ):
        new_tensor(rows, NAMES, format)
    found = new_tensor(rows, NAMES, format, empty_cells="skip")
    assert found.cells == CLEAN and "Skipped 1 row" in found.notes
    assert new_batch(rows, found.axes, format, empty_cells="skip").cells == CLEAN


def margins(word, combine):
    groups = {tuple(row[1:3]) for row in BODY}
    return [[word, *key, str(combine([own for cell, own in CLEAN.items() if cell[1:] == key]))] for key in groups]


TOTALS = {
    "at the end": [*BODY, ["Total", "all", "all", SUM]],
    "at the top": [["Grand Total", "-", "-", SUM], *BODY],
    "in every axis": [*BODY, ["TOTAL", "TOTAL", "TOTAL", SUM]],
    "with summed axes": [*BODY, ["Total:", "1260", "84", SUM]],
    "in the last axis": [*BODY, ["", "", "Sum", SUM]],
    "in an unknown language": [*BODY, ["Yhteensä", "kaikki", "kaikki", SUM]],
    "statistics": [*BODY, ["Mean", "all", "all", "35"], ["SD", "all", "all", "9"], ["Max", "(All)", "(All)", "65"]],
    "subtotals": [
        *BODY[:12],
        ["amylase Total", "", "", "400"],
        *BODY[12:24],
        ["lipase", "Subtotal", "all", "3"],
        *BODY[24:],
    ],
    "sums over an axis": [*BODY, *margins("Total", sum)],
    "means over an axis": [*BODY, *margins("Average", np.mean)],
    "a row of units": [["name", "°C", "h", "%"], *BODY],
    "the header again": [*BODY[:9], HEADER, *BODY[9:]],
}


@pytest.mark.parametrize("case", TOTALS)
def test_totals_are_no_measurements(case):
    found = new_tensor([HEADER, *TOTALS[case]], NAMES)
    assert found.cells == CLEAN and found.shape == (3, 4, 3) and "Skipped" in found.notes
    assert new_batch([HEADER, *TOTALS[case]], found.axes).cells == CLEAN


def test_words_for_statistics_may_be_labels():
    cells = list(product(["sum", "mean", "max", "total"], ["all", "half"], ["none", "-", "batch"]))
    values = np.random.default_rng(0).random(len(cells)).astype(str)
    rows = [["pool", "features", "norm", "value"], *([*cell, value] for cell, value in zip(cells, values, strict=True))]
    assert list(new_tensor(rows, "pool,features,norm").cells) == cells


def test_a_last_value_may_be_the_sum_of_the_others():
    rows = [["a", "b", "value"], *zip("xxyyz", "12121", (1, 2, 3, 4, 10), strict=True)]
    assert new_tensor(rows, "a,b").cells["z", "1"] == 10


def reactions(exists):
    rng, cells = np.random.default_rng(0), product(range(6), range(6), range(8), range(4))
    rows = [[f"{'abcd'[mode]}{index}" for mode, index in enumerate(cell)] for cell in cells if exists(*cell[:2])]
    return [[*"abcd", "value"], *([*row, "1.5"] for row in rows if rng.random() < 0.8)]


@pytest.mark.parametrize("exists", [lambda a, b: a == b, lambda a, b: a // 2 == b])
def test_an_axis_that_follows_from_another(exists):
    with pytest.raises(InvalidInputError, match=r"'b' follows from 'a'.*tied=forbid"):
        new_tensor(reactions(exists), "a,b,c,d")
    assert new_tensor(reactions(exists), "a,b,c,d", tied="keep").measured.forbidden == []
    found = new_tensor(reactions(exists), "a,b,c,d", tied="forbid")
    rules = Forbidden.check(found.shape, found.measured.forbidden)
    assert rules.allowed_count == 6 * 8 * 4 and not rules.holds(found.measured.indices).any()


def test_pairs_that_never_occur():
    rows = reactions(lambda a, b: (a < 4) == (b < 3))
    found = new_tensor(rows, "a,b,c,d")
    assert "18 of the 36 pairs of 'a' and 'b'" in found.notes and not found.measured.forbidden
    assert new_tensor(rows, "a,b,c,d", tied="forbid").measured.forbidden == [
        {0: [0, 1, 2, 3], 1: [3, 4, 5]},
        {0: [4, 5], 1: [0, 1, 2]},
    ]


@given(st.lists(st.integers(2, 25), min_size=2, max_size=4), st.integers(5, 400), st.integers(0, 99))
def test_random_cells_are_not_tied(shape, count, seed):
    cells, names = np.random.default_rng(seed).integers(shape, size=(count, len(shape))), "abcd"[: len(shape)]
    rows = [[*names, "value"], *([*cell, 1] for cell in cells.tolist())]
    assert new_tensor(rows, ",".join(names), tied="forbid").measured.forbidden == []


AXES = [Axis("enzyme", 2, ("amylase", "lipase")), Axis("day", 6, ("1", "2", "4", "8", "16", "32"))]


def test_late_labels():
    rows = [
        ["enzyme", "day", "value"],
        ["pepsin", "64", "1"],
        ["lipase", "3.0", "2"],
        ["pepsin", "3", "3"],
        ["lipase", "8.0", "4"],
    ]
    with pytest.raises(InvalidInputError, match=r"'pepsin' is not a label.*add_labels=true"):
        new_batch(rows, AXES)
    with pytest.raises(InvalidInputError, match=r"'3.0' is not a label.*add_labels=true"):
        new_batch([rows[0], rows[2]], AXES)
    found = new_batch(rows, AXES, add_labels=True).measured
    assert found.new_labels == {0: ["pepsin"], 1: ["3", "64"]}
    assert found.indices.tolist() == [[2, 7], [1, 6], [2, 6], [1, 3]]


def test_the_axes_of_a_symmetric_tensor_grow_together():
    axes, rows = [Axis(name, 2, ("x", "y")) for name in "ab"], [["a", "b", "value"], ["z", "w", 1], ["x", "z", 2]]
    found = new_batch(rows, axes, symmetric=True, add_labels=True).measured
    assert found.new_labels == {0: ["z", "w"], 1: ["z", "w"]} and found.indices.tolist() == [[2, 3], [0, 2]]


def test_a_later_file_joins_the_stored_labels():
    rows = [["enzyme", "day", "value"], ["Lipase", "16.1", "1"]]
    with pytest.raises(InvalidInputError, match="join=enzyme"):
        new_batch(rows, AXES)
    assert new_batch(rows, AXES, join=["enzyme", "day"]).cells == {("lipase", "16"): 1}
    stored = [AXES[0], Axis("day", 2, ("80", "80.0"))]
    assert new_batch([rows[0], ["lipase", "80.0", 1], ["lipase", "80", 2]], stored).measured.indices[:, 1].tolist() == [
        1,
        0,
    ]


def test_select_takes_the_spellings_of_files():
    axes = [AXES[1], Axis("date", 3, ("2026-03-04", "2026-04-03", "2026-04-13"))]
    assert select_cells(axes, None, ["day=8.0", "date=3 Apr 2026"]).picks == (3, 1)
    assert select_cells(axes, None, ["day=1,6e1", "date=4/13/26"]).picks == (4, 2)
    with pytest.raises(InvalidInputError, match="may be the label '2026-03-04' or '2026-04-03'"):
        select_cells(axes, None, ["date=03/04/2026"])
