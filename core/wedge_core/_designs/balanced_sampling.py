"""Sampling the rows of an axis so that each is used about equally often, in every prefix too."""

import math
from typing import TypeAlias

import numpy as np

from .._types import Floats, Ints

# A permutation is the faster way to distinct numbers, until there are this many times more than are wanted.
_PERMUTATION_RATIO = 4
# Added to each row's deficit, so that a full row can still be chosen where there is no other.
_MIN_DEFICIT = 0.01


def distinct_integers(rng: np.random.Generator, bound: int, count: int) -> Ints:
    """`count` different numbers below `bound`, in random order, at a cost that follows `count`."""
    if bound <= _PERMUTATION_RATIO * count:
        return rng.permutation(bound)[:count]
    found = np.zeros(0, np.int64)
    while len(found) < count:
        found = np.sort(np.concatenate([found, rng.integers(bound, size=(count - len(found)) * 5 // 4 + 8)]))
        found = found[np.diff(found, prepend=-1) > 0]
    rng.shuffle(found)
    return found[:count]


class BalancedSampler:
    """Draws the rows 0 to `length` - 1 of an axis so as to level their loads: the numbers of planned cells in them."""

    def __init__(self, rng: np.random.Generator, length: int) -> None:
        self._rng = rng
        self._loads = np.zeros(length, np.int64)

    def draw_groups(self, count: int, width: int, weight: int = 1) -> Ints:
        """Groups of different rows, shape (count, width). Each use of a row adds `weight` to its load.

        All rows come equally often, and the remainder goes to those with the least load. The rows are laid out
        in a cycle, and shuffled within stretches of whole groups that are too short to hold a row twice.
        """
        cycle = self._rows_by_load()
        rows = np.tile(cycle, math.ceil(count * width / len(cycle)))[: count * width]
        stretch = len(cycle) // width * width
        stretches = rows[: len(rows) // stretch * stretch].reshape(-1, stretch)
        self._rng.permuted(stretches, axis=1, out=stretches)
        self._rng.shuffle(rows[stretches.size :])
        self.record(rows, weight)
        return rows.reshape(count, width)

    def draw(self, count: int) -> Ints:
        """`count` rows that raise the lowest loads as far as they can, in shuffled passes."""
        rows, quotas = self._water_fill(count)
        passes, passes_done = [np.zeros(0, np.int32)], 0
        for last in np.flatnonzero(np.diff(quotas, append=0))[::-1]:  # rows[: last + 1] have at least quotas[last]
            repeated = np.tile(rows[: last + 1], (quotas[last] - passes_done, 1))
            passes.append(self._rng.permuted(repeated, axis=1).ravel())
            passes_done = quotas[last]
        self._loads[rows] += quotas
        return np.concatenate(passes)

    def sampling_weights(self, rows: Ints, count: int) -> Floats:
        """Weights for candidates in these `rows`, such that `count` draws tend to level the loads.

        The candidates in one row share its deficit: the cells that water-filling would give it.
        """
        deficits = np.zeros(len(self._loads))
        filled_rows, quotas = self._water_fill(count)
        deficits[filled_rows] = quotas
        weights: Floats = (deficits + _MIN_DEFICIT) / np.bincount(rows, minlength=len(deficits)).clip(1)
        return weights[rows]

    def record(self, rows: Ints, weight: int | Ints = 1) -> None:
        """Add to the load of rows. A weight of -1 takes back cells that were drawn but not planned."""
        np.add.at(self._loads, rows, weight)

    def _rows_by_load(self) -> Ints:
        """The least loaded first, with ties in random order."""
        rows = self._rng.permutation(len(self._loads)).astype(np.int32)
        excess = self._loads - self._loads.min()
        excess = excess.astype(np.min_scalar_type(excess.max()))  # NumPy sorts small integers by radix
        return rows[np.argsort(excess[rows], kind="stable")]

    def _water_fill(self, count: int) -> tuple[Ints, Ints]:
        """Raise the lowest loads to one level with `count` cells. Returns those rows and their quotas, which fall."""
        rows = self._rows_by_load()
        loads = self._loads[rows]
        cumulative = np.cumsum(loads)
        cells_to_reach = loads * np.arange(1, len(loads) + 1) - cumulative
        reached = int(np.searchsorted(cells_to_reach, count, side="right"))
        level, remainder = divmod(count + int(cumulative[reached - 1]), reached)
        quotas = level - loads[:reached]
        quotas[:remainder] += 1
        return rows[:reached], quotas


class LongAxisSampler:
    """In place of `BalancedSampler` on an axis that is longer than the plan: sampling without replacement.

    It draws `pool_size` rows at a time and keeps no loads, so its cost follows the plan and not the axis.
    """

    def __init__(self, rng: np.random.Generator, length: int, pool_size: int) -> None:
        self._rng, self._length, self._pool_size = rng, length, pool_size
        self._pool: Ints = np.zeros(0, np.int32)

    def draw_groups(self, count: int, width: int, weight: int = 1) -> Ints:
        return self.draw(count * width).reshape(count, width)

    def draw(self, count: int) -> Ints:
        if len(self._pool) < count:
            self._pool = distinct_integers(self._rng, self._length, self._pool_size).astype(np.int32)
        rows, self._pool = self._pool[:count], self._pool[count:]
        return rows

    def sampling_weights(self, rows: Ints, count: int) -> Floats:
        return np.ones(len(rows))

    def record(self, rows: Ints, weight: int = 1) -> None:
        """Nothing to keep: no row is drawn twice."""


RowSampler: TypeAlias = BalancedSampler | LongAxisSampler
