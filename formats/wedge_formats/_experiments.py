"""Tables with a row for each experiment and a column for each target."""

from collections.abc import Mapping, Sequence

import numpy as np
import polars as pl

from ._labels import Axis, free_name
from ._reading import GROUP_HEADER, Array


def targets_axis(axes: Sequence[Axis]) -> int | None:
    return next((mode for mode, axis in enumerate(axes) if axis.targets), None)


def experiment_axes(axes: Sequence[Axis]) -> list[Axis]:
    """All but the axis of targets."""
    return [axis for axis in axes if not axis.targets]


def target_headers(axes: Sequence[Axis]) -> list[str]:
    """What heads each target's column: its label, or a name such as `outcome_0`. Empty without targets."""
    if (mode := targets_axis(axes)) is None:
        return []
    axis, taken = axes[mode], experiment_axes(axes)
    for index, label in enumerate(axis.labels or [""] * axis.size):
        taken.append(Axis(free_name(label.strip() or f"{axis.name}_{index}", taken), 1))
    return [column.name for column in taken[-axis.size :]]


def by_experiment(
    axes: Sequence[Axis], cells: Array, columns: Mapping[str, Array], targets: Sequence[int] | None = None
) -> tuple[list[Axis], Array, dict[str, Array]]:
    """Turn the arguments of `write_cells` into those of a table with a row for each experiment.

    The first of the `columns` holds the values, and becomes `yield`, `cost`, …. Any other, such as `lower`, becomes
    `yield_lower`, `cost_lower`, …, but the groups stay one column. Rows come in the order of their first cells, and a
    replicate starts another. A target that an experiment lacks is NaN. Without an axis of targets nothing changes.

    Args:
        targets: The indices of those that get columns, by default all.
    """
    if (mode := targets_axis(axes)) is None:
        return list(axes), cells, dict(columns)
    groups = columns.get(GROUP_HEADER)
    groups = groups if groups is not None and groups.dtype.kind in "OU" else None
    rows, firsts = _experiment_rows(cells, mode, groups)
    others, headers = experiment_axes(axes), target_headers(axes)
    spread: dict[str, Array] = {}
    for target in range(len(headers)) if targets is None else targets:
        chosen = cells[:, mode] == target
        for number, (name, numbers) in enumerate(columns.items()):
            if numbers is groups:
                continue
            header = headers[target]
            if number:
                header = free_name(f"{header}_{name}", [Axis(taken, 1) for taken in (*headers, *spread)])
            is_whole = np.count_nonzero(chosen) == len(firsts)
            spread[header] = np.empty(len(firsts), numbers.dtype) if is_whole else np.full(len(firsts), np.nan)
            spread[header][rows[chosen]] = numbers[chosen]
    if groups is not None:
        spread[free_name(GROUP_HEADER, [Axis(taken, 1) for taken in spread])] = groups[firsts]
    return others, np.delete(cells[firsts], mode, axis=1), spread


def _experiment_rows(cells: Array, mode: int, groups: Array | None) -> tuple[Array, Array]:
    """The row of each cell, and the first cell of each row."""
    frame = pl.DataFrame({str(axis): np.ascontiguousarray(column) for axis, column in enumerate(cells.T)})
    if groups is not None:
        frame = frame.with_columns(group=pl.Series(groups.tolist(), dtype=pl.String))
    frame = frame.with_columns(replicate=pl.int_range(pl.len()).over(frame.columns)).drop(str(mode))
    first = frame.with_row_index().select(pl.col("index").min().over(frame.columns)).to_series().to_numpy()
    firsts, rows = np.unique(first, return_inverse=True)
    return rows, firsts
