"""MATLAB's files: SciPy reads them up to version 7, and h5py version 7.3."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import IO, Any

import numpy as np

from wedge_core import InvalidInputError, check_indices, check_shape

from .._archives import open_file
from .._labels import Axis
from .._reading import Content, Reading
from .._words import quote
from .entries import Entries, choose_variable, dense_entries, listed_entries, slabs_of
from .libraries import damage, open_hdf5

_NUMERIC = {"double", "single", "logical", *(f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64))}
# Structs within structs that are searched.
_DEPTH = 3


def read(content: Content, axes: Sequence[Axis] | None, reading: Reading) -> Entries:
    """An array with NaN in its gaps, perhaps the field of a struct, or the Tensor Toolbox's `sptensor`."""
    with open_file(content) as file, damage("MATLAB"):
        is_hdf5 = file.read(128)[124:] in (b"\x00\x02IM", b"\x02\x00MI")
        file.seek(0)
        if not is_hdf5:
            return _entries(dict(_classic_arrays(file, reading)), axes, reading)
        with open_hdf5(file, "a MATLAB file of version 7.3") as root:
            return _entries(dict(_hdf5_arrays(root, "")), axes, reading)


def _entries(arrays: Mapping[str, Any], axes: Sequence[Axis] | None, reading: Reading) -> Entries:
    """`arrays` are transposed, as MATLAB's columns are NumPy's rows."""
    sparse = {
        stem
        for name in arrays
        if all(f"{(stem := name.rpartition('.')[0])}.{own}" in arrays for own in ("subs", "vals", "size"))
    }
    shapes = {name: array.shape[::-1] for name, array in arrays.items() if name.rpartition(".")[0] not in sparse}
    for stem in sparse:
        reading.check_bytes(8 * sum(math.prod(arrays[f"{stem}.{own}"].shape) for own in ("subs", "vals", "size")))
        shapes[stem] = check_shape(np.ravel(arrays[f"{stem}.size"]).astype(np.int64).tolist())
    name = choose_variable(shapes, axes, reading)
    if name in sparse:
        reading.check_rows(arrays[f"{name}.subs"].shape[-1])
        indices, values = np.asarray(arrays[f"{name}.subs"]).T.astype(np.float64) - 1, np.ravel(arrays[f"{name}.vals"])
        if len(values) != len(indices):
            raise InvalidInputError(f"{quote(name)} has {len(indices):,} cells, but {len(values):,} values.")
        return listed_entries(shapes[name], check_indices(shapes[name], indices), values, reading)
    if arrays[name].dtype.kind not in "biuf":
        raise InvalidInputError(f"{quote(name)} holds complex numbers. Save its real part, or its absolute values.")
    reading.check_bytes(math.prod(shapes[name]) * arrays[name].dtype.itemsize)
    return dense_entries(shapes[name], slabs_of(arrays[name]), reading, fortran=True)


def _classic_arrays(file: IO[bytes], reading: Reading) -> Iterator[tuple[str, Any]]:
    from scipy.io import loadmat, whosmat

    listing = [(name, shape) for name, shape, kind in whosmat(file) if kind in (*_NUMERIC, "struct", "object")]
    chosen = (reading.options.value_column or "").partition(".")[0]
    listing = [pair for pair in listing if pair[0] == chosen] or listing
    reading.check_bytes(sum(8 * math.prod(map(int, shape)) for _, shape in listing))
    file.seek(0)
    loaded = loadmat(file, variable_names=[name for name, _ in listing]) if listing else {}
    for name, _ in listing:
        yield from _fields(name, loaded[name])


def _fields(name: str, array: Any) -> Iterator[tuple[str, Any]]:
    if not isinstance(array, np.ndarray):
        return
    if array.dtype.kind in "biufc" and array.size:
        yield name, array.T
    elif array.dtype.names and array.size == 1 and name.count(".") < _DEPTH:
        for field in array.dtype.names:
            yield from _fields(f"{name}.{field}", array[field].item())


def _hdf5_arrays(group: Any, prefix: str) -> Iterator[tuple[str, Any]]:
    for name, item in group.items():
        if item is None or name.startswith("#") or {"MATLAB_empty", "MATLAB_sparse"} & set(item.attrs):
            continue
        kind = item.attrs.get("MATLAB_class", b"")
        if hasattr(item, "items") and prefix.count(".") < _DEPTH:
            yield from _hdf5_arrays(item, f"{prefix}{name}.")
        elif (kind.decode() if isinstance(kind, bytes) else kind) in _NUMERIC and item.shape:
            yield prefix + name, item
