"""A growing set of cells, to tell new cells from those that are planned or excluded."""

import math

import numpy as np

from .._types import Array, Ints, Mask, Shape

# Cells that are sorted at once, which bounds the temporary arrays.
_CHUNK_CELLS = 4_000_000


class CellSet:
    """Sorted 64-bit keys of canonical cells.

    Where the tensor has more cells than there are keys, a key is a hash. A collision, about once in a million plans of
    millions of cells, passes over a free cell. It never lets a cell in twice.
    """

    def __init__(self, shape: Shape, cells: Ints) -> None:
        if math.prod(shape) < 2**64:
            self._strides = np.array([math.prod(shape[axis + 1 :]) for axis in range(len(shape))], np.uint64)
        else:
            self._strides = np.random.default_rng(0).integers(2**64, size=len(shape), dtype=np.uint64) | np.uint64(1)
        self._keys = np.sort(self._keys_of(cells))

    def __len__(self) -> int:
        return len(self._keys)

    def holds(self, cells: Ints) -> Mask:
        """Which of the cells are in the set."""
        if len(cells) > _CHUNK_CELLS:
            return np.concatenate([self.holds(chunk) for chunk in _chunks(cells)])
        held = np.zeros(len(cells), bool)
        if len(self):
            keys = self._keys_of(cells)
            order = np.argsort(keys)  # a search in sorted order stays in cache
            held[order] = self._holds_keys(keys[order])
        return held

    def add(self, cells: Ints) -> Mask:
        """Put the cells in, and say which were new. Of equal cells, the first is."""
        if len(cells) > _CHUNK_CELLS:
            return np.concatenate([self.add(chunk) for chunk in _chunks(cells)])
        new = np.zeros(len(cells), bool)
        if len(cells):
            keys = self._keys_of(cells)
            order = np.argsort(keys)
            keys = keys[order]
            starts = np.flatnonzero(np.concatenate([[True], keys[1:] != keys[:-1]]))
            fresh = ~self._holds_keys(keys[starts])
            new[np.minimum.reduceat(order, starts)[fresh]] = True
            self._keys = np.concatenate([self._keys, keys[starts[fresh]]])
            self._keys.sort(kind="stable")  # merges the two runs
        return new

    def _holds_keys(self, keys: Array) -> Mask:
        if not len(self):
            return np.zeros(len(keys), bool)
        found: Mask = self._keys.take(np.searchsorted(self._keys, keys), mode="clip") == keys
        return found

    def _keys_of(self, cells: Ints) -> Array:
        keys = np.zeros(len(cells), np.uint64)
        for column, stride in zip(cells.T, self._strides, strict=True):
            keys += column.astype(np.uint64) * stride
        return keys


def _chunks(cells: Ints) -> list[Ints]:
    return np.split(cells, range(_CHUNK_CELLS, len(cells), _CHUNK_CELLS))
