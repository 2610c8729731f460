"""Arrays as their own libraries write them, for a new tensor and for a known one."""

import gzip
import io
import sys

import h5py
import numpy as np
import pandas as pd
import pytest
import xarray
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import savemat

from tests.formats.samples import new_batch, new_tensor
from wedge_core import InvalidInputError
from wedge_formats import Axis, axes_of

CUBE = np.arange(24.0).reshape(2, 3, 4) + 0.5
CUBE[0, 0, 0] = CUBE[1, 0, 2] = np.nan
INDICES = np.argwhere(np.isfinite(CUBE))
VALUES = CUBE[tuple(INDICES.T)]
CELLS = dict(zip(map(tuple, INDICES.tolist()), VALUES.tolist(), strict=True))
LINES = "".join(f"{i + 1} {j + 1} {k + 1} {value}\n" for (i, j, k), value in CELLS.items()).encode()
LABELLED = xarray.DataArray(
    CUBE,
    {"site": ["Malmö", "b"], "dose": np.float32([0.1, 1, 10]), "day": pd.date_range("2026-01-30", periods=4)},
    name="yield",
)


def written(write, *arguments, **options):
    write(file := io.BytesIO(), *arguments, **options)
    return file.getvalue()


def mat_73(edit=lambda root: None):
    with h5py.File(file := io.BytesIO(), "w", userblock_size=512) as root:
        root.create_dataset("X", data=CUBE.T, compression="gzip").attrs["MATLAB_class"] = np.bytes_("double")
        root.create_dataset("title", data=np.ones((5, 5, 5), "u2")).attrs["MATLAB_class"] = np.bytes_("char")
        edit(root)
    return b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM" + file.getvalue()[128:]


def netcdf(engine, array=LABELLED, **encoding):
    return bytes(array.to_netcdf(engine=engine, encoding={"yield": encoding}))


FILES = {
    "npy": written(np.save, np.asfortranarray(CUBE)),
    "npy gzipped": gzip.compress(written(np.save, CUBE.astype(">f4")), mtime=0),
    "npz of cells": written(np.savez, indices=INDICES, values=VALUES),
    "npz of arrays": written(np.savez_compressed, cube=CUBE, other=np.eye(2)),
    "tns": LINES,
    "tns with a header": b"sptensor\n3\n2 3 4\n22\n" + LINES,
    "sptensor without one": LINES,
    "mat": written(savemat, {"X": CUBE, "hours": [1, 2, 4, 8], "title": "a cube"}, do_compression=True),
    "mat with a struct": written(savemat, {"run": {"data": CUBE, "size": CUBE.shape}}),
    "mat with an sptensor": written(savemat, {"S": {"subs": INDICES + 1.0, "vals": VALUES, "size": CUBE.shape}}),
    "mat 7.3": mat_73(),
    "nc classic": netcdf("scipy", _FillValue=-9999.0),
    "nc 4, packed": netcdf("h5netcdf", dtype="i2", scale_factor=0.5, add_offset=3.0, _FillValue=-99, zlib=True),
    "nc with the default fill": netcdf("scipy", LABELLED.fillna(9.969209968386869e36), _FillValue=None),
}


def by_index(found):
    return dict(zip(map(tuple, found.measured.indices.tolist()), found.measured.values.tolist(), strict=True))


@pytest.mark.parametrize("case", FILES)
def test_every_format_gives_the_same_cells(case):
    format = case.split()[0]
    for names in (None, "a,b,c"):
        found = new_tensor(FILES[case], names, format)
        assert found.shape == CUBE.shape and by_index(found) == CELLS
    assert [axis.name for axis in found.axes] == [*"abc"]
    assert by_index(new_batch(FILES[case], axes_of(CUBE.shape), format)) == CELLS
    assert len(new_tensor(FILES[case], None, format, no_value=["1.5"]).measured.values) == len(CELLS) - 1
    with pytest.raises(InvalidInputError, match="needs 3 names"):
        new_tensor(FILES[case], "a,b,c,d", format)
    with pytest.raises(InvalidInputError):
        new_batch(FILES[case], axes_of((2, 3, 3)), format)


@pytest.mark.parametrize("engine", ["scipy", "h5netcdf"])
def test_netcdf_brings_names_and_labels(engine):
    found = new_tensor(netcdf(engine), "day,site,dose", "nc")
    assert [axis.labels[:2] for axis in found.axes] == [("2026-01-30", "2026-01-31"), ("Malmö", "b"), ("0.1", "1")]
    assert found.cells["2026-02-02", "b", "1"] == CUBE[1, 1, 3]
    part = netcdf(engine, LABELLED[::-1, 1:, 3:])
    assert new_batch(part, found.axes, "nc").cells.items() < found.cells.items()
    with pytest.raises(InvalidInputError, match=r"coordinates of 'site'.*add_labels=true"):
        new_batch(part, [found.axes[0], Axis("site", 1, ("b",)), found.axes[2]], "nc")


def test_one_of_several_arrays_is_named():
    content = written(savemat, {"X": CUBE, "Y": 2 * CUBE})
    with pytest.raises(InvalidInputError, match=r"'X', 'Y'.*value_column"):
        new_tensor(content, None, "mat")
    assert new_tensor(content, None, "mat", value_column="Y").measured.values[0] == 3


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(InvalidInputError, match=r"wedge-completion\[arrays\]"):
        new_tensor(FILES["mat 7.3"], None, "mat")


@pytest.mark.parametrize("format", ["mat", "nc"])
def test_hdf5_reads_no_other_file(tmp_path, format):
    (other := tmp_path / "other.bin").write_bytes(bytes(32))

    def point(root):
        root.create_dataset("Y", (2, 2), "f8", external=[(str(other), 0, 32)]).attrs["MATLAB_class"] = "double"

    with h5py.File(file := io.BytesIO(), "w") as root:
        point(root)
    with pytest.raises(InvalidInputError, match="another file"):
        new_tensor(mat_73(point) if format == "mat" else file.getvalue(), None, format)


@given(st.sampled_from(list(FILES)), st.floats(0, 0.99))
def test_a_file_that_is_cut_short_gives_no_wrong_cell(case, share):
    content, format = FILES[case][: int(share * len(FILES[case]))], case.split()[0]
    try:
        cells = by_index(new_tensor(content, None, format))
    except InvalidInputError as error:
        assert str(error).endswith(".")
    else:
        assert cells.keys() <= CELLS.keys()
