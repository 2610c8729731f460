"""Axes as users give them, the way between labels and indices, and from cells to data frames."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ._errors import InvalidInputError
from ._files import Ints
from .generated.models import TensorAxis

#: A row of numbers for each index, in order; or by label, as a mapping or a pandas frame with the labels as its index.
Features: TypeAlias = ArrayLike | Mapping[Any, ArrayLike]


@dataclass(frozen=True, kw_only=True, eq=False)
class Axis:
    """An axis of which more is known than its length or its labels.

    Attributes:
        labels: By default the keys of `features`, if that has any.
        size: For an axis without labels. By default that of `coordinates` or `features`.
        coordinates: Where each index lies, in any order and spacing.
        features: Numbers that describe each index. With these or with `coordinates`, an index that was never
            measured is predicted too.
        continuous: Values vary smoothly between the coordinates, so a job also predicts at points between them. It
            needs distinct `coordinates`, or labels that are numbers.
        targets: The indices are outcomes of one experiment, such as yield and cost, each in its own units.
    """

    labels: Iterable[object] | None = None
    size: int | None = None
    coordinates: ArrayLike | None = None
    features: Features | None = None
    continuous: bool = False
    targets: bool = False


#: Each axis's name, with its length, its labels or an `Axis`.
Axes = Mapping[str, int | Iterable[object] | Axis]


def axis_fields(given: int | Iterable[object] | Axis) -> dict[str, Any]:
    """What the API calls `size`, `labels`, `coordinates`, `features` and so on, as far as they are given."""
    if isinstance(given, int | np.integer):
        return {"size": int(given)}
    axis = given if isinstance(given, Axis) else Axis(labels=given)
    labels = _by_label(axis.features) if axis.labels is None and axis.size is None else axis.labels
    texts = None if labels is None else [str(label) for label in labels]
    keys = texts or map(str, range(axis.size or 0))
    fields = {"size": axis.size, "labels": texts} | description(keys, axis.coordinates, axis.features)
    fields["continuous"] = True if axis.continuous else None
    fields["targets"] = True if axis.targets else None
    return {name: own for name, own in fields.items() if own is not None}


def description(labels: Iterable[str], coordinates: ArrayLike | None, features: Features | None) -> dict[str, Any]:
    """The API's `coordinates` and `features` for the indices with these labels, as far as they are given."""
    fields = {}
    if coordinates is not None:
        fields["coordinates"] = _finite("coordinates", coordinates).tolist()
    if features is not None:
        rows: Any = features
        if (table := _by_label(features)) is not None:
            try:
                rows = [table[label] for label in labels]
            except KeyError as error:
                raise InvalidInputError(f"features has no row for the label {error}. Give one for each.") from None
        array = _finite("features", rows)
        fields["features"] = (array[:, None] if array.ndim == 1 else array).tolist()
    return fields


def _by_label(features: Any) -> dict[str, Any] | None:
    if hasattr(features, "iloc"):  # pandas, whose default index holds no labels
        unlabelled = type(features.index).__name__ == "RangeIndex"
        return None if unlabelled else dict(zip(map(str, features.index), features.to_numpy(), strict=True))
    return {str(label): row for label, row in features.items()} if isinstance(features, Mapping) else None


def _finite(name: str, given: Any) -> Any:
    try:
        array = np.asarray(given, np.float64)
    except (ValueError, TypeError):
        raise InvalidInputError(f"{name} must hold numbers only, and as many for each index.") from None
    if not np.isfinite(array).all():
        place = "".join(f"[{at}]" for at in np.argwhere(~np.isfinite(array))[0])
        raise InvalidInputError(f"{name}{place} is not a finite number. Fill in the gap, or leave that column out.")
    return array


def axis_name(axes: Sequence[TensorAxis], axis: str | int) -> str:
    """A number goes by its axis's name, since another axis may be named like it."""
    return axes[axis].name if not isinstance(axis, str) and 0 <= axis < len(axes) else str(axis)


def label_columns(axes: Sequence[TensorAxis], indices: Ints) -> dict[str, Any]:
    """For each axis, the cells' labels. Without any, their coordinates if it is continuous, or else their indices."""
    return {axis.name: _row_names(axis, column) for axis, column in zip(axes, indices.T, strict=True)}


def _row_names(axis: TensorAxis, rows: Ints) -> Any:
    if axis.labels is not None:
        return np.array(axis.labels, object)[rows]
    return np.array(axis.coordinates, np.float64)[rows] if axis.continuous else rows


def to_frame(labels: Mapping[str, Any], columns: Iterable[tuple[str, Any]]) -> Any:
    """A pandas frame of these labels and further columns, each of which makes way for an earlier one of its name."""
    import pandas

    table = dict(labels)
    for name, column in columns:
        while name in table:
            name += "_2"
        table[name] = column
    return pandas.DataFrame(table)
