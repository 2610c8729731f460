"""Handing out the rows of an axis so that each is used about equally often, in every prefix too."""

import numpy as np

from .._types import Floats, Ints

# A permutation is the faster way to distinct numbers, until there are this many times more than are wanted.
_PERMUTATION_RATIO = 4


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
    """Deals the rows of an axis, and knows each row's load: the number of planned cells in it."""

    def __init__(self, rng: np.random.Generator, length: int) -> None:
        self._rng = rng
        self._loads = np.zeros(length, np.int64)

    def hands(self, count: int, width: int, weight: int = 1) -> Ints:
        """`count` hands of `width` different rows, each row standing for `weight` cells.

        All rows come equally often, and the remainder goes to those with the least load. The rows are laid out
        in a cycle, and shuffled within stretches of whole hands that are too short to hold a row twice.
        """
        cycle = self._neediest_first()
        rows = np.tile(cycle, -(-count * width // len(cycle)))[: count * width]
        stretch = len(cycle) // width * width
        whole = rows[: len(rows) // stretch * stretch].reshape(-1, stretch)
        self._rng.permuted(whole, axis=1, out=whole)
        self._rng.shuffle(rows[whole.size :])
        self.record(rows, weight)
        return rows.reshape(count, width)

    def level(self, count: int) -> Ints:
        """`count` rows that raise the lowest loads as far as they can, in shuffled passes."""
        rows, quotas = self._quotas(count)
        passes, done = [np.zeros(0, np.int32)], 0
        for last in np.flatnonzero(np.diff(quotas, append=0))[::-1]:  # rows[: last + 1] have at least quotas[last]
            passes.append(self._rng.permuted(np.tile(rows[: last + 1], (quotas[last] - done, 1)), axis=1).ravel())
            done = quotas[last]
        self._loads[rows] += quotas
        return np.concatenate(passes)

    def need(self, rows: Ints, count: int) -> Floats:
        """For each of `rows`, its part of what its row lacks, if the axis is to be level after `count` more cells."""
        lacking = np.zeros(len(self._loads))
        needy, quotas = self._quotas(count)
        lacking[needy] = quotas
        parts: Floats = (lacking + 0.01) / np.bincount(rows, minlength=len(lacking)).clip(1)
        return parts[rows]

    def record(self, rows: Ints, weight: int | Ints = 1) -> None:
        """Add to the load of rows. A weight of -1 takes back cells that were dealt but not planned."""
        np.add.at(self._loads, rows, weight)

    def _neediest_first(self) -> Ints:
        rows = self._rng.permutation(len(self._loads)).astype(np.int32)
        excess = self._loads - self._loads.min()
        return rows[np.argsort(excess.astype(np.min_scalar_type(excess.max()))[rows], kind="stable")]

    def _quotas(self, count: int) -> tuple[Ints, Ints]:
        """The rows that `count` cells of water would reach, and the falling depth of water on each."""
        rows = self._neediest_first()
        loads = self._loads[rows]
        below = np.cumsum(loads)
        wet = int(np.searchsorted(loads * np.arange(1, len(loads) + 1) - below, count, side="right"))
        level, extra = divmod(count + int(below[wet - 1]), wet)
        return rows[:wet], level - loads[:wet] + (np.arange(wet) < extra)


class LongDealer:
    """Deals the rows of an axis that is longer than the plan, each once, at a cost that follows the plan."""

    def __init__(self, rng: np.random.Generator, length: int, most: int) -> None:
        self._rng, self._length, self._most = rng, length, most
        self._deck: Ints = np.zeros(0, np.int32)

    def hands(self, count: int, width: int, weight: int = 1) -> Ints:
        return self.level(count * width).reshape(count, width)

    def level(self, count: int) -> Ints:
        if len(self._deck) < count:
            self._deck = distinct_integers(self._rng, self._length, self._most).astype(np.int32)
        rows, self._deck = self._deck[:count], self._deck[count:]
        return rows

    def need(self, rows: Ints, count: int) -> Floats:
        return np.ones(len(rows))

    def record(self, rows: Ints, weight: int = 1) -> None:
        """Nothing to keep: no row is dealt twice."""
