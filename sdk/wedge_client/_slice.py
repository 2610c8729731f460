"""Predictions for a block of cells."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from types import EllipsisType
from typing import Any, SupportsIndex, TypeAlias

import numpy as np

from ._files import Floats
from .generated.models import TensorAxis

_Part: TypeAlias = SupportsIndex | slice | EllipsisType
Key: TypeAlias = _Part | tuple[_Part, ...]


@dataclass(frozen=True, eq=False, kw_only=True)
class Slice:
    """A block of predictions. NaN marks a cell with none.

    Attributes:
        coords: Each kept axis's name, in order, with its labels. Without any, a continuous axis's coordinates, or the
            indices.
        failure_chance: The chance that measuring each cell fails. None if the job found no pattern in the failures.
    """

    values: Floats
    coords: dict[str, Sequence[str] | Sequence[float]]
    lower: Floats | None = None
    upper: Floats | None = None
    failure_chance: Floats | None = None

    def to_xarray(self) -> Any:
        """A DataArray of the values. `lower`, `upper` and `failure_chance` become its coordinates."""
        import xarray

        dims = list(self.coords)
        others = {"lower": self.lower, "upper": self.upper, "failure_chance": self.failure_chance}
        coords = {name: (dims, array) for name, array in others.items() if array is not None} | {
            name: np.array(own) for name, own in self.coords.items()
        }
        return xarray.DataArray(self.values, coords, dims, name="prediction")


def parts_of(key: Key, order: int) -> list[int | slice]:
    """One index or slice for each axis."""
    given = key if isinstance(key, tuple) else (key,)
    parts = [
        part if isinstance(part, slice) else part.__index__() for part in given if not isinstance(part, EllipsisType)
    ]
    if len(parts) > order or len(given) - len(parts) > 1:
        raise IndexError(f"The tensor has {order} axes, but {len(given)} were indexed.")
    gap = next((place for place, part in enumerate(given) if part is ...), len(given))
    return [*parts[:gap], *[slice(None)] * (order - len(parts)), *parts[gap:]]


def at_of(parts: Sequence[int | slice]) -> str:
    """The API's spelling of these parts."""

    def spell(part: int | slice) -> str:
        if isinstance(part, int):
            return str(part)
        return ":".join(
            "" if bound is None else str(bound) for bound in (part.start, part.stop, part.step)
        ).removesuffix(":")

    return ",".join(map(spell, parts))


def _row_names(axis: TensorAxis) -> Sequence[str] | Sequence[float]:
    if axis.labels is not None:
        return axis.labels
    return axis.coordinates if axis.continuous and axis.coordinates else range(axis.size)


def coords_of(
    axes: Sequence[TensorAxis], parts: Sequence[int | slice], select: Mapping[str, object]
) -> dict[str, Sequence[str] | Sequence[float]]:
    return {
        axis.name: _row_names(axis)[part]
        for axis, part in zip(axes, parts, strict=True)
        if isinstance(part, slice) and axis.name not in select
    }
