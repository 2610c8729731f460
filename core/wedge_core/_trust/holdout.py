"""Choosing the cells that a trial fit does not see."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._observations import Observations
from .._solvers.wedges import Bundles
from .._types import Floats, Mask

USUAL_SHARE = 0.1
# Past this many held-out cells the estimate of the error hardly improves.
_MOST_CELLS = 5000
# Below this many, further sets of cells are held out in turn.
_ENOUGH_CELLS = 600
# However few the observations, this many are held out, if that is at most a fifth of them.
_LEAST_CELLS = 10


@dataclass(frozen=True)
class Trial:
    """What fits that did not see the `held` cells said about them, in the units of the observations' `values`.

    `deviations` are those fits' own standard deviations for a new measurement, if they give any.
    """

    held: Mask
    predictions: Floats
    deviations: Floats | None = None

    @classmethod
    def join(cls, trials: Sequence["Trial"]) -> "Trial":
        """Trials with deviations, on different cells, as one."""
        held = np.any([trial.held for trial in trials], axis=0)
        order = np.argsort(np.concatenate([np.flatnonzero(trial.held) for trial in trials]))
        table = np.concatenate([np.array([trial.predictions, trial.deviations]) for trial in trials], axis=1)
        return cls(held, table[0, order], table[1, order])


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


def usual_count(data: Observations, share: float = USUAL_SHARE) -> int:
    return max(min(round(share * len(data)), _MOST_CELLS), min(_LEAST_CELLS, len(data) // 5))


def hold_out(data: Observations, bundles: Sequence[Bundles] = (), share: float = USUAL_SHARE) -> Mask:
    """About `share` of the cells, none of them a row's last.

    A cell of a planned bundle is easier to predict than the unmeasured ones, so other cells are taken if there are any.
    """
    count, candidates = usual_count(data, share), np.flatnonzero(_is_typical(data, bundles))
    if len(candidates) >= 2 * _LEAST_CELLS:
        count = min(count, len(candidates) // 2)
    else:
        candidates = np.arange(len(data))
    held = np.zeros(len(data), bool)
    held[candidates[np.argpartition(_lots(data)[candidates], count)[:count]]] = True
    return _spare_last_cells(data, held)


def further_folds(data: Observations, bundles: Sequence[Bundles], first: Mask, most: int = 9) -> list[Mask]:
    """Up to `most` more sets of cells to hold out, of the usual size, apart from `first` and from each other."""
    typical, size = _is_typical(data, bundles), usual_count(data)
    left = np.flatnonzero((typical if typical[first].all() else True) & ~first)
    left, folds = left[np.argsort(_lots(data)[left])], []
    for fold in range(min(most, math.ceil((_ENOUGH_CELLS - first.sum()) / size), len(left) // size) if size else 0):
        held = np.zeros(len(data), bool)
        held[left[fold * size : (fold + 1) * size]] = True
        folds.append(_spare_last_cells(data, held))
    return folds


def _spare_last_cells(data: Observations, held: Mask) -> Mask:
    """`held` without the cells of rows that would be left with no observation."""
    chosen, taken, held = np.flatnonzero(held), data.select(held).row_counts, held.copy()
    for axis, counts in enumerate(data.row_counts):
        held[chosen[(counts == taken[axis])[data.positions[chosen, axis]]]] = False
    return held


def _is_typical(data: Observations, bundles: Sequence[Bundles]) -> Mask:
    """Whether a cell shares its columns with no more cells than chance would put there."""
    typical = np.ones(len(data), bool)
    spellings = math.factorial(data.order) if data.symmetric else 1
    for own in bundles:
        chance = len(data) * spellings * own.length / math.prod(data.lengths)
        typical[own.cells[np.repeat(own.widths - 1 > chance + 4 * math.sqrt(chance), own.widths)]] = False
    return typical
