"""Between labels and indices, and from cells to data frames."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._files import Ints
from .generated.models import AxisRequest, TensorAxis

#: Each axis's name, with its length or its labels.
Axes = Mapping[str, int | Iterable[object]]


def axis_requests(axes: Axes) -> list[AxisRequest]:
    return [
        AxisRequest(name=name, size=int(own))
        if isinstance(own, int | np.integer)
        else AxisRequest(name=name, labels=[str(label) for label in own])
        for name, own in axes.items()
    ]


def label_columns(axes: Sequence[TensorAxis], indices: Ints) -> dict[str, Any]:
    """For each axis, the cells' labels, or their indices if it has none."""
    return {
        axis.name: column if axis.labels is None else np.array(axis.labels, object)[column]
        for axis, column in zip(axes, indices.T, strict=True)
    }


def to_frame(axes: Sequence[TensorAxis], indices: Ints, **columns: ArrayLike) -> Any:
    import pandas

    labelled = label_columns(axes, indices)
    return pandas.DataFrame(labelled | {name + "_2" * (name in labelled): own for name, own in columns.items()})
