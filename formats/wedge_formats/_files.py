"""The file formats. A new one is a module and a line in one of the tables below."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from wedge_core import InvalidInputError

from ._arrays import ktensor, npy, npz, sptensor, tns
from ._cells.discovery import discover
from ._cells.matching import index_header
from ._cells.rows import free_name, table_cells, table_observations, wanted_columns
from ._labels import Axis
from ._reading import Array, Content, Measured, Reading
from ._tables import csv, parquet, xlsx
from ._tables.table import Table, Wanted

if TYPE_CHECKING:
    from wedge_core import Model


@dataclass(frozen=True)
class _TableFormat:
    read: Callable[[bytes, Wanted, Reading], Table]
    write: Callable[[pl.DataFrame], bytes]


TABLES = {
    "csv": _TableFormat(csv.read, csv.write),
    "tsv": _TableFormat(csv.read, partial(csv.write, separator="\t")),
    "xlsx": _TableFormat(xlsx.read, xlsx.write),
    "parquet": _TableFormat(parquet.read, parquet.write),
}
ARRAY_READERS: dict[str, Callable[[bytes, Sequence[Axis], Reading], Measured]] = {
    "npz": npz.read,
    "npy": npy.read,
    "tns": tns.read,
    "sptensor": sptensor.read,
}
TENSOR_FORMATS = (*TABLES,)
MODEL_WRITERS: dict[str, Callable[["Model", Sequence[Axis], bool], bytes]] = {
    "npz": npz.write_model,
    "ktensor": ktensor.write_model,
}


def read_observations(format: str, content: Content, axes: Sequence[Axis], reading: Reading) -> Measured:
    """A batch for the tensor with these axes."""
    content = _whole(content)
    if format in TABLES:
        table = TABLES[format].read(content, wanted_columns(axes, reading, has_values=True), reading)
        measured = table_observations(table, axes, reading)
    else:
        measured = ARRAY_READERS[format](content, axes, reading)
    if not len(measured.values):
        raise InvalidInputError("The file holds no value, so there is nothing to store. Fill in at least one.")
    return measured


def read_tensor(format: str, content: Content, symmetric: bool, reading: Reading) -> tuple[list[Axis], Measured]:
    """A new tensor's axes, named like the options' `axis_columns`, and its first batch."""
    content = _whole(content)
    names = reading.options.axis_columns or []
    if len(names) < 2:
        raise InvalidInputError("axis_columns must name at least 2 columns, as in axis_columns=site&axis_columns=hour.")
    wanted = wanted_columns([Axis(name, 1) for name in names], reading, has_values=True)
    return discover(TABLES[format].read(content, wanted, reading), names, symmetric, reading)


def read_cells(format: str, content: Content, axes: Sequence[Axis], reading: Reading) -> Array:
    """The cells that a table or an npz file lists."""
    content = _whole(content)
    if format == "npz":
        return npz.read_cells(content, axes, reading)
    table = TABLES[format].read(content, wanted_columns(axes, reading, has_values=False), reading)
    return table_cells(table, axes, reading)


def write_cells(format: str, axes: Sequence[Axis], indices: Array, columns: Mapping[str, Array], labels: bool) -> bytes:
    """Cells and numbers for each, as a table or an npz file. NaN becomes an empty cell in a table."""
    if format == "npz":
        return npz.write({"indices": indices} | _as_arrays(columns))
    series = [_axis_column(axis, axes, indices[:, mode], labels) for mode, axis in enumerate(axes)]
    for name, numbers in columns.items():
        taken = [*axes, *(Axis(column.name, 1) for column in series)]
        series.append(pl.Series(free_name(name, taken), numbers, nan_to_null=True))
    return TABLES[format].write(pl.DataFrame(series))


def write_slice(format: str, columns: Mapping[str, Array]) -> bytes:
    """Dense arrays as an npz file, or the values alone as an npy file."""
    return npy.write(columns["values"]) if format == "npy" else npz.write(columns)


def _whole(content: Content) -> bytes:
    return content if isinstance(content, bytes) else content.read_bytes()


def _as_arrays(columns: Mapping[str, Array]) -> dict[str, Array]:
    return {"values" if name == "value" else name: numbers for name, numbers in columns.items()}


def _axis_column(axis: Axis, axes: Sequence[Axis], indices: Array, labels: bool) -> pl.Series:
    if axis.labels is None or not labels:
        name = axis.name if axis.labels is None else free_name(index_header(axis), axes)
        return pl.Series(name, np.ascontiguousarray(indices))
    return pl.Series(axis.name, axis.labels, pl.Enum(axis.labels)).gather(np.ascontiguousarray(indices))
