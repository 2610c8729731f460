"""Storing a batch, with a word on what in it deserves a look."""

from collections.abc import Mapping, Sequence
from dataclasses import replace as copy_with
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wedge_core import Forbidden
from wedge_formats import Account, Axis, Measured, quote
from wedge_store import Batch, Once, Tensor

from ._axes import addition, check_additions
from ._context import Context

# Comparing needs the tensor's cells sorted in memory. Past this many, that could cost a batch that otherwise fits.
_MOST_COMPARED = 5_000_000
# Cells that are checked against the rules at once.
_STEP = 1 << 20
# A value is far from an earlier one if they differ by this share of the spread of all values.
_FAR = 0.5
# Noise often grows with the value, so an extreme value's own distance from the median, times this, counts as spread.
_EXTREME = 0.2
# The interquartile range of a normal distribution, in standard deviations.
_QUARTILES = 1.349


def add_batch(
    context: Context, tensor: Tensor, measured: Measured, account: Account, *, replace: bool, once: Once | None
) -> Batch:
    """Store the values and any new labels, both or neither."""
    axes = context.axes(tensor)
    extend = {number: addition(len(own), {"labels": own}) for number, own in measured.new_labels.items()}
    if extend:
        check_additions(context.settings, tensor, axes, extend)
    count, notes = (0, []) if replace else _conflicts(context, tensor, axes, measured)
    notes += _forbidden(tensor, measured, {number: added.size for number, added in extend.items()})
    details = vars(copy_with(account, notes=account.notes + notes)) | {"conflict_count": count}
    return context.store.batches.add(
        tensor,
        measured.indices,
        measured.values,
        errors=measured.errors,
        replace=replace,
        extend=extend or None,
        details=details,
        once=once,
    )


def _forbidden(tensor: Tensor, measured: Measured, growth: Mapping[int, int]) -> list[str]:
    """A value for a cell that cannot exist shows a mistake, in the rules or in the batch."""
    if not tensor.forbidden:
        return []
    shape = tuple(length + growth.get(number, 0) for number, length in enumerate(tensor.shape))
    rules = Forbidden.check(shape, tensor.forbidden, tensor.symmetric)
    count = sum(
        int((rules.holds(measured.indices[at : at + _STEP]) & ~np.isnan(measured.values[at : at + _STEP])).sum())
        for at in range(0, len(measured.values), _STEP)
    )
    note = f"The rules forbid the cells of {count:,} of these values. They are stored, but jobs leave them out."
    return [note] if count else []


def _conflicts(context: Context, tensor: Tensor, axes: Sequence[Axis], measured: Measured) -> tuple[int, list[str]]:
    """How many values are far from an earlier one for their cell, and a note on the farthest."""
    if not tensor.value_count or tensor.value_count + len(measured.values) > _MOST_COMPARED:
        return 0, []
    with context.counting(tensor):
        earlier, sample = context.store.earlier(tensor, measured.indices)
    repeated = np.flatnonzero(~np.isnan(earlier) & ~np.isnan(measured.values))
    if not len(repeated):
        return 0, []
    distances = _distances(measured.values[repeated], earlier[repeated], sample)
    if not (count := int((distances > _FAR).sum())):
        return 0, []
    row = repeated[distances.argmax()]
    names = (axis.labels_at([index])[0] for axis, index in zip(axes, measured.indices[row].tolist(), strict=True))
    cell = ", ".join(quote(name) if isinstance(name, str) else str(name) for name in names)
    others = f", and {count - 1:,} more {'is' if count == 2 else 'are'} far from theirs" if count > 1 else ""
    return count, [
        f"The value {measured.values[row]:.6g} at ({cell}) is far from the earlier {earlier[row]:.6g}{others}. "
        "Repeated cells count as replicates. To correct the earlier values instead, send these again with replace=true."
    ]


def _distances(new: NDArray[Any], earlier: NDArray[Any], sample: NDArray[Any]) -> NDArray[np.float64]:
    """In units of the values' spread, which a few gross errors do not widen."""
    with np.errstate(all="ignore"):
        low, median, high = np.quantile(sample, [0.25, 0.5, 0.75])
        spread = (high - low) / _QUARTILES or sample.std() or _EXTREME * abs(median)
        found: NDArray[np.float64] = np.abs(new - earlier) / np.maximum(spread, _EXTREME * np.abs(earlier - median))
    return np.nan_to_num(found)
