"""The cells that each fold holds out. A splitter knows no solver."""

import math
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from .._data.observations import Observations
from .._runtime.random_streams import Stream
from .._solvers.base import Validation
from .._solvers.task import Task
from .._types import Floats, Ints, Mask
from .gaps import Gaps

#: The most folds, and the observations up to which all of them run, whatever the time.
FOLDS, SMALL_TABLE = 5, 1000
# The share of the observations in a fold of a larger table, and in the fold of a restart.
_SHARE, _THIN_SHARE = 0.1, 0.01
# Past this many single cells in a fold, the estimate of the error hardly improves.
_MAX_CELLS = 5000
# Fewer cells than this may miss the rare large values that decide between models.
_ENOUGH_CELLS = 600
# However few the observations, this many are held out, if that is at most a fifth of them.
_MIN_CELLS = 10
# Near the limit of recovery, the pilot gives up only so many cells.
_CELLS_NEAR_LIMIT = 400
# A fold hides at most so many gaps. Single cells beside them get at most this part of it.
_MAX_GAPS, _MAX_SINGLE_PART = 400, 0.4


@dataclass(frozen=True, eq=False)
class Fold:
    """Some of the observations, to be held out.

    Attributes:
        cells: Their numbers in `data`, rising.
        groups: Equal for the cells of one gap, whose errors are correlated. Negative for single cells.
        gap_share: The share of the cells to predict that lie in gaps.
    """

    data: Observations
    cells: Ints
    groups: Ints
    gap_share: float = 0.0

    @cached_property
    def train(self) -> Observations:
        return self.data.select(~_mask(self.data, self.cells))

    @cached_property
    def validation(self) -> Validation:
        cells, weights = self.data.select(_mask(self.data, self.cells)), gap_weights(self.groups, self.gap_share)
        return Validation(cells, weights if cells.weights is None else weights * cells.weights, self.gap_share > 0)


def gap_weights(groups: Ints, gap_share: float) -> Floats:
    """What each held-out cell counts, with a mean of 1. All gaps count alike, and together as `gap_share`."""
    _, group, sizes = np.unique(groups, return_inverse=True, return_counts=True)
    weights, in_gap = 1 / sizes[group], groups >= 0
    for kind, share in ((in_gap, gap_share), (~in_gap, 1 - gap_share)):
        weights[kind] *= max(share, 1e-3) / (weights[kind].sum() or 1.0)
    return weights / weights.mean() if len(weights) else weights


class Splitter:
    """Holds out single cells until `with_gaps_like` has shown it that the cells to predict lie in gaps."""

    def __init__(self, task: Task) -> None:
        self._task, self._data = task, task.data
        self._gaps: Gaps | None = None

    @property
    def gap_share(self) -> float:
        return self._gaps.share if self._gaps else 0.0

    @cached_property
    def pilot_fold(self) -> Fold:
        """Single cells, so few that a tensor that can be recovered still can."""
        share = _SHARE
        if self._task.rank and self._task.near_recovery_limit:
            share = min(share, _CELLS_NEAR_LIMIT / len(self._data))
        return self._single_cells(self._queue[: self._size(share)])

    @cached_property
    def thin_fold(self) -> Fold:
        """Fewer still, for a restart."""
        return self._single_cells(self._queue[: self._size(_THIN_SHARE)])

    def with_gaps_like(self, unmeasured: Ints) -> Self:
        """A splitter that hides cells in the shapes in which these positions lie."""
        splitter = copy(self)
        splitter._gaps = Gaps(self._data, unmeasured, self._queue, self._task.generator(Stream.GAPS))
        return splitter

    @property
    def starts_with_pilot_fold(self) -> bool:
        """A tenth of a smaller table is too few cells to choose on, so its folds are fifths, where those hold more."""
        if self._task.is_function and len(self._data) >= _MIN_CELLS / _SHARE:
            return not self.gap_share  # its error falls so fast with the cells that a fifth fewer would mislead
        if self.gap_share or len(self._data) <= SMALL_TABLE:
            return False
        fifths_are_larger = len(self._queue) // FOLDS > self._size(_SHARE)
        return _SHARE * len(self._data) >= _ENOUGH_CELLS or not fifths_are_larger

    def folds(self) -> list[Fold]:
        """Up to `FOLDS` of them."""
        small = len(self._data) <= SMALL_TABLE
        if self.gap_share:
            size = round(len(self._data) * (1 / FOLDS if small else _SHARE * (1 + self.gap_share)))
            folds = [self._gaps_and_single_cells(number, size) for number in range(FOLDS)]
        elif not self.starts_with_pilot_fold:
            folds = [self._single_cells(self._queue[number::FOLDS]) for number in range(FOLDS)]
        else:
            size = self._size(_SHARE)
            later = (self._queue[number * size : (number + 1) * size] for number in range(1, FOLDS))
            folds = [self.pilot_fold, *map(self._single_cells, later)]
        return [fold for fold in folds if len(fold.cells)] or [self.pilot_fold]

    def _size(self, share: float) -> int:
        size = max(min(round(share * len(self._data)), _MAX_CELLS), min(_MIN_CELLS, len(self._data) // 5))
        return min(size, len(self._queue) // 2)

    def _single_cells(self, cells: Ints) -> Fold:
        cells = np.sort(cells)
        cells = cells[self._can_be_spared(cells)]
        return Fold(self._data, cells, -1 - cells)

    def _gaps_and_single_cells(self, number: int, size: int) -> Fold:
        assert self._gaps
        single_count = int(size * min(1 - self.gap_share, _MAX_SINGLE_PART))
        groups, hidden, room = np.zeros(len(self._data), np.int64), np.zeros(len(self._data), bool), size - single_count
        for gap in range(_MAX_GAPS):
            cells = self._gaps.hide(size - single_count)
            cells = cells[~hidden[cells]]
            if 2 * room < len(cells):
                break
            groups[cells], hidden[cells] = number * _MAX_GAPS + gap, True
            room -= len(cells)
        single_count = min(single_count, _MAX_CELLS)
        cells = np.roll(self._queue, -number * single_count)[:single_count]
        cells = cells[~hidden[cells]]
        groups[cells], hidden[cells] = -1 - cells, True
        cells = np.flatnonzero(hidden)
        cells = cells[self._can_be_spared(cells)]
        return Fold(self._data, cells, groups[cells], self.gap_share)

    def _can_be_spared(self, cells: Ints) -> Mask:
        """False for cells whose row would be left with no observation, unless the job predicts such rows too."""
        data, spared = self._data, np.ones(len(cells), bool)
        taken = data.select(_mask(data, cells)).row_counts
        for axis, counts in enumerate(data.row_counts):
            if counts.all() or len(cells) == len(data):
                spared &= (counts > taken[axis])[data.positions[cells, axis]]
        return spared

    @cached_property
    def _queue(self) -> Ints:
        """The cells to hold out singly, in an order that looks random but that no seed changes.

        A plan measures cells in bundles that share all indices but one. Such a cell is easier to predict than the
        unmeasured ones, and the plan may need it. So other cells are taken if there are enough.
        """
        cells = np.flatnonzero(_outside_planned_bundles(self._data))
        cells = cells if len(cells) >= 2 * _MIN_CELLS else np.arange(len(self._data))
        hashes, needed = _hash_cells(self._data)[cells], FOLDS * _MAX_CELLS
        first = np.argpartition(hashes, needed)[:needed] if len(cells) > needed else np.arange(len(cells))
        return cells[first[np.argsort(hashes[first])]]


def _mask(data: Observations, cells: Ints) -> Mask:
    mask = np.zeros(len(data), bool)
    mask[cells] = True
    return mask


def _hash_cells(data: Observations) -> Floats:
    """A number in [0, 1) for each cell, from its indices by the mixing steps of SplitMix64.

    A cell keeps its number as more are measured, so an earlier job's pilot has not seen this one's validation cells.
    """
    state = np.full(len(data), 0x9E3779B97F4A7C15, np.uint64)
    for axis, rows in enumerate(data.rows):
        state += rows.astype(np.uint64)[data.positions[:, axis]]
        state *= np.uint64(0xBF58476D1CE4E5B9)
        state ^= state >> np.uint64(31)
    state *= np.uint64(0x94D049BB133111EB)
    return (state >> np.uint64(11)) / 2.0**53


def _outside_planned_bundles(data: Observations) -> Mask:
    """Whether a cell shares each of its fibres with no more cells than chance would put there, by a Poisson bound."""
    outside = np.ones(len(data), bool)
    permutations = math.factorial(data.order) if data.symmetric else 1
    for bundles in data.bundles:
        expected = len(data) * permutations * bundles.length / math.prod(data.lengths)
        planned = bundles.widths - 1 > expected + 4 * math.sqrt(expected)
        outside[bundles.cells[np.repeat(planned, bundles.widths)]] = False
    return outside
