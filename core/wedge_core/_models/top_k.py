"""The highest cells of a sum of products, by branch and bound."""

from collections.abc import Callable, Sequence
from functools import reduce

import numpy as np

from .._data.cells import canonical, cell_keys
from .._data.constraints import Forbidden
from .._types import Floats, Ints, Mask

# The search gives up after this many multiplications, about a second. Handling a number costs as much as so many.
MAX_WORK, _HANDLING = 6e9, 30
# Numbers in one temporary array.
_CHUNK = 2**19
# Climbs from so many cells, in so many rounds, give the first cells to beat.
_CLIMBS, _ROUNDS = 64, 6


class Ranking:
    """Finds the `count` cells with the highest Σ_a Π_m factors[m][place of index m, a], among the indices in `rows`.

    Attributes:
        cells: The highest cells so far that are not forbidden and that `admits` lets pass, the highest first.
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
        self._work = self._rounding = 0.0

    def search(self, work: float = MAX_WORK) -> bool:
        """Whether the search ended, so that no other cell is higher, beyond rounding."""
        if not all(len(rows) for rows in self._rows):
            return True
        self._work = work
        self._rounding = 1e-14 * float(np.prod([np.abs(own).max(axis=0) for own in self._factors], axis=0).sum())
        self._climb()
        self._drop_hopeless_rows()
        if not all(len(rows) for rows in self._rows):
            return True
        ranges = [_times(own, _range(self._factors[level + 1 :])) for level, own in enumerate(self._factors)]
        return self._branch(np.zeros((1, 0), np.int64), np.ones((1, self._terms)), ranges)

    @property
    def _bar(self) -> float:
        return float(self._values[-1]) + self._rounding if len(self._values) == self._count else -np.inf

    def _climb(self) -> None:
        """Move each start to the best index of one axis at a time. Then offer the best cells in line with them."""
        rng, lengths = np.random.default_rng(0), [len(rows) for rows in self._rows]
        places = rng.integers(lengths, size=(min(_CLIMBS, 1 + 8 * _CHUNK // lengths[-1]), len(lengths)))
        for turn in range(_ROUNDS + 1):
            for level, factor in enumerate(self._factors):
                others = [own[at] for own, at in zip(self._factors, places.T, strict=True)]
                lines = reduce(np.multiply, others[:level] + others[level + 1 :]) @ factor.T
                places[:, level] = lines.argmax(axis=1)
                if turn == _ROUNDS:
                    starts, indices = np.divmod(_highest(lines.ravel(), _CLIMBS * self._count), len(factor))
                    moved = places[starts]
                    moved[:, level] = indices
                    self._offer(moved, lines[starts, indices])
            places = np.unique(places, axis=0)

    def _drop_hopeless_rows(self) -> None:
        for level, factor in enumerate(self._factors):
            others = _range(self._factors[:level] + self._factors[level + 1 :])
            kept = _times(factor, others)[1].sum(axis=1) > self._bar
            self._rows[level], self._factors[level] = self._rows[level][kept], factor[kept]
            if not kept.any():
                return

    def _branch(self, places: Ints, products: Floats, ranges: list[tuple[Floats, Floats]]) -> bool:
        """Search the cells that begin with these places, the most promising first. False if the work runs out."""
        level = places.shape[1]
        (low, high), last = ranges[level], level + 1 == len(ranges)
        bounds = (products @ high.T if last else products.clip(0) @ high.T + products.clip(None, 0) @ low.T).ravel()
        self._work -= len(bounds) * (self._terms + _HANDLING)
        hopeful = np.flatnonzero(bounds > self._bar)
        hopeful = hopeful[np.argsort(-bounds[hopeful])]
        self._work -= len(hopeful) * _HANDLING**2
        size, most = self._count, max(_CHUNK // max(self._terms, 1 if last else len(self._rows[level + 1])), 1)
        while len(hopeful) and bounds[hopeful[0]] > self._bar:
            if self._work < 0:
                return False
            size = min(4 * size, most)
            chosen, hopeful = hopeful[:size], hopeful[size:]
            parents, children = np.divmod(chosen, len(high))
            longer = np.column_stack([places[parents], children])
            if last:
                self._offer(longer, bounds[chosen])
                continue
            live = bounds[chosen] > self._bar
            if self._forbidden:
                live &= self._forbidden.count_allowed_at(self._axes[: level + 1], self._indices(longer)) > 0
            if not self._branch(longer[live], products[parents[live]] * self._factors[level][children[live]], ranges):
                return False
        return True

    def _indices(self, places: Ints) -> Ints:
        return np.stack([rows[at] for rows, at in zip(self._rows, places.T, strict=False)], axis=1)

    def _offer(self, places: Ints, values: Floats) -> None:
        cells = self._indices(places)[:, np.argsort(self._axes)]
        kept = (values > self._bar) & ~self._forbidden.holds(cells)
        self._work -= int(kept.sum()) * len(self._axes) * (self._terms + _HANDLING) * _HANDLING
        kept[kept] = self._admits(cells[kept])
        cells, values = np.concatenate([self.cells, cells[kept]]), np.concatenate([self._values, values[kept]])
        distinct = np.unique(cell_keys(canonical(cells, self._forbidden.symmetric)), return_index=True)[1]
        best = distinct[np.argsort(-values[distinct], kind="stable")[: self._count]]
        self.cells, self._values = cells[best], values[best]


def _highest(values: Floats, count: int) -> Ints:
    return np.argpartition(-values, min(count, len(values)) - 1)[:count]


def _range(factors: Sequence[Floats]) -> tuple[Floats, Floats]:
    """For each term, the lowest and the highest product of one row of each factor."""
    low = high = np.ones(1)
    for factor in factors:
        lows, highs = _times(np.array([factor.min(axis=0), factor.max(axis=0)]), (low, high))
        low, high = lows.min(axis=0), highs.max(axis=0)
    return low, high


def _times(rows: Floats, ends: tuple[Floats, Floats]) -> tuple[Floats, Floats]:
    """The lowest and highest product of each entry with a number in its term's range."""
    return np.minimum(rows * ends[0], rows * ends[1]), np.maximum(rows * ends[0], rows * ends[1])
