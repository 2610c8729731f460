"""MATLAB's files: SciPy reads them up to version 7, and h5py version 7.3."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import IO, Any, NamedTuple

import numpy as np

from wedge_core import InvalidInputError, check_indices, check_shape

from .._archives import open_file
from .._labels import Axis
from .._reading import Content, Reading
from .._words import quote
from .entries import Entries, choose_variable, dense_entries, leave_out_arrays, listed_entries, slabs_of
from .libraries import damage, open_hdf5

_NUMERIC = {"double", "single", "logical", *(f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64))}
# Structs within structs that are searched.
_DEPTH = 3


def read(content: Content, axes: Sequence[Axis] | None, reading: Reading) -> Entries:
    """An array with NaN in its gaps, perhaps the field of a struct, a sparse matrix, or a Tensor Toolbox `sptensor`."""
    with open_file(content) as file, damage("MATLAB"):
        is_hdf5 = file.read(128)[124:] in (b"\x00\x02IM", b"\x02\x00MI")
        file.seek(0)
        if not is_hdf5:
            return _entries(dict(_classic_arrays(file, reading)), axes, reading)
        with open_hdf5(file, "a MATLAB file of version 7.3") as root:
            return _entries(dict(_hdf5_arrays(root, "", reading)), axes, reading)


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
    held = {other: arrays[f"{other}.vals" if other in sparse else other] for other in shapes}
    leave_out_arrays({other: math.prod(array.shape) for other, array in held.items() if other != name}, reading)
    if held[name].dtype.kind not in "biuf":
        raise InvalidInputError(f"{quote(name)} holds complex numbers. Save its real part, or its absolute values.")
    if name in sparse:
        reading.note(f"{quote(name)} is sparse. The cells that it does not list were read as unmeasured, not as 0.")
        reading.check_rows(arrays[f"{name}.subs"].shape[-1])
        indices, values = np.asarray(arrays[f"{name}.subs"]).T.astype(np.float64) - 1, np.ravel(arrays[f"{name}.vals"])
        if len(values) != len(indices):
            raise InvalidInputError(f"{quote(name)} has {len(indices):,} cells, but {len(values):,} values.")
        return listed_entries(shapes[name], check_indices(shapes[name], indices), values, reading)
    reading.check_bytes(math.prod(shapes[name]) * arrays[name].dtype.itemsize)
    return dense_entries(shapes[name], slabs_of(arrays[name]), reading, fortran=True)


def _classic_arrays(file: IO[bytes], reading: Reading) -> Iterator[tuple[str, Any]]:
    from scipy.io import loadmat

    listing = [own for own in _variables(file) if own.kind in (*_NUMERIC, "sparse", "struct", "object")]
    name = (reading.options.value_column or "").partition(".")[0]
    chosen = [own for own in listing if own.name == name] or listing
    # A struct counts as its own shape, and a sparse matrix needs a number for each column.
    sizes = {own.name: own.shape[-1] if own.kind == "sparse" else math.prod(own.shape) for own in listing}
    reading.check_bytes(sum(8 * sizes[own.name] for own in chosen))
    if len(chosen) < len(listing):
        leave_out_arrays({other: size for other, size in sizes.items() if other != name}, reading)
    for own in chosen:
        own.file.seek(0)
        yield from _fields(own.name, loadmat(own.file, variable_names=[own.name])[own.name])


class _Variable(NamedTuple):
    name: str
    shape: tuple[int, ...]
    kind: str
    file: IO[bytes]


def _variables(file: IO[bytes]) -> Iterator[_Variable]:
    """Each is listed by itself, since SciPy fails on a `string`, `table` or `datetime`, which have no shape."""
    from scipy.io.matlab import matfile_version, varmats_from_mat, whosmat

    parts = [file] if matfile_version(file)[0] == 0 else [part for _, part in varmats_from_mat(file)]
    for part in parts:
        try:
            listing = whosmat(part)
        except TypeError:
            continue
        for name, shape, kind in listing:
            if name != "__function_workspace__":  # the contents of those objects
                yield _Variable(name, tuple(map(int, shape)), kind, part)


def _as_sptensor(name: str, shape: Sequence[int], rows: Any, starts: Any, values: Any) -> Iterator[tuple[str, Any]]:
    """A matrix of compressed sparse columns, as the fields of an `sptensor`."""
    columns = np.repeat(np.arange(shape[1]), np.diff(np.asarray(starts)).astype(np.int64))
    yield f"{name}.subs", np.stack([np.asarray(rows, np.int64)[: len(columns)], columns]) + 1
    yield f"{name}.vals", np.asarray(values)[: len(columns)]
    yield f"{name}.size", np.array(shape)


def _fields(name: str, array: Any) -> Iterator[tuple[str, Any]]:
    if hasattr(array, "tocsc") and (matrix := array.tocsc()).nnz:
        yield from _as_sptensor(name, matrix.shape, matrix.indices, matrix.indptr, matrix.data)
    if not isinstance(array, np.ndarray):
        return
    if array.dtype.kind in "biufc" and array.size:
        yield name, array.T
    elif array.dtype.names and array.size == 1 and name.count(".") < _DEPTH:
        for field in array.dtype.names:
            yield from _fields(f"{name}.{field}", array[field].item())


def _hdf5_arrays(group: Any, prefix: str, reading: Reading) -> Iterator[tuple[str, Any]]:
    for name, item in group.items():
        if item is None or name.startswith("#") or "MATLAB_empty" in item.attrs:
            continue
        kind = item.attrs.get("MATLAB_class", b"")
        if "MATLAB_sparse" in item.attrs:
            if "data" in item:
                reading.check_bytes(8 * sum(item[own].size for own in ("ir", "jc", "data")))
                reading.check_rows(int(item["jc"][-1]))
                shape = int(item.attrs["MATLAB_sparse"]), len(item["jc"]) - 1
                yield from _as_sptensor(prefix + name, shape, item["ir"], item["jc"], item["data"])
        elif hasattr(item, "items") and prefix.count(".") < _DEPTH:
            yield from _hdf5_arrays(item, f"{prefix}{name}.", reading)
        elif (kind.decode() if isinstance(kind, bytes) else kind) in _NUMERIC and item.shape:
            yield prefix + name, item
