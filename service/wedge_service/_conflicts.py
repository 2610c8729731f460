"""New values that are far from an earlier one for their cell."""

from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wedge_formats import Axis, Measured, quote, targets_axis
from wedge_store import Observations, Tensor

from ._context import Context

# Comparing needs the tensor's cells sorted in memory. Past this many, that could cost a batch that otherwise fits.
_MOST_COMPARED = 5_000_000
# A value is far from an earlier one if they differ by this share of the spread of all values.
_FAR = 0.5
# Noise often grows with the value, so an extreme value's own distance from the median, times this, counts as spread.
_EXTREME = 0.2
# The interquartile range of a normal distribution, in standard deviations.
_QUARTILES = 1.349


def find_conflicts(context: Context, tensor: Tensor, axes: Sequence[Axis], measured: Measured) -> tuple[int, list[str]]:
    """How many values are far from an earlier one for their cell and group, and a note on the farthest."""
    if not tensor.value_count or tensor.value_count + len(measured.values) > _MOST_COMPARED:
        return 0, []
    with context.counting(tensor):
        earlier, sample = context.store.earlier(tensor, measured.indices)
    repeated = np.flatnonzero(~np.isnan(earlier) & ~np.isnan(measured.values))
    if not len(repeated):
        return 0, []
    cells, values, earlier = measured.indices[repeated], measured.values[repeated], earlier[repeated]
    target_axis = targets_axis(axes)
    if measured.groups is not None or target_axis is not None:
        context.weigh_observations(tensor)
        stored = context.store.batches.observations(tensor)
    if measured.groups is not None:
        earlier = _latest_in_group(stored, cells, np.asarray(measured.groups, object)[repeated], tensor.symmetric)
    if target_axis is None:
        distances = _distances(values, earlier, sample)
    else:
        distances = _distances_by_target(cells, values, earlier, stored, target_axis)
    if not (count := int((distances > _FAR).sum())):
        return 0, []
    row = distances.argmax()
    names = (axis.labels_at([index])[0] for axis, index in zip(axes, cells[row].tolist(), strict=True))
    cell = ", ".join(quote(name) if isinstance(name, str) else str(name) for name in names)
    others = f", and {count - 1:,} more {'is' if count == 2 else 'are'} far from theirs" if count > 1 else ""
    return count, [
        f"The value {values[row]:.6g} at ({cell}) is far from the earlier {earlier[row]:.6g}{others}. "
        "Repeated cells count as replicates. To correct the earlier values instead, send these again with "
        "replace=true. If they come from another plate, day or run, delete this batch and send it with groups "
        "(group_column for a file), so that jobs correct for the difference."
    ]


def _distances(new: NDArray[Any], earlier: NDArray[Any], sample: NDArray[Any]) -> NDArray[np.float64]:
    """In units of the values' spread, which a few gross errors do not widen."""
    with np.errstate(all="ignore"):
        low, median, high = np.quantile(sample, [0.25, 0.5, 0.75])
        spread = (high - low) / _QUARTILES or sample.std() or _EXTREME * abs(median)
        found: NDArray[np.float64] = np.abs(new - earlier) / np.maximum(spread, _EXTREME * np.abs(earlier - median))
    return np.nan_to_num(found)


def _distances_by_target(
    cells: NDArray[Any], new: NDArray[Any], earlier: NDArray[Any], stored: Observations, axis: int
) -> NDArray[np.float64]:
    """Each target has its own units, and so its own spread."""
    distances = np.zeros(len(new))
    for target in np.unique(cells[:, axis]):
        rows, sample = cells[:, axis] == target, stored.values[stored.indices[:, axis] == target]
        if len(sample):
            distances[rows] = _distances(new[rows], earlier[rows], sample)
    return distances


def _latest_in_group(stored: Observations, cells: NDArray[Any], groups: NDArray[Any], symmetric: bool) -> NDArray[Any]:
    """For each cell, the latest stored value of the same group, or NaN."""
    stored_groups = [None] * len(stored) if stored.groups is None else stored.groups
    numbers = {name: number for number, name in enumerate(dict.fromkeys(groups))}
    group_numbers = np.array([numbers.get(name, -1) for name in chain(stored_groups, groups)])
    in_these_groups = group_numbers >= 0
    both = np.concatenate([stored.indices, cells])[in_these_groups]
    keys = np.column_stack([np.sort(both, axis=1) if symmetric else both, group_numbers[in_these_groups]])
    kinds = np.unique(keys, axis=0, return_inverse=True)[1].reshape(-1)
    values, latest = stored.values[in_these_groups[: len(stored)]], np.full(len(kinds), np.nan)
    latest[kinds[: len(values)]] = values
    return latest[kinds[len(values) :]]
