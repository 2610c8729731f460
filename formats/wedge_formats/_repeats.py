"""The cells for which a file has several values."""

import math
from collections.abc import Sequence

import numpy as np

from ._labels import Axis
from ._reading import Array, Measured, Reading
from ._words import counted, quote


def report_repeats(measured: Measured, axes: Sequence[Axis], reading: Reading) -> None:
    """Count them on the account, and note them if their values differ."""
    present = ~np.isnan(measured.values)
    indices, values = measured.indices, measured.values
    if not present.all():
        indices, values = indices[present], values[present]
    sizes = [axis.size + len(measured.new_labels.get(mode, ())) for mode, axis in enumerate(axes)]
    keys = _keys(indices, sizes)
    ordered = np.sort(keys)
    again = ordered[1:] == ordered[:-1]
    reading.account.repeated = int((again & ~np.append(False, again[:-1])).sum()) if again.any() else 0
    if not reading.account.repeated:
        return
    order = np.argsort(keys)
    if not (differ := again & (values[order[1:]] != values[order[:-1]])).any():
        return
    first, second = sorted(order[differ.argmax() :][:2])
    labels = [
        axis.labels_at([index])[0] if index < axis.size else measured.new_labels[mode][index - axis.size]
        for mode, (axis, index) in enumerate(zip(axes, indices[first].tolist(), strict=True))
    ]
    reading.note(
        f"Values are repeated for {counted(reading.account.repeated, 'cell')}, and differ: "
        f"({', '.join(quote(str(label)) for label in labels)}) occurs twice or more, with {values[first]:.6g} and "
        f"{values[second]:.6g}. They count as replicates. If they are not, name the axis that tells them apart."
    )


def _keys(indices: Array, sizes: Sequence[int]) -> Array:
    """One number for each row, the same for the same cell."""
    if (cells := math.prod(sizes)) >= 2**63:
        return np.unique(indices, axis=0, return_inverse=True)[1].reshape(-1)
    keys: Array = np.zeros(len(indices), np.int32 if cells < 2**31 else np.int64)
    for column, size in zip(indices.T, sizes, strict=True):
        keys *= size
        keys += column.astype(keys.dtype, copy=False)
    return keys
