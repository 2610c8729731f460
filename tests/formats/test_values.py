"""What labs write in a column of values."""

import numpy as np
import pytest

from tests.formats.samples import FORMATS, new_tensor, workbook
from wedge_core import InvalidInputError


def table(values):
    return [["site", "day", "value"], *([f"s{n % 3}", str(n // 3), value] for n, value in enumerate(values))]


def read(values, format="csv", **options):
    found = new_tensor(table(values), "site,day", format, **options)
    return found.measured.values.tolist(), found.notes


@pytest.mark.parametrize("format", FORMATS)
def test_words_for_no_value_are_declared_by_the_option_that_the_refusal_names(format):
    values = ["1.5", "PENDING", "n.d.", "2", " pending ", "not run", "<LOD"]
    with pytest.raises(InvalidInputError, match=r"no_value=PENDING no_value=n.d. no_value='not run' no_value='<LOD'"):
        read(values, format, missing="skip")
    words = ["Pending", "N.D.", "not run", "<LOD"]
    assert read(values, format, no_value=words, missing="refuse")[0] == [1.5, 2]
    assert np.isnan(read(values, format, no_value=words, missing="unmeasurable")[0]).sum() == 5


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize(
    ("mark", "spellings"), [("0", ["0", "0.0", "-0"]), ("-9999", ["-9999", "-9999.00", "-9.999e3"])]
)
def test_a_number_that_means_off_gets_a_note_and_an_option(format, mark, spellings):
    good = [20 + n / 4 for n in range(15)]
    values = [*map(str, good), *spellings]
    assert f"no_value={mark}" in read(values, format)[1]
    assert read(values, format, no_value=[mark])[0] == good
    assert read([*map(str, range(15)), "0"], format)[1] == ""


@pytest.mark.parametrize("bound", ["<0.01", "< 0.01", "≤0.01", "<=1e-2", "<.01", "＜0.01", "<0,01"])
def test_bounds(bound):
    values = ["2", bound, ">100"]
    with pytest.raises(InvalidInputError, match=r"Row 3.*censored=half"):
        read(values)
    assert [read(values, censored=how)[0] for how in ("half", "limit", "skip")] == [
        [2, 0.005, 100],
        [2, 0.01, 100],
        [2],
    ]


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (["10%", "51.5 %", "%7", "-3％"], [10, 51.5, 7, -3]),
        (["10,5%", "7%"], [10.5, 7]),
        (["10%", "51.5", "30"], [10, 51.5, 30]),
        (["57%", "0.515", "0.3"], [0.57, 0.515, 0.3]),
    ],
)
def test_percent_signs(values, expected):
    found, notes = read(values)
    assert found == expected and "percent=" in notes


def test_percentages_that_fit_neither_scale_are_refused():
    with pytest.raises(InvalidInputError, match=r"Row 2.*'50%'.*row 3.*'5'.*percent=points"):
        read(["50%", "5", "6"])
    assert read(["50%", "5"], percent="fraction")[0] == [0.5, 5]


@pytest.mark.parametrize(
    ("style", "values", "options", "expected"),
    [
        ("0.0%", [0.515, 40.5, 61], {}, [51.5, 40.5, 61]),
        ("0%", [0.515, 0.4, 0.61], {}, [0.515, 0.4, 0.61]),
        ("0.00%", [0.515], {}, [0.515]),
        ("#,##0.0 %;[Red]-0.0 %", [0.515], {"percent": "points"}, [51.5]),
        ('0.0"%"', [51.5, 40.5], {}, [51.5, 40.5]),
        ("0\\%", [51.5, 40.5], {}, [51.5, 40.5]),
    ],
)
def test_a_percent_format(style, values, options, expected):
    def format_first(book):
        book["a"]["C2"].number_format = style

    found = new_tensor(workbook({"a": table(values)}, format_first), "site,day", "xlsx", **options)
    assert found.measured.values.tolist() == expected
    assert ("percent=" in found.notes) == (values[0] < 1 and not options)
