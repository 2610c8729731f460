"""The file formats. A new one is a module and a line in one of the tables below."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import PurePath
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from wedge_core import InvalidInputError

from . import _several
from ._arrays import coordinates, ktensor, mat, netcdf, npy, npz
from ._arrays.entries import Entries
from ._cells.coordinates import coordinate_header
from ._cells.discovery import discover
from ._cells.matching import index_header
from ._cells.placing import table_observations, table_query, wanted_columns
from ._cells.targets import (
    for_every_target,
    may_have_target_columns,
    names_experiments,
    wanted_targets,
    with_targets_at,
    with_targets_axis,
)
from ._cells.ties import find_ties
from ._experiments import by_experiment, experiment_axes, target_headers, targets_axis
from ._labels import Axis, free_name
from ._reading import ERROR_HEADER, GROUP_HEADER, Account, Array, Content, Layout, Measured, Options, Query, Reading
from ._regular import regular_axes
from ._repeats import report_repeats
from ._several import File
from ._tables import csv, parquet, xlsx
from ._tables.headers import Wanted
from ._tables.layouts import read_table, text_rows
from ._tables.spreading import wide_pages
from ._tables.table import Sheet, Table
from ._times import split_batch, split_tensor, splits
from ._words import name_key, quote
from ._zips import ZIP, unzip

if TYPE_CHECKING:
    from wedge_core import Model


@dataclass(frozen=True)
class _TableFormat:
    read: Callable[[Content, Wanted, Reading], Iterator[Sheet]]
    write: Callable[[pl.DataFrame], bytes]


TABLES = {
    "csv": _TableFormat(csv.read, csv.write),
    "tsv": _TableFormat(csv.read, partial(csv.write, separator="\t")),
    "xlsx": _TableFormat(xlsx.read, xlsx.write),
    "parquet": _TableFormat(parquet.read, parquet.write),
}
# They are given the axes of the tensor, unless it is new.
ARRAY_READERS: dict[str, Callable[[Content, Sequence[Axis] | None, Reading], Entries]] = {
    "npz": npz.read,
    "npy": npy.read,
    "tns": coordinates.read,
    "sptensor": coordinates.read,
    "mat": mat.read,
    "nc": netcdf.read,
}
TENSOR_FORMATS = (*TABLES, *ARRAY_READERS, ZIP)
_ENDINGS = {"nc4": "nc", "cdf": "nc", "netcdf": "nc"} | {format: format for format in (*TABLES, *ARRAY_READERS)}
MODEL_WRITERS: dict[str, Callable[["Model", Sequence[Axis], bool], bytes]] = {
    "npz": npz.write_model,
    "ktensor": ktensor.write_model,
}


def format_of(path: PurePath, given: str | None = None) -> str:
    """The format to read: the one given, or the one that the name ends in, as in `a.tns.gz` or `a.sptensor.txt`."""
    endings = [ending.lower().removeprefix(".") for ending in reversed(path.suffixes)]
    found = given or next((_ENDINGS[own] for own in endings if own in _ENDINGS), "csv" if "txt" in endings else None)
    found = found or (ZIP if ZIP in endings else None)
    if found is None or found not in TENSOR_FORMATS:
        cause = f"The name {quote(path.name)} tells no format" if found is None else f"{quote(found)} is no format"
        raise InvalidInputError(f"{cause}. Give the format option: one of {', '.join(TENSOR_FORMATS)}.")
    return found


def read_observations(
    format: str,
    content: Content,
    axes: Sequence[Axis],
    reading: Reading,
    *,
    symmetric: bool = False,
    value_name: str | None = None,
) -> Measured:
    """A batch for the tensor with these axes. The column of the values may be headed by the tensor's `value_name`."""
    if format != ZIP:
        return _finished(_batch(format, content, axes, reading, symmetric, value_name), axes, reading)

    def read(file: File, own_axes: Sequence[Axis], own: Reading) -> Measured:
        return _batch(file.format, file.content, own_axes, own, symmetric, value_name)

    files = _files(content, reading)
    names = reading.options.axis_columns or [axis.name for axis in axes]
    unnamed, has_values = _headed(files[0], names, value_name, reading)
    unnamed = [] if symmetric else [mode for mode in unnamed if mode < len(axes) and not axes[mode].targets]
    return _finished(_several.read_batch(files, read, axes, unnamed, has_values, reading), axes, reading)


def read_tensor(format: str, content: Content, symmetric: bool, reading: Reading) -> tuple[list[Axis], Measured]:
    """A new tensor's axes, named like the options' `axis_columns`, and its first batch.

    Several columns of values become the labels of a last axis, which holds targets.
    """
    names = reading.options.axis_columns or []
    if format in TABLES and len(names) < 2 and not (names and reading.options.split):
        raise InvalidInputError("axis_columns must name at least 2 columns of the table, such as site and hour.")
    if format == ZIP:
        files = _files(content, reading)
        axes, measured = _several.read_tensor(
            files,
            lambda file, own: split_tensor(partial(_tensor, file.format, file.content, symmetric, None), own),
            *_headed(files[0], names, None, reading),
            reading,
        )
    else:
        axes, measured = split_tensor(partial(_tensor, format, content, symmetric, None), reading)
    if len(axes) < 2:
        raise InvalidInputError(f"The array has shape ({axes[0].size},), but a tensor has at least 2 axes.")
    if (format == ZIP or reading.options.split) and not symmetric:
        others = [mode for mode, axis in enumerate(axes) if not axis.targets]
        tied = [] if others != list(range(len(others))) else [axes[mode] for mode in others]
        measured = replace(measured, forbidden=find_ties(tied, measured.indices[:, others], reading))
    axes, measured = regular_axes(axes, measured, reading)
    return axes, _finished(measured, axes, reading)


def first_table(format: str, content: Content, reading: Reading) -> tuple[Sequence[Sequence[str]], bool]:
    """The top rows of a file's first table as text, or none for an array, and whether there are several files."""
    if format == ZIP:
        first, *others = _files(content, reading)
        return first_table(first.format, first.content, reading)[0], bool(others)
    if format not in TABLES:
        return [], False
    apart = replace(reading, account=Account(), corner=[])
    sheets = list(TABLES[format].read(content, Wanted(names=[], has_values=False), apart))
    if sheets[0].name is None:  # the right separator splits the most rows, and then into the most cells
        sheets = [max(sheets, key=lambda own: (sum(len(row) > 1 for row in own.top), sum(map(len, own.top[:1]))))]
    return next((own.top for own in sheets if own.top), []), False


def check_table_size(format: str, rows: int) -> None:
    """Refuse a number of rows that the format cannot hold, before the work of making them."""
    if format == "xlsx":
        xlsx.check_size(rows, 1)


def read_query(format: str, content: Content, axes: Sequence[Axis], reading: Reading) -> Query:
    """The cells or points that a table or an npz file lists. A row without a target stands for all targets."""
    if format == "npz":
        return npz.read_query(content, axes, reading)
    wanted = wanted_columns(_named_axes(axes, reading), reading, has_values=False)
    sheets: Iterable[Sheet] = TABLES[format].read(content, wanted, reading)
    mode = targets_axis(axes)
    if mode is not None and names_experiments(sheets := list(sheets), axes, reading):
        others = experiment_axes(axes)
        table = read_table(sheets, wanted_columns(others, reading, has_values=False), reading)
        reading.check_rows(len(table) * axes[mode].size)
        return for_every_target(table_query(table, others, reading), mode, axes[mode].size)
    return table_query(read_table(sheets, wanted, reading), axes, reading)


def read_rows(format: str, content: Content, options: Options | None = None) -> list[list[str]]:
    """A small table as text, its header first. Empty rows are left out."""
    if format not in TABLES:
        raise InvalidInputError(f"A table is one of {', '.join(TABLES)}, not {quote(format)}.")

    sheets = TABLES[format].read(content, Wanted(names=[], has_values=False), Reading(options=options or Options()))
    return text_rows(list(sheets))


def write_cells(format: str, axes: Sequence[Axis], indices: Array, columns: Mapping[str, Array], labels: bool) -> bytes:
    """Cells and numbers or texts for each, as a table or an npz file. NaN and None become empty cells in a table."""
    if format == "npz":
        return npz.write({"indices": indices} | _as_arrays(columns))
    return TABLES[format].write(_frame(axes, indices, columns, labels))


def write_points(format: str, axes: Sequence[Axis], points: Array, columns: Mapping[str, Array], labels: bool) -> bytes:
    """The same for points, which have a coordinate on each continuous axis and an index on the others."""
    if format == "npz":
        return npz.write({"points": points} | _as_arrays(columns))
    series = [
        _coordinate_column(axis, axes, numbers)
        if axis.continuous
        else _axis_column(axis, axes, numbers.astype(np.int64), labels)
        for axis, numbers in zip(axes, points.T, strict=True)
    ]
    return TABLES[format].write(_with_numbers(series, axes, columns))


def write_slice(format: str, columns: Mapping[str, Array]) -> bytes:
    """Dense arrays as an npz file, or the values alone as an npy file."""
    return npy.write(columns["values"]) if format == "npy" else npz.write(columns)


def write_layout(
    format: str, axes: Sequence[Axis], layout: Layout | None, cells: Array, columns: Mapping[str, Array]
) -> bytes:
    """Completed cells in the layout that they were read in. A workbook marks the predictions.

    The first of the `columns` holds the values, and the last is 1 where they are measured. A wide table has no room
    for any others, so a workbook gets the long table as its last sheet.
    """
    values, *_, measured = columns.values()
    if targets_axis(axes) is not None:
        frame = _frame(*by_experiment(axes, cells, columns), True)
        flags = by_experiment(axes, cells, {"filled": measured == 0})[2]
        page = xlsx.Page("cells", frame, {header: flags[header] == 1 for header in target_headers(axes)})
        return xlsx.write_pages([page]) if format == "xlsx" else TABLES[format].write(frame)
    long, filled = _frame(axes, cells, columns, True), measured == 0
    pages = [] if layout is None else wide_pages(axes, layout, cells, values, filled, stacked=format != "xlsx")
    if format == "xlsx":
        return xlsx.write_pages([*pages, xlsx.Page("cells", long, {long.columns[len(axes)]: filled})])
    return TABLES[format].write(pages[0].frame if pages else long)


def _frame(axes: Sequence[Axis], indices: Array, columns: Mapping[str, Array], labels: bool) -> pl.DataFrame:
    series = [_axis_column(axis, axes, indices[:, mode], labels) for mode, axis in enumerate(axes)]
    return _with_numbers(series, axes, columns)


def _with_numbers(
    axis_columns: Sequence[pl.Series], axes: Sequence[Axis], columns: Mapping[str, Array]
) -> pl.DataFrame:
    series = list(axis_columns)
    for name, numbers in columns.items():
        taken = [*axes, *(Axis(column.name, 1) for column in series)]
        series.append(_column(free_name(name, taken), numbers))
    return pl.DataFrame(series)


def _column(name: str, cells: Array) -> pl.Series:
    if cells.dtype.kind not in "OU":
        return pl.Series(name, cells, nan_to_null=True)
    # Writers keep an Enum's texts from becoming formulas or numbers.
    texts = pl.Series(cells.tolist(), dtype=pl.String)
    return texts.cast(pl.Enum(texts.drop_nulls().unique(maintain_order=True).to_list() or [""])).alias(name)


def _batch(
    format: str, content: Content, axes: Sequence[Axis], reading: Reading, symmetric: bool, value_name: str | None
) -> Measured:
    """One file's cells in a known tensor."""
    if reading.options.split:
        return split_batch(
            partial(_tensor, format, content, False, value_name), axes, _named_axes(axes, reading), reading
        )
    if format not in TABLES:
        return _entries(format, content, axes, reading).as_batch(axes, symmetric, reading)
    table, _ = _measurements(format, content, axes, reading, new=False, value_name=value_name)
    if table.targets and (mode := targets_axis(axes)) is not None:
        return with_targets_at(table_observations(table, experiment_axes(axes), symmetric, reading), mode)
    return table_observations(table, axes, symmetric, reading)


def _tensor(
    format: str, content: Content, symmetric: bool, value_name: str | None, reading: Reading
) -> tuple[list[Axis], Measured]:
    """One file's own axes and cells."""
    if format not in TABLES:
        axes, measured = _entries(format, content, None, reading).as_tensor(reading)
        return with_targets_axis(axes, (), symmetric, reading), measured
    if not (axes := [Axis(name, 1) for name in reading.options.axis_columns or ()]):
        raise InvalidInputError("axis_columns must name the axes of the table, such as site and hour.")
    table, wanted = _measurements(format, content, axes, reading, new=True, value_name=value_name)
    axes, measured = discover(table, axes, symmetric, reading)
    return with_targets_axis(axes, list(wanted.targets.values()), symmetric, reading), measured


def _files(content: Content, reading: Reading) -> list[File]:
    return unzip(content, format_of, (*_ENDINGS, "txt", "gz"), reading)


def _headed(file: File, names: Sequence[str], value_name: str | None, reading: Reading) -> tuple[list[int], bool]:
    """The axes that head no column of the file, and whether the values head one."""
    with _several.naming(file):
        rows, _ = first_table(file.format, file.content, reading)
    widths = [sum(map(bool, row)) for row in rows]
    least = max(widths, default=0) - 1  # a setting above the table, such as `Sample, A`, is no header
    words = {name_key(cell) for row, width in zip(rows, widths, strict=True) if width >= least for cell in row}
    words |= {part for split in splits(reading) for part in split.parts}
    values = [*(reading.options.value_column or "value").split(","), value_name or "value"]
    unnamed = [mode for mode, name in enumerate(names) if not {name_key(name), name_key(f"{name}_index")} & words]
    return unnamed, any(name_key(name) in words for name in values)


def _measurements(
    format: str, content: Content, axes: Sequence[Axis], reading: Reading, *, new: bool, value_name: str | None = None
) -> tuple[Table, Wanted]:
    """A table with one column of values or with one for each target, and the columns that were read."""
    wanted = wanted_columns(_named_axes(axes, reading), reading, has_values=True, new=new, value_name=value_name)
    sheets: Iterable[Sheet] = TABLES[format].read(content, wanted, reading)
    if may_have_target_columns(axes, reading):
        sheets = list(sheets)
        wanted = wanted_targets(sheets, axes, reading, new=new) or wanted
    return read_table(sheets, wanted, reading), wanted


def _named_axes(axes: Sequence[Axis], reading: Reading) -> Sequence[Axis]:
    """The options' `axis_columns` may leave out the axis of targets."""
    others = experiment_axes(axes)
    return others if len(reading.options.axis_columns or ()) == len(others) else axes


def _entries(format: str, content: Content, axes: Sequence[Axis] | None, reading: Reading) -> Entries:
    for option, what in (("error_column", "standard errors"), ("group_column", "groups")):
        if getattr(reading.options, option) and format != "npz":
            raise InvalidInputError(
                f"The format {format} has no place for {what}. Send a long table or an npz file, or leave out {option}."
            )
    return ARRAY_READERS[format](content, axes, reading)


def _finished(measured: Measured, axes: Sequence[Axis], reading: Reading) -> Measured:
    if not len(measured.values):
        raise InvalidInputError("The file holds no value, so there is nothing to store. Fill in at least one.")
    report_repeats(measured, axes, reading)
    name = reading.options.value_column
    has_own_name = name and name != "value" and targets_axis(axes) is None
    return replace(measured, value_name=name) if has_own_name else measured


def _as_arrays(columns: Mapping[str, Array]) -> dict[str, Array]:
    plurals = {"value": "values", ERROR_HEADER: "errors", GROUP_HEADER: "groups"}
    return {
        plurals.get(name, name): np.array([text or "" for text in cells], str) if cells.dtype == object else cells
        for name, cells in columns.items()
    }


def _coordinate_column(axis: Axis, axes: Sequence[Axis], coordinates: Array) -> pl.Series:
    has_other_names = axis.labels is not None and axis.coordinates is not None
    name = free_name(coordinate_header(axis), axes) if has_other_names else axis.name
    return pl.Series(name, np.ascontiguousarray(coordinates))


def _axis_column(axis: Axis, axes: Sequence[Axis], indices: Array, labels: bool) -> pl.Series:
    if axis.goes_by_coordinates and labels:
        return _coordinate_column(axis, axes, axis.positions[indices])
    if axis.labels is None or not labels:
        name = axis.name if axis.labels is None and not axis.continuous else free_name(index_header(axis), axes)
        return pl.Series(name, np.ascontiguousarray(indices))
    # Named last, since Polars takes a name such as ^a.*$ for a pattern.
    return pl.Series(axis.labels, dtype=pl.Enum(axis.labels)).gather(np.ascontiguousarray(indices)).alias(axis.name)
