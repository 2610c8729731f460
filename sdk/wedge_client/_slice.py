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
    """`coords` has each kept axis's name, in order, with its labels or indices. NaN marks a cell with no prediction."""

    values: Floats
    coords: dict[str, Sequence[str] | Sequence[int]]
    lower: Floats | None = None
    upper: Floats | None = None

    def to_xarray(self) -> Any:
        """A DataArray of the values. Intervals become its coordinates `lower` and `upper`."""
        import xarray

        dims = list(self.coords)
        bounds = {name: (dims, own) for name in ("lower", "upper") if (own := getattr(self, name)) is not None}
        coords = bounds | {name: np.array(own) for name, own in self.coords.items()}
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


def coords_of(
    axes: Sequence[TensorAxis], parts: Sequence[int | slice], select: Mapping[str, object]
) -> dict[str, Sequence[str] | Sequence[int]]:
    return {
        axis.name: range(axis.size)[part] if axis.labels is None else axis.labels[part]
        for axis, part in zip(axes, parts, strict=True)
        if isinstance(part, slice) and axis.name not in select
    }
