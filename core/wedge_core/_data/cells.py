"""Comparing, grouping and counting cells, on shapes whose number of cells overflows 64 bits.

An array of cells has shape (cells, order).
"""

import math

import numpy as np

from .._types import Ints, Shape

_KEY_LIMIT = 2**63


def count_cells(shape: Shape, symmetric: bool = False) -> int:
    """The number of distinct cells, as a Python int."""
    return math.comb(shape[0] + len(shape) - 1, len(shape)) if symmetric else math.prod(shape)


def degrees_of_freedom(shape: Shape, rank: int, symmetric: bool = False) -> int:
    """The number of parameters in the factors of a CP model: the unit of budgets."""
    return rank * (shape[0] if symmetric else sum(shape))


def canonical(indices: Ints, symmetric: bool) -> Ints:
    """One form for each cell: in a symmetric tensor, its indices in rising order."""
    return np.sort(indices, axis=1) if symmetric else indices


def cell_keys(indices: Ints) -> Ints:
    """One int64 per row, ordered like the rows and equal only for equal rows. Keys compare within one call only."""
    keys, key_bound = np.zeros(len(indices), np.int64), 1
    for column in indices.T:
        length = int(column.max(initial=0)) + 1
        if key_bound * length >= _KEY_LIMIT:  # replace the keys so far by their ranks
            keys, key_bound = np.unique(keys, return_inverse=True)[1], len(indices)
        keys *= length
        keys += column
        key_bound *= length
    return keys


def group_cells(indices: Ints) -> tuple[Ints, Ints]:
    """`(order, starts)`: `indices[order]` is sorted, and its g-th run of equal rows is `starts[g]:starts[g + 1]`."""
    order, keys = _sort_keys(cell_keys(indices))
    is_boundary = np.ones(len(keys) + 1, bool)
    np.not_equal(keys[1:], keys[:-1], out=is_boundary[1:-1])
    return order, np.flatnonzero(is_boundary)


def _sort_keys(keys: Ints) -> tuple[Ints, Ints]:
    """The order that sorts the keys, and the sorted keys. `keys` may be overwritten.

    A sort is several times faster than an argsort. So where there is room, each key carries its place in its low bits.
    """
    place_bits = len(keys).bit_length()
    if int(keys.max(initial=0)) << place_bits >= _KEY_LIMIT:
        order = np.argsort(keys)
        return order, keys[order]
    order = np.arange(len(keys))
    keys <<= place_bits
    keys |= order
    keys.sort()
    np.bitwise_and(keys, (1 << place_bits) - 1, out=order)
    keys >>= place_bits
    return order, keys


def distinct_cells(indices: Ints, symmetric: bool = False) -> Ints:
    """Each cell once, sorted. In a symmetric tensor the permutations of an index are one cell."""
    cells = canonical(indices, symmetric)
    order, starts = group_cells(cells)
    return cells.take(order[starts[:-1]], axis=0)


def find_cells(known: Ints, wanted: Ints) -> Ints:
    """For each row of `wanted`, its position in `known`, or -1."""
    if not len(known):
        return np.full(len(wanted), -1)
    keys = cell_keys(np.concatenate([known, wanted]))
    order = np.argsort(keys[: len(known)])
    place = np.searchsorted(keys[order], keys[len(known) :])
    found = order[np.minimum(place, len(known) - 1)]
    return np.where(keys[found] == keys[len(known) :], found, -1)
