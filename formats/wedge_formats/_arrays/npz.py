"""NumPy's archive of named arrays: cells with their values, and models."""

import io
import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

import wedge_core
from wedge_core import InvalidInputError, check_indices, check_shape

from .._archives import Zip
from .._labels import Axis
from .._reading import Array, Content, Query, Reading
from .._words import listed, quote
from .entries import Entries, checked_errors, choose_variable, label_texts, leave_out_arrays, listed_entries
from .npy import Stored

_MODEL_VERSION = 1
# NumPy's own limit.
_MAX_ORDER = 64


def read(content: Content, axes: Sequence[Axis] | None, reading: Reading) -> Entries:
    """The arrays `indices` and `values`, or a whole tensor, and perhaps `errors` of the same shape as the values.

    A new tensor takes its `shape`, `names` and `labels_k`.
    """
    with Zip(content, "npz", reading) as archive:
        if "indices.npy" in archive.names or not (shapes := _tensors(archive)):
            entries, read = _listed(archive, axes, reading), ["indices", "values", "shape"]
        else:
            entries, name = _dense(archive, shapes, axes, reading)
            read = [name]
        read += [reading.options.error_column or "errors"] if entries.errors is not None else []
        read += [reading.options.group_column or "", *(f"labels_{mode}" for mode in range(len(entries.shape)))]
        leave_out_arrays(_counts(archive, but=read), reading)
        if axes is not None and "indices.npy" in archive.names:
            return entries
        labels = [_texts(archive, f"labels_{mode}", size, reading) for mode, size in enumerate(entries.shape)]
        return replace(entries, names=_texts(archive, "names", len(entries.shape), reading), labels=labels)


def read_query(content: Content, axes: Sequence[Axis], reading: Reading) -> Query:
    """The array `indices`, or else `points`."""
    with Zip(content, "npz", reading) as archive:
        if "indices.npy" in archive.names or "points.npy" not in archive.names:
            return Query(_indices(archive, axes, reading)[1])
        with _stored(archive, "points") as stored:
            if stored.shape != (0,) and stored.shape[1:] != (len(axes),):
                raise InvalidInputError(
                    f"points must have one row per point and {len(axes)} columns, but has shape {stored.shape}."
                )
            reading.check_rows(stored.shape[0])
            return Query(stored.numbers().astype(np.float64).reshape(-1, len(axes)), has_points=True)


def write(arrays: Mapping[str, Any]) -> bytes:
    file = io.BytesIO()
    np.savez(file, allow_pickle=False, **arrays)
    return file.getvalue()


def write_model(model: "wedge_core.Model", axes: Sequence[Axis], compact: bool) -> bytes:
    """The factors alone."""
    return write(_factor_arrays(model, axes, compact))


def write_result(result: "wedge_core.Result", axes: Sequence[Axis], compact: bool) -> bytes:
    """The factors, and beside them the stored form of the result, with its axes. Targets share no factors."""
    arrays = replace(result, axes=tuple(axis.to_core() for axis in axes)).to_arrays()
    return write(arrays if result.targets else arrays | _factor_arrays(result.model, axes, compact))


def _factor_arrays(model: "wedge_core.Model", axes: Sequence[Axis], compact: bool) -> dict[str, Any]:
    """`rows_k` lists the indices that have observations. A compact `factor_k` or `core_k` holds only those rows."""
    arrays: dict[str, Any] = {"version": _MODEL_VERSION, "kind": model.kind, "shape": model.shape}
    if isinstance(model, wedge_core.CPModel):
        arrays["weights"] = model.weights
    elif isinstance(model, wedge_core.TuckerModel):
        arrays["core"] = model.core
    elif isinstance(model, wedge_core.SubspaceModel):
        arrays["mode"] = model.mode
    for number, (factor, rows) in enumerate(zip(model.loadings if compact else model.factors, model.rows, strict=True)):
        arrays |= {f"factor_{number}": factor, f"rows_{number}": rows}
        if isinstance(model, wedge_core.TrainModel):
            arrays[f"core_{number}"] = factor.reshape(len(factor), *model.ranks[number : number + 2]).transpose(1, 0, 2)
    arrays["names"] = [axis.name for axis in axes]
    return arrays | {f"labels_{mode}": axis.labels for mode, axis in enumerate(axes) if axis.labels is not None}


def _listed(archive: Zip, axes: Sequence[Axis] | None, reading: Reading) -> Entries:
    shape, indices = _indices(archive, axes, reading)

    def column(name: str) -> Array:
        with _stored(archive, name) as stored:
            if stored.shape not in ((len(indices),), (len(indices), 1)):
                raise InvalidInputError(
                    f"{name} must hold one number for each of the {len(indices):,} cells, but has shape {stored.shape}."
                )
            return stored.numbers().reshape(-1)

    name = _errors_name(archive, "values", reading)
    errors, groups = None if name is None else column(name), _groups(archive, len(indices), reading)
    return listed_entries(shape, indices, column("values"), reading, errors, groups)


def _groups(archive: Zip, count: int, reading: Reading) -> list[str | None] | None:
    """The array that the options name. An empty text says that a value has no group."""
    if not (name := reading.options.group_column):
        if name is None and "groups.npy" in archive.names:
            reading.note("The array 'groups' was not read. If it holds plates, days or runs, give group_column=groups.")
        return None
    with _stored(archive, name) as stored:
        return [text or None for text in _stored_texts(stored, name, count)]


def _dense(
    archive: Zip, shapes: Mapping[str, tuple[int, ...]], axes: Sequence[Axis] | None, reading: Reading
) -> tuple[Entries, str]:
    """The entries, and the name of their array."""
    if reading.options.group_column:
        raise InvalidInputError("A whole tensor has no place for groups. Send the arrays indices, values and groups.")
    name = _errors_name(archive, reading.options.value_column, reading)
    candidates = {other: shape for other, shape in shapes.items() if other != name}
    if not candidates and reading.options.error_column is None:  # the only tensor happens to be called `errors`
        candidates, name = dict(shapes), None
    with _stored(archive, chosen := choose_variable(candidates, axes, reading)) as stored:
        entries = stored.entries(reading)
    if name is None:
        return entries, chosen
    with _stored(archive, name) as stored:
        if stored.shape != entries.shape:
            raise InvalidInputError(f"{name} must have the values' shape {entries.shape}, not {stored.shape}.")
        errors = stored.numbers()[tuple(entries.indices.T)]
    errors = checked_errors(errors, entries.values, lambda row: f"{name}{entries.indices[row].tolist()}", reading)
    return replace(entries, errors=errors), chosen


def _errors_name(archive: Zip, values_name: str | None, reading: Reading) -> str | None:
    """The array of standard errors: the one that the options name, or else `errors` if it is there."""
    name = reading.options.error_column
    if name is None:
        return "errors" if "errors.npy" in archive.names and values_name != "errors" else None
    if name == values_name:
        raise InvalidInputError(f"The array {quote(name)} holds the values. Correct the error_column option.")
    return name


def _indices(archive: Zip, axes: Sequence[Axis] | None, reading: Reading) -> tuple[tuple[int, ...], Array]:
    with _stored(archive, "indices") as stored:
        reading.check_rows(stored.shape[0] if stored.shape else 0)
        indices = stored.numbers()
    reading.account.index_base = base = reading.options.index_base or 0
    shape = _shape(archive, indices, base, reading) if axes is None else tuple(axis.size for axis in axes)
    try:
        return shape, check_indices(shape, indices - np.int64(base) if base else indices)
    except InvalidInputError as error:
        raise InvalidInputError(f"{error} That is after subtracting index_base=1." if base else str(error)) from None


def _shape(archive: Zip, indices: Array, base: int, reading: Reading) -> tuple[int, ...]:
    if "shape.npy" in archive.names:
        with _stored(archive, "shape") as stored:
            return check_shape(stored.numbers().reshape(-1)[:_MAX_ORDER].tolist())
    if indices.ndim != 2 or not 0 < indices.shape[1] <= _MAX_ORDER or not np.isfinite(indices).all():
        raise InvalidInputError(
            f"indices must have a row of whole numbers for each cell, but has shape {indices.shape}."
        )
    shape = []
    for mode, column in enumerate(indices.T):
        if f"labels_{mode}.npy" in archive.names:
            with _stored(archive, f"labels_{mode}") as stored:
                shape.append(stored.shape[0] if stored.shape else 1)
        else:
            shape.append(max(int(column.max(initial=0)) + 1 - base, 1))
            reading.note("The file has no array 'shape', so each axis ends at its largest index.")
    return check_shape(shape)


def _tensors(archive: Zip) -> dict[str, tuple[int, ...]]:
    """The shapes of the arrays that could be a tensor."""
    shapes = {}
    for name in (member.removesuffix(".npy") for member in archive.names if member.endswith(".npy")):
        with _stored(archive, name) as stored:
            if stored.is_numeric and len(stored.shape) > 1:
                shapes[name] = stored.shape
    # Cells and their values under other names are no matrix.
    lists = len(archive.names) == 2 and "values.npy" in archive.names and "values" not in shapes
    return {} if lists else shapes


def _counts(archive: Zip, *, but: Sequence[str]) -> dict[str, int]:
    """How many numbers the other arrays hold."""
    counts = {}
    for name in (member.removesuffix(".npy") for member in archive.names if member.endswith(".npy")):
        if name not in but:
            with _stored(archive, name) as stored:
                counts[name] = math.prod(stored.shape) if stored.dtype.kind in "iufc" else 0
    return counts


def _texts(archive: Zip, name: str, count: int, reading: Reading) -> list[str] | None:
    if f"{name}.npy" not in archive.names:
        return None
    reading.check_labels(count)
    with _stored(archive, name) as stored:
        return _stored_texts(stored, name, count)


def _stored_texts(stored: Stored, name: str, count: int) -> list[str]:
    if stored.shape != (count,) or stored.dtype.kind not in "iufSU" or not stored.dtype.itemsize:
        raise InvalidInputError(
            f"The array {name!r} must hold {count:,} texts or numbers. Correct it, or leave it out."
        )
    try:
        return label_texts(stored.whole())
    except (SystemError, UnicodeError):
        raise InvalidInputError(f"The array {name!r} is damaged. Write it again.") from None


@contextmanager
def _stored(archive: Zip, name: str) -> Iterator[Stored]:
    if f"{name}.npy" not in archive.names:
        present = listed([member.removesuffix(".npy") for member in archive.names], 10) or "nothing"
        raise InvalidInputError(
            f"The archive has no array {name!r}, but {present}. Name the arrays: numpy.savez(file, {name}=...)."
        )
    with archive.open(f"{name}.npy") as stream:
        yield Stored(stream, f"The array {quote(name)}")
