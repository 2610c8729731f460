"""Finding the columns of a table that has a row for each experiment and a column for each target."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from wedge_core import InvalidInputError

from .._experiments import experiment_axes, target_headers
from .._labels import Axis, free_name
from .._reading import Measured, Query, Reading
from .._tables.headers import Header, Wanted, find_header
from .._tables.table import Sheet
from .._words import listed, name_key, quote
from .placing import wanted_columns


def may_have_target_columns(axes: Sequence[Axis], reading: Reading) -> bool:
    return any(axis.targets for axis in axes) or len(_split(reading.options.value_column)) > 1


def wanted_targets(sheets: Sequence[Sheet], axes: Sequence[Axis], reading: Reading, *, new: bool) -> Wanted | None:
    """The columns of the experiments' axes and of their targets. None if the table has one column of values."""
    options, others, headers = reading.options, experiment_axes(axes), target_headers(axes)
    names = _split(options.value_column)
    if options.value_column and _has_column(sheets, options.value_column):
        names = [options.value_column]  # a header with a comma
    if not headers:
        if len(names) < 2:
            return None
        if not new:
            raise InvalidInputError(
                f"value_column names {len(names)} columns, but the tensor has no targets. Name one, or create a tensor "
                "with an axis of targets."
            )
        return _with_targets(wanted_columns(axes, reading, has_values=True, new=True), dict(enumerate(names)))

    if options.axis_columns is not None and len(options.axis_columns) == len(axes):
        return None
    wanted = wanted_columns(others, reading, has_values=True)
    if options.axis_columns is None and len(names) < 2:
        long = _best_header(sheets, wanted_columns(axes, reading, has_values=True))
        if long.complete:
            return None
    if names:
        return _with_targets(wanted, _match(names, headers, reading))
    header = _best_header(sheets, replace(wanted, names=[*wanted.names[:-1], *([name] for name in headers)]))
    found = {target: headers[target] for target, at in enumerate(header.positions[len(others) :]) if at is not None}
    if not found:
        is_other_layout = None in header.positions[: len(others)] or _has_column(sheets, wanted.names[-1][0])
        if is_other_layout and options.axis_columns is None:
            return None
        raise InvalidInputError(
            f"No column is named like a target: {listed(headers)}. Row {header.row + 1} has the columns "
            f"{listed([cell for cell in header.cells if cell])}. Rename them, or give the value_column option."
        )
    if lacking := [name for name in headers if name not in found.values()]:
        reading.note(f"No column is named {listed(lacking)}, so only {listed(list(found.values()))} got values.")
    return _with_targets(wanted, found)


def names_experiments(sheets: Sequence[Sheet], axes: Sequence[Axis], reading: Reading) -> bool:
    """Whether a table of cells to predict has no column for the axis of targets."""
    if (columns := reading.options.axis_columns) is not None:
        return len(columns) < len(axes)
    return not _best_header(sheets, wanted_columns(axes, reading, has_values=False)).complete


def for_every_target(query: Query, mode: int, count: int) -> Query:
    """From experiments to their cells."""
    targets = np.tile(np.arange(count), len(query.rows))
    return replace(query, rows=np.insert(np.repeat(query.rows, count, axis=0), mode, targets, axis=1))


def with_targets_axis(axes: Sequence[Axis], columns: Sequence[str], symmetric: bool, reading: Reading) -> list[Axis]:
    """A new tensor's axes. Several `columns` of values add one for targets, or else the options may mark one."""
    name = reading.options.targets_axis
    if symmetric and (columns or name):
        raise InvalidInputError("A symmetric tensor cannot have targets.")
    if columns:
        return [*axes, Axis(name or free_name("target", axes), len(columns), tuple(columns), targets=True)]
    if name and name_key(name) not in (name_key(axis.name) for axis in axes):
        raise InvalidInputError(f"targets_axis: {quote(name)} is none of {listed([axis.name for axis in axes])}.")
    return [replace(axis, targets=True) if name and name_key(name) == name_key(axis.name) else axis for axis in axes]


def with_targets_at(measured: Measured, mode: int) -> Measured:
    """Move the targets from the last column of the indices to their axis."""
    indices = np.insert(measured.indices[:, :-1], mode, measured.indices[:, -1], axis=1)
    new_labels = {other + 1 if other >= mode else other: labels for other, labels in measured.new_labels.items()}
    return replace(measured, indices=indices, new_labels=new_labels)


def _split(text: str | None) -> list[str]:
    return [name.strip() for name in (text or "").split(",") if name.strip()]


def _with_targets(wanted: Wanted, targets: dict[int, str]) -> Wanted:
    errors = list(wanted.errors)
    if errors and len(targets) > 1:
        errors = _split(errors[0])
        if len(errors) != len(targets):
            raise InvalidInputError(f"error_column needs a column for each of {listed(list(targets.values()))}.")
    names = [*wanted.names[:-1], [next(iter(targets.values()))]]
    return replace(wanted, names=names, targets=targets, errors=errors, by_position=False)


def _match(names: Sequence[str], headers: Sequence[str], reading: Reading) -> dict[int, str]:
    """The target of each column: that of its name, or if all targets have a column, that of its position."""
    keys = [name_key(header) for header in headers]
    found = [
        headers.index(name) if name in headers else keys.index(name_key(name)) if name_key(name) in keys else None
        for name in names
    ]
    if None not in found:
        if len(set(found)) < len(found):
            raise InvalidInputError("value_column names a target twice. Name each once.")
        return {target: name for target, name in zip(found, names, strict=True) if target is not None}
    if len(names) == len(headers) and all(target in (None, position) for position, target in enumerate(found)):
        reading.note(f"The columns {listed(names)} were read as the targets {listed(headers)}.")
        return dict(enumerate(names))
    raise InvalidInputError(
        f"value_column: {quote(names[found.index(None)])} is not a target. The targets are {listed(headers)}. "
        "Name some of those, or a column for each, in their order."
    )


def _best_header(sheets: Sequence[Sheet], wanted: Wanted) -> Header:
    return max((find_header(sheet.top, wanted) for sheet in sheets), key=lambda header: header.likeness)


def _has_column(sheets: Sequence[Sheet], name: str) -> bool:
    """A row of one cell is a whole line, as it looks under the wrong separator."""
    wanted = Wanted(names=[[name]])
    return any(find_header((row for row in sheet.top if len(row) > 1), wanted).complete for sheet in sheets)
