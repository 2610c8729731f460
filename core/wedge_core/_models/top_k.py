"""The highest cells of a sum of products, by branch and bound."""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import TypeAlias

import numpy as np

from .._data.cells import canonical, cell_keys
from .._data.constraints import Forbidden
from .._types import Floats, Ints, Mask
from .rule_pruning import RulePruning

#: The search gives up after this many multiplications, about a second.
MAX_WORK = 6e9
# The overhead of handling one number in NumPy, in multiplications.
_OVERHEAD = 30
# Floats in one temporary array.
_CHUNK_FLOATS = 2**19
# Coordinate ascent from this many random cells gives the first cells to beat. A short search affords fewer.
_ASCENT_STARTS, _MIN_ASCENT_STARTS = 64, 8
# Its sweeps over the axes.
_ASCENT_SWEEPS = 6
# Values that differ by less than this share of the largest possible one count as equal.
_ROUNDING = 1e-14
# Each batch of a node's children is this many times the last. Small first ones raise the threshold early.
_BATCH_GROWTH = 4

# The lower and the upper ends, for each term or for each entry of a factor.
_Interval: TypeAlias = tuple[Floats, Floats]


class Ranking:
    """Finds the `count` cells with the highest Σ_a Π_m factors[m][i_m, a].

    Level m of the search tree fixes the index of one more axis. A node's upper bound comes from interval arithmetic
    on each term, and the node is pruned unless that beats the worst of the best `count` cells so far.
    Inside, a cell is given by its "places": its row in each factor, with the axes from the shortest to the longest.

    Args:
        rows: For each axis, the indices to search among.
        factors: For each axis, shape (len(rows[axis]), terms).
        count: The cells to find.
        forbidden: Cells to leave out, which also prune the tree.
        admits: A further test of cells, shape (cells, order).

    Attributes:
        cells: The highest cells so far, the highest first, shape (cells, order).
    """

    def __init__(
        self,
        rows: Sequence[Ints],
        factors: Sequence[Floats],
        count: int,
        forbidden: Forbidden,
        admits: Callable[[Ints], Mask],
    ) -> None:
        # The last axis needs no bound, so it is the longest.
        self._axes = sorted(range(len(rows)), key=lambda axis: len(rows[axis]))
        self._rows, self._factors = [rows[axis] for axis in self._axes], [factors[axis] for axis in self._axes]
        self._count, self._forbidden, self._admits = count, forbidden, admits
        self.cells: Ints = np.zeros((0, len(rows)), np.int64)
        self._values, self._terms = np.zeros(0), factors[0].shape[1]
        self._work_left = self._tolerance = 0.0

    def search(self, work: float = MAX_WORK) -> bool:
        """Whether the search ended within `work` multiplications, so that no other cell is higher, beyond rounding."""
        if not all(len(rows) for rows in self._rows):
            return True
        self._work_left = work
        self._pruning = RulePruning(self._forbidden, [self._rows[level] for level in np.argsort(self._axes)], work)
        largest_terms = np.prod([np.abs(factor).max(axis=0) for factor in self._factors], axis=0)
        self._tolerance = _ROUNDING * float(largest_terms.sum())
        self._coordinate_ascent()
        self._prune_rows()
        if not all(len(rows) for rows in self._rows):
            return True
        intervals = [
            _interval_times(factor, _product_interval(self._factors[level + 1 :]))
            for level, factor in enumerate(self._factors)
        ]
        return self._branch(np.zeros((1, 0), np.int64), np.ones((1, self._terms)), intervals)

    @property
    def _threshold(self) -> float:
        """What a cell must beat to be among the best."""
        return float(self._values[-1]) + self._tolerance if len(self._values) == self._count else -np.inf

    def _coordinate_ascent(self) -> None:
        """Move each start to the best index of one axis at a time. A last sweep keeps the best cells on its fibres."""
        rng, lengths = np.random.default_rng(0), [len(rows) for rows in self._rows]
        work_per_start = _ASCENT_SWEEPS * sum(lengths) * (self._terms + _OVERHEAD)
        affordable = max(_MIN_ASCENT_STARTS, int(self._work_left / work_per_start))
        start_count = min(_ASCENT_STARTS, affordable, 1 + 8 * _CHUNK_FLOATS // lengths[-1])
        places = rng.integers(lengths, size=(start_count, len(lengths)))
        for sweep in range(_ASCENT_SWEEPS + 1):
            for level, factor in enumerate(self._factors):
                others = [self._factors[other][places[:, other]] for other in range(len(lengths)) if other != level]
                fibres = reduce(np.multiply, others) @ factor.T  # (starts, this axis's rows)
                places[:, level] = fibres.argmax(axis=1)
                if sweep == _ASCENT_SWEEPS:
                    highest = _highest(fibres.ravel(), min(_ASCENT_STARTS, affordable) * self._count)
                    starts, rows = np.divmod(highest, len(factor))
                    moved = places[starts]
                    moved[:, level] = rows
                    self._keep_best(moved, fibres[starts, rows])
            places = np.unique(places, axis=0)

    def _prune_rows(self) -> None:
        """Drop the indices whose upper bound, over all other axes, does not beat the threshold."""
        for level, factor in enumerate(self._factors):
            others = _product_interval(self._factors[:level] + self._factors[level + 1 :])
            kept = _interval_times(factor, others)[1].sum(axis=1) > self._threshold
            self._rows[level], self._factors[level] = self._rows[level][kept], factor[kept]
            if not kept.any():
                return

    def _branch(self, places: Ints, products: Floats, intervals: list[_Interval]) -> bool:
        """Search below some nodes of one level, depth first and the highest bounds first. False if the work runs out.

        Args:
            places: The nodes, shape (nodes, level).
            products: Each term's product over the axes that a node fixes, shape (nodes, terms).
            intervals: For each level, its factor's entries times any rows of the later factors, (rows, terms).
        """
        level = places.shape[1]
        low, high = intervals[level]
        is_leaf = level + 1 == len(intervals)
        if is_leaf:  # low = high, and the bounds are the cells' values
            bounds = (products @ high.T).ravel()
            floats_per_child = self._terms
        else:
            bounds = (products.clip(0) @ high.T + products.clip(None, 0) @ low.T).ravel()
            floats_per_child = max(self._terms, len(self._rows[level + 1]))
        queue = np.flatnonzero(bounds > self._threshold)
        queue = queue[np.argsort(-bounds[queue])]
        self._work_left -= len(bounds) * (self._terms + _OVERHEAD) + len(queue) * _OVERHEAD**2
        batch_size, max_batch_size = self._count, max(_CHUNK_FLOATS // max(floats_per_child, 1), 1)
        while len(queue) and bounds[queue[0]] > self._threshold:
            if self._work_left < 0:
                return False
            batch_size = min(_BATCH_GROWTH * batch_size, max_batch_size)
            batch, queue = queue[:batch_size], queue[batch_size:]
            parents, rows = np.divmod(batch, len(high))
            children = np.column_stack([places[parents], rows])
            if is_leaf:
                self._keep_best(children, bounds[batch])
                continue
            live = bounds[batch] > self._threshold
            if self._forbidden:
                live &= self._pruning.may_be_allowed(self._axes[: level + 1], self._indices(children))
            if not self._branch(children[live], products[parents[live]] * self._factors[level][rows[live]], intervals):
                return False
        return True

    def _indices(self, places: Ints) -> Ints:
        return np.stack([rows[column] for rows, column in zip(self._rows, places.T, strict=False)], axis=1)

    def _keep_best(self, places: Ints, values: Floats) -> None:
        """Merge these cells into the best so far."""
        cells = self._indices(places)[:, np.argsort(self._axes)]
        kept = (values > self._threshold) & ~self._forbidden.holds(cells)
        self._work_left -= int(kept.sum()) * len(self._axes) * (self._terms + _OVERHEAD) * _OVERHEAD
        kept[kept] = self._admits(cells[kept])
        cells, values = np.concatenate([self.cells, cells[kept]]), np.concatenate([self._values, values[kept]])
        distinct = np.unique(cell_keys(canonical(cells, self._forbidden.symmetric)), return_index=True)[1]
        best = distinct[np.argsort(-values[distinct], kind="stable")[: self._count]]
        self.cells, self._values = cells[best], values[best]


def _highest(values: Floats, count: int) -> Ints:
    return np.argpartition(-values, min(count, len(values)) - 1)[:count]


def _product_interval(factors: Sequence[Floats]) -> _Interval:
    """For each term, the lowest and the highest product of one row of each factor."""
    low = high = np.ones(1)
    for factor in factors:
        lows, highs = _interval_times(np.array([factor.min(axis=0), factor.max(axis=0)]), (low, high))
        low, high = lows.min(axis=0), highs.max(axis=0)
    return low, high


def _interval_times(rows: Floats, interval: _Interval) -> _Interval:
    """The lowest and highest product of each entry of `rows`, shape (rows, terms), with its term's interval."""
    low, high = interval
    return np.minimum(rows * low, rows * high), np.maximum(rows * low, rows * high)
