"""What the formats' specifications allow, beyond what the usual writers do."""

import base64
import io
import resource
import struct

import h5netcdf
import h5py
import numpy as np
import polars as pl
import pytest
import xarray
import xlsxwriter
from python_calamine import CalamineWorkbook
from scipy import sparse
from scipy.io import savemat

from tests.formats.samples import new_batch, new_tensor, reading
from wedge_core import InvalidInputError
from wedge_formats import read_tensor
from wedge_formats._tables.xlsx import Page, write_pages

GRID = np.arange(1.0, 7).reshape(2, 3)


def written(write, *arguments, **options):
    write(file := io.BytesIO(), *arguments, **options)
    return file.getvalue()


def netcdf(edit):
    with h5netcdf.File(file := io.BytesIO(), "w") as root:
        root.dimensions = {"a": 2, "b": 3}
        edit(root)
    return file.getvalue()


def left_out(format, content, **options):
    read_tensor(format, content, False, own := reading(**options))
    return {item["place"]: item["numbers"] for item in own.account.left_out}


def test_formulas_that_were_never_computed_are_no_zeros():
    def book(**result):
        with xlsxwriter.Workbook(file := io.BytesIO()) as workbook:
            sheet = workbook.add_worksheet()
            for number, row in enumerate([["a", "b", "value"], ["x", "p", 0], ["y", "q", None, "=1+1"]]):
                sheet.write_row(number, 0, row)
            sheet.write_formula("C3", "=C2+3", **result)
        return file.getvalue()

    with pytest.raises(InvalidInputError, match="never computed"):
        new_tensor(book(), "a,b", "xlsx")
    assert new_tensor(book(value=3), "a,b", "xlsx").cells == {("x", "p"): 0, ("y", "q"): 3}


def test_times_in_other_calendars_are_dates():
    def year(number):
        days = ("day", [58, 59], {"units": f"days since {number}-01-01", "calendar": "noleap"})
        return bytes(xarray.DataArray(GRID, {"day": days, "b": [1, 2, 3]}, name="v").to_netcdf())

    found = new_tensor(year(2004), format="nc")
    assert found.axes[0].labels == ("2004-02-28", "2004-03-01")
    with pytest.raises(InvalidInputError, match="'2005-02-28' is not a label"):
        new_batch(year(2005), found.axes, "nc")


@pytest.mark.parametrize(("kind", "fill"), [("u2", 2**16 - 1), ("u4", 2**32 - 1), ("i8", 2 - 2**63), ("u8", 2**64 - 2)])
def test_unwritten_cells_are_no_values(kind, fill):
    cells = np.array([[1, 2, 3], [4, 5, fill]], kind)
    content = netcdf(lambda root: root.create_variable("v", ("a", "b"), data=cells))
    assert new_tensor(content, format="nc").measured.values.tolist() == [1, 2, 3, 4, 5]


def test_an_unsigned_range_is_compared_as_such():
    def edit(root):
        cells = np.array([[1, 100, 200], [250, 251, 0]], "u1").view("i1")
        limits = np.array([1, 250], "u1").view("i1")
        root.create_variable("v", ("a", "b"), data=cells).attrs.update({"_Unsigned": "true", "valid_range": limits})

    assert new_tensor(netcdf(edit), format="nc").measured.values.tolist() == [1, 100, 200, 250]
    assert left_out("nc", netcdf(edit)) == {"array 'v'": 2}


def test_a_variable_in_a_group_has_the_coordinates_above():
    def edit(root):
        root.create_variable("a", ("a",), data=[10, 20])
        root.create_variable("height", ("b",), data=[1, 2, 3])
        root.create_group("run").create_variable("v", ("a", "b"), data=GRID)

    assert new_tensor(netcdf(edit), format="nc").cells["20", 2] == 6
    assert left_out("nc", netcdf(edit), value_column="run/v") == {"array 'height'": 3}


def test_what_cannot_be_unpacked_is_named():
    with pytest.raises(InvalidInputError, match="CDF-5"):
        new_tensor(b"CDF\x05" + bytes(60), format="nc")
    with h5py.File(file := io.BytesIO(), "w") as root:
        packed = root.create_dataset("v", (2, 3), "f8", chunks=(2, 3), compression=32015, allow_unknown_filter=True)
        packed.id.write_direct_chunk((0, 0), b"\x28\xb5\x2f\xfd")
    with pytest.raises(InvalidInputError, match="'v' is compressed with zstd"):
        new_tensor(file.getvalue(), format="nc")


def test_matlab_objects_are_passed_over():
    def element(kind, content):
        return struct.pack("<II", kind, len(content)) + content + bytes(-len(content) % 8)

    reference = written(savemat, {"r": np.uint32([[0xDD000000], [2], [1], [1], [1], [1]])})[128:]
    texts = b"".join(element(1, text) for text in (b"title", b"MCOS", b"string"))
    opaque = element(14, element(6, struct.pack("<II", 17, 0)) + texts + reference)
    # The objects' contents follow as an array of bytes without a name.
    workspace = written(savemat, {"w": np.ones((8, 8), np.uint8)})[128:].replace(
        b"\x01\0\x01\0w\0\0\0", element(1, b"")
    )
    plain = written(savemat, {"X": GRID})
    assert new_tensor(plain[:128] + opaque + plain[128:] + workspace, format="mat").shape == (2, 3)


def test_a_sparse_matrix_is_read_or_named():
    matrix = sparse.csc_array([[0, 1.5, 0], [2.5, 0, 3.5]])
    classic = written(savemat, {"S": matrix, "D": GRID})
    with pytest.raises(InvalidInputError, match="'D', 'S'"):
        new_tensor(classic, format="mat")
    with h5py.File(file := io.BytesIO(), "w", userblock_size=512) as root:
        group = root.create_group("S")
        group.attrs["MATLAB_sparse"] = np.uint64(2)
        group.update({"data": matrix.data, "ir": matrix.indices.astype("u8"), "jc": matrix.indptr.astype("u8")})
    for content in (classic, bytes(124) + b"\x00\x02IM" + file.getvalue()[128:]):
        found = new_tensor(content, format="mat", value_column="S")
        assert found.cells == {(0, 1): 1.5, (1, 0): 2.5, (1, 2): 3.5}
        assert "unmeasured, not as 0" in found.notes


def test_other_arrays_are_reported():
    arrays = {"X": GRID, "times": np.arange(3)}
    assert left_out("mat", written(savemat, arrays)) == {"array 'times'": 3}
    assert left_out("mat", written(savemat, arrays), value_column="X") == {"array 'times'": 3}
    assert left_out("npz", written(np.savez, **arrays, labels_0=[1, 2])) == {"array 'times'": 3}


@pytest.mark.parametrize("kind", [pl.Datetime("ns"), pl.Datetime("ns", "UTC"), pl.Duration("ns"), pl.Time])
def test_times_that_are_nanoseconds_apart_stay_apart(kind):
    frame = pl.DataFrame({"t": pl.Series([0, 50, 100, 1000]).cast(kind), "b": "x", "value": [1, 2, 3, 4]})
    found = new_tensor(written(frame.write_parquet), "t,b", "parquet")
    assert found.shape == (4, 1)
    assert any("00:00:00.000000050" in label for label in found.axes[0].labels)


def test_a_zone_that_is_an_offset():
    times = pl.Series([0, 3_600_000_000]).cast(pl.Datetime("us", "Poland"))
    content = written(pl.DataFrame({"t": times, "a": ["p", "q"], "b": "x", "value": [1, 2]}).write_parquet)
    schema = pl.read_parquet_metadata(io.BytesIO(content))["ARROW:schema"].encode()
    content = content.replace(schema, base64.b64encode(base64.b64decode(schema).replace(b"Poland", b"+05:30")))
    assert new_tensor(content, "a,b", "parquet").shape == (2, 1)
    assert new_tensor(content, "t,b", "parquet").axes[0].labels[0] == "1970-01-01 05:30:00+05:30"


def test_many_sheets_need_few_open_files():
    pages = [Page(f"plate {number}", pl.DataFrame({"value": [number]})) for number in range(300)]
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (256, limits[1]))
    try:
        content = write_pages(pages)
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, limits)
    assert CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(299).to_python() == [["value"], [299]]
