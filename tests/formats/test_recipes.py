"""Random tensors in random layouts are read rightly or refused, and every number is accounted for."""

import random
from itertools import product

import pytest

from tests.formats.samples import new_batch, new_tensor, reading, save
from wedge_core import InvalidInputError
from wedge_formats import Axis, read_observations, read_tensor

LABELS = [
    ["oak", "lime", "yew", "pine, red"],
    ["5", "15", "45", "135"],
    ["2001", "2002", "2003", "2004"],
    ["B2", "B3", "C2", "C3"],
    ["run1", "run2", "run3", "run4"],
    ["2025-03-01", "2025-03-02", "2025-03-03", "2025-03-04"],
    ["north", "east", "south", "west"],
]


def once(keys):
    """Outer labels only where they change."""
    return [
        [
            None if n and at < len(key) - 1 and key[: at + 1] == keys[n - 1][: at + 1] else key[at]
            for at in range(len(key))
        ]
        for n, key in enumerate(keys)
    ]


def pivot(rng, names, labels, value, left):
    """A table with the first `left` axes down the side and the others across the top."""
    rows, columns = list(product(*labels[:left])), list(product(*labels[left:]))
    sides = once(rows) if rng.random() < 0.5 else rows
    body = [[*side, *(value(row + column) for column in columns)] for side, row in zip(sides, rows, strict=True)]
    if left == len(names):
        return [[*names, "value"], *body]
    levels = list(zip(*(once(columns) if rng.random() < 0.5 else columns), strict=True))
    style, blank = rng.choice(["pandas", "top", "bottom", "unnamed"]), [None] * left
    if style == "pandas":
        head = [[*blank[1:], name, *level] for name, level in zip(names[left:], levels, strict=True)]
        return [*head, [*names[:left], *[None] * len(columns)], *body]
    named = {"top": 0, "bottom": len(levels) - 1}.get(style)
    head = [[*(names[:left] if n == named else blank), *level] for n, level in enumerate(levels)]
    units = [[*blank, *["mg/L"] * len(columns)]] if rng.random() < 0.2 else []
    return [*head, *units, *body]


def random_file(seed):
    rng = random.Random(seed)
    names = ["batch", "species", "dose", "visit"][: rng.randint(2, 4)]
    labels = [own[: rng.randint(2, 4)] for own in rng.sample(LABELS, len(names))]
    cells = {cell: round(rng.uniform(0.1, 9), 2) for cell in product(*labels) if rng.random() < 0.9}
    if len(names) > 2 and rng.random() < 0.4:
        rows, left, gap = [], rng.randint(1, len(names) - 2), [[]] * rng.randint(0, 2)
        for title in labels[0]:
            block = pivot(random.Random(seed), names[1:], labels[1:], lambda key, t=title: cells.get((t, *key)), left)
            rows += [[title], *block, *gap]
    else:
        rows = pivot(rng, names, labels, cells.get, rng.randint(1, len(names)))
    above = rng.choice([[], [["Assay report"], []], [["Gain", 60], ["Flashes", 25], []]])
    below = rng.choice([[], [[], ["Checked by RM"]], [[], ["Fit"], ["term", "slope", "offset"], ["linear", 0.5, 1.5]]])
    return [*above, *rows, *below], ",".join(names), cells, rng.choice(["csv", "csv", "tsv", "tsv", "xlsx"])


def test_a_random_layout_is_read_rightly_or_refused():
    read = 0
    for seed in range(150):
        rows, names, cells, format = random_file(seed)
        try:
            found = new_tensor(rows, names, format, tied="keep")
        except InvalidInputError:
            continue
        assert found.cells == cells and len(found.measured.values) == len(cells), seed
        read += 1
    assert read > 110


def account(text, names, **options):
    own = reading(axis_columns=names.split(","), **options)
    axes, measured = read_tensor("csv", text.encode(), False, own)
    return tuple(axis.size for axis in axes), measured.values.tolist(), own


def test_each_number_is_a_value_a_label_or_left_out():
    text = "Gain,60\n\npot,mass,1,2,Mean\nx,7,1,2,1.5\ny,8,3,4,3.5\nz,9,5,6,5.5\nTotal,24,9,12,10.5\n"
    shape, values, own = account(text, "pot,week")
    assert (shape, values) == ((3, 2), [1, 2, 3, 4, 5, 6])
    places = {item["place"]: item["numbers"] for item in own.account.left_out}
    assert places == {"B1": 1, "B4:B6": 3, "E4:E6": 3, "B7:E7": 4}
    assert [cell["role"] for cell in own.corner[3]] == ["label", "left_out", "value", "value", "left_out"]
    assert account(text, "pot,week", **own.account.recipe)[:2] == (shape, values)


def test_a_long_table_reports_other_columns_totals_and_repeats():
    text = "pot,week,ph,value\nx,1,7,1\nx,1,7,2\nx,2,6,3\ny,1,,4\ny,2,5,5\nTotal,,,15\n"
    _, values, own = account(text, "pot,week")
    assert values == [1, 2, 3, 4, 5] and own.account.repeated == 1 and "with 1 and 2" in own.account.notes[-1]
    assert {item["place"]: item["numbers"] for item in own.account.left_out} == {"column 'ph'": 4, "row 7": 1}
    assert {cell["role"] for cell in own.corner[6]} == {"left_out", "empty"}


@pytest.mark.parametrize(
    ("text", "message", "options", "values"),
    [
        ("pot,1,,3\nx,1,2,3\ny,4,5,6\n", "drop_columns=C", {"drop_columns": ["C"]}, [1, 3, 4, 6]),
        ("pot,1,blank,3\nx,1,2,3\ny,4,5,6\n", "layout=wide", {"layout": "wide"}, [1, 2, 3, 4, 5, 6]),
        ("pot,1,2\nx,1,2\ny,3,4,5\n", "drop_columns=D", {"drop_columns": ["D"]}, [1, 2, 3, 4]),
        ("red\npot,1,2\nx,1,2\ny,3,4\nblue\npot,1,2\nx,5,6\ny,7,8\n", "region=2:4", {"region": "2:4"}, [1, 2, 3, 4]),
        ("pot,1,2\nred\nx,1,2\ny,3,4\nblue\nx,5,6\ny,7,8\n", "region=1:4", {"region": "1:4"}, [1, 2, 3, 4]),
        (
            "pot,1,,2,\n,a,b,a,b\nx,1,2,3,4\ny,5,6,7,8\n",
            "drop_rows=2 header_rows=1",
            {"drop_rows": ["2"], "header_rows": 1},
            [1, 2, 3, 4, 5, 6, 7, 8],
        ),
    ],
)
def test_lost_or_merged_data_is_refused_with_options_that_work(text, message, options, values):
    with pytest.raises(InvalidInputError, match=message):
        account(text, "pot,week")
    assert account(text, "pot,week", **options)[1] == values


@pytest.mark.parametrize(
    "text",
    [
        '"1" "2" "3"\n"big pot" 1.5 NA 3\n"y" 4 5 6\n',
        "pot        1     2     3\nbig pot  1.5           3\ny          4     5     6\n",
        "pot;1;2;3\nbig pot;1,5;;3\ny;4;5;6\n",
        "pot,1,2,3\nunit,g,g,g\nbig pot,1.5,,3\ny,4,5,6\n",
    ],
)
def test_spellings_of_one_table(text):
    cells = {("big pot", "1"): 1.5, ("big pot", "3"): 3, ("y", "1"): 4, ("y", "2"): 5, ("y", "3"): 6}
    assert new_tensor(text.encode(), "pot,week").cells == cells


@pytest.mark.parametrize(
    ("text", "names", "shape", "count"),
    [
        ("Time,0,5,9\nOxygen %,20,21,20\nA1,1,2,3\nB1,4,5,6\n", "well,Time", (2, 3), 6),
        ("Clock,Chamber,A1,A2,B1\n0,30.1,1,2,3\n5,30.2,2,3,4\n9,30.1,1,1,1\n", "t,well", (3, 3), 9),
        ("p\n,0,5\n0,1,2\n1,4,5\n\nq\n,0,4,8\n0,1,2,3\n2,4,5,6\n", "pair,a,b", (2, 3, 4), 10),
        ("p,0,5\n0,1,2\n1,4,5\nq,0,4\n0,1,2\n2,4,5\n", "pair,a,b", (2, 3, 3), 8),
        ("x,,y,\nnm,Abs,nm,Abs\n400,1,400,2\n410,3,410,4\n420,5,420,6\n", "nm,scan", (3, 2), 6),
        ("gas,1,2\nTemp,1,2\nCO2,3,4\nNO2,5,6\n", "gas,week", (3, 2), 6),
        ("pot,x1,x2,1,2,3\nctrl,7,8,NA,NA,NA\nS1,7,8,1,2,3\nS2,7,8,4,5,6\n", "pot,week", (3, 3), 6),
        ("pot,1,2,All\nx,1,2,3\ny,3,4,7\nAll,4,6,10\n", "pot,week", (2, 2), 4),
        (",1,2\n0:30,1,2\n,3,4\n\n1:30,5,6\n,7,8\n", "time,row,column", (2, 2, 2), 8),
        ("pot,week,value\n,d,g\nx,1,2\ny,1,3\nx,2,4\n\nFit\nterm,slope,sd\nx,3,1\n", "pot,week", (2, 2), 3),
    ],
)
def test_layouts_of_instruments_and_programs(text, names, shape, count):
    found, values, _ = account(text, names)
    assert (found, len(values)) == (shape, count)


def test_a_grid_without_any_labels_is_numbered():
    assert account("1,2,3\n4,5,6\n", "a,b", header_rows=0, label_columns=0)[:2] == ((2, 3), [1, 2, 3, 4, 5, 6])


@pytest.mark.parametrize(
    "options", [{"region": "B-"}, {"region": "50:60"}, {"drop_rows": ["z"]}, {"drop_columns": ["k"]}]
)
def test_an_option_that_fits_nothing_is_named(options):
    with pytest.raises(InvalidInputError, match=next(iter(options))):
        account("pot,1,2\nx,1,2\ny,3,4\n", "pot,week", **options)


def test_a_column_called_value_is_read_beside_the_empty_one_of_a_worksheet():
    axes = [Axis("pot", 2, ("x", "y")), Axis("week", 2, ("1", "2"))]
    rows = [["pot", "week", "yield", "value"], ["x", 1, None, 0.5], ["y", 2, None, 1.5]]
    for format in ("csv", "xlsx", "parquet"):
        assert read_observations(format, save(format, rows), axes, reading(), value_name="yield").values.tolist() == [
            0.5,
            1.5,
        ]
    assert new_batch(rows, axes).cells == {("x", "1"): 0.5, ("y", "2"): 1.5}
