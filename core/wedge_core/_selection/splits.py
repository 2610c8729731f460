"""Choosing the cells that trial fits do not see."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from .._data.observations import Observations
from .._solvers.task import Task
from .._types import Floats, Ints, Mask
from .gaps import Gaps

_SHARE = 0.1
# Past this many single cells the estimate of the error hardly improves. Below this many, more folds are wanted.
_MOST_CELLS, _ENOUGH_CELLS = 5000, 600
# However few the observations, this many are held out, if that is at most a fifth of them.
_LEAST_CELLS = 10
# Near the limit of recovery only so many cells are held out, and for a retry only this share.
_TIGHT_CELLS, _THIN_SHARE = 400, 0.01
#: Up to this many observations, each is held out in one of `FOLDS` folds.
SMALL, FOLDS = 1000, 5
# Gaps are enough once a fold has so many. Single cells beside them get this part of the fold, at most.
_MOST_GAPS, _SINGLE_PART = 400, 0.4


@dataclass(frozen=True)
class Fold:
    """Cells to hide.

    Attributes:
        cells: Their numbers, rising.
        groups: Equal for the cells of one gap, whose errors hang together. Negative for single cells.
    """

    cells: Ints
    groups: Ints

    @classmethod
    def of_singles(cls, cells: Ints) -> Self:
        return cls(np.sort(cells), -1 - np.sort(cells))

    def mask(self, data: Observations) -> Mask:
        held = np.zeros(len(data), bool)
        held[self.cells] = True
        return held


def weigh(groups: Ints, gap_share: float) -> Floats:
    """What each held-out cell counts, with a mean of 1. All gaps count alike, and together as `gap_share`."""
    _, group, sizes = np.unique(groups, return_inverse=True, return_counts=True)
    weights, in_gap = 1 / sizes[group], groups >= 0
    for own, share in ((in_gap, gap_share), (~in_gap, 1 - gap_share)):
        weights[own] *= max(share, 1e-3) / (weights[own].sum() or 1.0)
    return weights / weights.mean() if len(weights) else weights


class Splitter:
    """Yields folds, and knows no solver."""

    def __init__(self, task: Task) -> None:
        self._task, self._data = task, task.data
        self._gaps: Gaps | None = None

    @property
    def gap_share(self) -> float:
        return self._gaps.share if self._gaps else 0.0

    def first(self, *, thin: bool = False) -> Fold:
        """Single cells, so few that a tensor that can be recovered still can."""
        tight = _TIGHT_CELLS / len(self._data) if self._task.rank and self._task.tight else 1.0
        return self._singles(0, self._size(_THIN_SHARE if thin else min(_SHARE, tight)))

    def match(self, unmeasured: Ints) -> None:
        """From now on, hide cells in the shapes in which these lie."""
        self._gaps = Gaps(self._data, unmeasured, self._queue, self._task.generator(2))

    def wanted(self, first: Fold) -> int:
        """How many folds tell enough."""
        if self.gap_share or len(self._data) <= SMALL:
            return FOLDS
        return min(math.ceil(_ENOUGH_CELLS / max(len(first.cells), 1)), FOLDS)

    def folds(self, first: Fold, count: int) -> list[Fold]:
        """Up to `count` folds. On a large tensor without gaps, they start with `first`."""
        small = len(self._data) <= SMALL
        if self.gap_share:
            size = round(len(self._data) * (1 / FOLDS if small else _SHARE * (1 + self.gap_share)))
            folds = [self._shaped(number, size) for number in range(count)]
        elif small:
            folds = [self._spare(Fold.of_singles(self._queue[number::FOLDS])) for number in range(count)]
        else:
            size, done = self._size(_SHARE), self._size(_SHARE)
            folds = [first, *(self._singles(done + number * size, size) for number in range(count - 1))]
        return [fold for fold in folds if len(fold.cells)] or [first]

    def _size(self, share: float) -> int:
        size = max(min(round(share * len(self._data)), _MOST_CELLS), min(_LEAST_CELLS, len(self._data) // 5))
        return min(size, len(self._queue) // 2)

    def _singles(self, start: int, count: int) -> Fold:
        return self._spare(Fold.of_singles(self._queue[start : start + count]))

    def _shaped(self, number: int, size: int) -> Fold:
        assert self._gaps
        groups, singles = np.zeros(len(self._data), np.int64), int(size * min(1 - self.gap_share, _SINGLE_PART))
        hidden, left = np.zeros(len(self._data), bool), size - singles
        for gap in range(_MOST_GAPS):
            cells = self._gaps.hide(size - singles)
            cells = cells[~hidden[cells]]
            if 2 * left < len(cells):
                break
            groups[cells], hidden[cells], left = number * _MOST_GAPS + gap, True, left - len(cells)
        singles = min(singles, _MOST_CELLS)
        cells = np.roll(self._queue, -number * singles)[:singles]
        cells = cells[~hidden[cells]]
        groups[cells], hidden[cells] = -1 - cells, True
        return self._spare(Fold(np.flatnonzero(hidden), groups[hidden]))

    def _spare(self, fold: Fold) -> Fold:
        """Without the cells of rows that would be left with no observation, unless such rows are predicted too."""
        data, kept = self._data, np.ones(len(fold.cells), bool)
        taken = data.select(fold.mask(data)).row_counts
        for axis, counts in enumerate(data.row_counts):
            if counts.all() or len(fold.cells) == len(data):
                kept &= (counts > taken[axis])[data.positions[fold.cells, axis]]
        return Fold(fold.cells[kept], fold.groups[kept])

    @cached_property
    def _queue(self) -> Ints:
        """The cells to hold out singly, in turn.

        A cell of a planned bundle is easier to predict than the unmeasured ones, and the plan may need it. So others
        are taken if there are any.
        """
        cells = np.flatnonzero(_is_typical(self._data))
        cells = cells if len(cells) >= 2 * _LEAST_CELLS else np.arange(len(self._data))
        lots, most = _lots(self._data)[cells], FOLDS * _MOST_CELLS
        first = np.argpartition(lots, most)[:most] if len(cells) > most else np.arange(len(cells))
        return cells[first[np.argsort(lots[first])]]


def _lots(data: Observations) -> Floats:
    """A number in [0, 1) for each cell, from a hash of its indices.

    A cell keeps its lot as more are measured, so an earlier trial fit has not seen the held-out cells.
    """
    state = np.full(len(data), 0x9E3779B97F4A7C15, np.uint64)
    for axis, rows in enumerate(data.rows):
        state += rows.astype(np.uint64)[data.positions[:, axis]]
        state *= np.uint64(0xBF58476D1CE4E5B9)
        state ^= state >> np.uint64(31)
    state *= np.uint64(0x94D049BB133111EB)
    return (state >> np.uint64(11)) / 2.0**53


def _is_typical(data: Observations) -> Mask:
    """Whether a cell shares its columns with no more cells than chance would put there."""
    typical = np.ones(len(data), bool)
    spellings = math.factorial(data.order) if data.symmetric else 1
    for own in data.bundles:
        chance = len(data) * spellings * own.length / math.prod(data.lengths)
        typical[own.cells[np.repeat(own.widths - 1 > chance + 4 * math.sqrt(chance), own.widths)]] = False
    return typical
