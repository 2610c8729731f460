"""NumPy's archive of named arrays: cells with their values, and models."""

import io
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

import wedge_core
from wedge_core import InvalidInputError, check_indices

from .._archives import Zip
from .._labels import Axis
from .._reading import Array, Measured, Reading, not_a_measurement
from .._words import quote
from .npy import read_array

_MODEL_VERSION = 1


def read(content: bytes, axes: Sequence[Axis], reading: Reading) -> Measured:
    """The arrays `indices` and `values`."""
    archive = Zip(content, "npz", reading)
    indices = _indices(archive, axes, reading)
    values = _array(archive, "values")
    if values.shape not in ((len(indices),), (len(indices), 1)):
        raise InvalidInputError(
            f"values must hold one number for each of the {len(indices):,} cells, but has shape {values.shape}."
        )
    values = values.reshape(-1).astype(np.float64, copy=False)
    if (finite := np.isfinite(values)).all():
        return Measured(indices, values)
    if (infinite := np.isinf(values)).any():
        raise InvalidInputError(f"values[{infinite.argmax()}] is infinite. Correct it, or leave the cell out.")
    if reading.options.missing in (None, "refuse"):
        raise not_a_measurement(f"values[{finite.argmin()}]", "NaN")
    if reading.options.missing == "unmeasurable":
        return Measured(indices, values)
    reading.account.empty_rows = int((~finite).sum())
    return Measured(indices[finite], values[finite])


def read_cells(content: bytes, axes: Sequence[Axis], reading: Reading) -> Array:
    """The array `indices`."""
    return _indices(Zip(content, "npz", reading), axes, reading)


def write(arrays: Mapping[str, Any]) -> bytes:
    file = io.BytesIO()
    np.savez(file, allow_pickle=False, **arrays)
    return file.getvalue()


def write_model(model: "wedge_core.Model", axes: Sequence[Axis], compact: bool) -> bytes:
    """`rows_k` lists the indices that have observations. A compact `factor_k` holds only those rows."""
    arrays: dict[str, Any] = {"version": _MODEL_VERSION, "kind": model.kind, "shape": model.shape}
    if isinstance(model, wedge_core.CPModel):
        arrays["weights"] = model.weights
    elif isinstance(model, wedge_core.TuckerModel):
        arrays["core"] = model.core
    elif isinstance(model, wedge_core.SubspaceModel):
        arrays["mode"] = model.mode
    for number, (factor, rows) in enumerate(zip(model.loadings if compact else model.factors, model.rows, strict=True)):
        arrays |= {f"factor_{number}": factor, f"rows_{number}": rows}
    arrays["names"] = [axis.name for axis in axes]
    return write(arrays | {f"labels_{mode}": axis.labels for mode, axis in enumerate(axes) if axis.labels is not None})


def _indices(archive: Zip, axes: Sequence[Axis], reading: Reading) -> Array:
    indices = _array(archive, "indices")
    reading.check_rows(len(indices) if indices.ndim else 0)
    reading.account.index_base = base = reading.options.index_base or 0
    try:
        return check_indices(tuple(axis.size for axis in axes), indices - np.int64(base) if base else indices)
    except InvalidInputError as error:
        raise InvalidInputError(f"{error} That is after subtracting index_base=1." if base else str(error)) from None


def _array(archive: Zip, name: str) -> Array:
    if f"{name}.npy" not in archive.names:
        present = ", ".join(quote(member.removesuffix(".npy")) for member in archive.names[:10]) or "nothing"
        raise InvalidInputError(
            f"The archive has no array {name!r}, but {present}. Name the arrays: numpy.savez(file, {name}=...)."
        )
    return read_array(archive.read(f"{name}.npy"), f"The array {name!r}")
