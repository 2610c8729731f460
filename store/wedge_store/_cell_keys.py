"""Cells as sortable keys, on shapes whose number of cells overflows 64 bits."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from wedge_store._records import Tensor

Keys = NDArray[Any]
Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Keying:
    """Gives each cell one key, equal exactly where the cells are. It stays the same until an axis doubles."""

    bits: tuple[int, ...]
    symmetric: bool

    @classmethod
    def of(cls, tensor: Tensor) -> Self:
        return cls(tuple((length - 1).bit_length() for length in tensor.shape), tensor.symmetric)

    def __call__(self, cells: NDArray[Any]) -> Keys:
        if self.symmetric:
            cells = np.sort(cells, axis=1)
        if sum(self.bits) > 63:
            narrow = np.ascontiguousarray(cells, np.min_scalar_type(2 ** max(self.bits) - 1))
            return narrow.view(f"S{narrow.itemsize * len(self.bits)}").reshape(-1)
        keys = np.zeros(len(cells), np.int64)
        for bits, column in zip(self.bits, cells.T, strict=True):
            keys <<= bits
            keys |= column
        return keys

    def none(self) -> Keys:
        return self(np.empty((0, len(self.bits)), np.int64))


def locate(ordered: Keys, keys: Keys) -> tuple[NDArray[np.intp], Mask]:
    """For each key, its place among sorted keys, and whether it is there."""
    if not len(ordered):
        return np.zeros(len(keys), np.intp), np.zeros(len(keys), bool)
    # Keys in order are found many times faster, since they touch memory in order.
    order = np.argsort(keys)
    places = np.empty(len(keys), np.intp)
    places[order] = np.searchsorted(ordered, keys[order])
    np.minimum(places, len(ordered) - 1, out=places)
    return places, ordered[places] == keys


def among(ordered: Keys, keys: Keys) -> Mask:
    return locate(ordered, keys)[1]


def merged(*parts: Keys) -> Keys:
    """The keys of all parts, sorted, each once."""
    keys = np.concatenate(parts)
    keys.sort(kind="stable" if len(parts) > 1 else None)
    return np.concatenate([keys[:1], keys[1:][keys[1:] != keys[:-1]]])


def inside(shape: Sequence[int], cells: NDArray[Any]) -> Mask:
    """Which cells a tensor of this shape has. Others have labels that were appended later."""
    return np.asarray((cells < np.asarray(shape)).all(axis=1))
