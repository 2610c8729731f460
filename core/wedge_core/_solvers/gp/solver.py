"""The method "process": a Gaussian process whose kernel is a product over the axes.

Its mean is a CP model with one term for each observation, or for each fibre that holds some.
"""

import math
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from ..._data.cells import cell_keys
from ..._data.observations import Observations
from ..._models import CPModel
from ..._models.cp import cp_block, cp_model
from ..._posteriors import GaussianProcessPosterior
from ..._types import Floats, Ints
from ..base import Fit, Turn
from ..task import Task
from .kernel import Kernel
from .linear_system import most_cells, solve, solving_cost
from .marginal_likelihood import Sample, tune

# Time grows with the cube of the cells, so at most these are used to tune the kernel, and for intervals.
_TUNED_ON, _WITNESSES = 450, 600
# On so few cells a kernel remembers the values that it was tuned on, so each turn tunes its own.
_FEW = 200
# Numbers in the model's factors, at most: on long axes, fewer cells are used.
_MOST_FLOATS = 20_000_000
# Rows of an axis from which the likeness of any two is told.
_LANDMARKS = 128


def count_cells(task: Task) -> int:
    """The observations that the mean is fitted to."""
    lengths, terms = task.data.lengths, max(_MOST_FLOATS // int(task.data.firsts[-1]), 20)
    count = min(len(task.data), most_cells(lengths))
    return count if math.prod(lengths) <= terms * max(lengths) else min(count, terms)


def cost(task: Task) -> float:
    count = count_cells(task)
    return 0.01 + solving_cost(task.data.lengths, count) + 1e-6 * min(count, _FEW) ** 2


def fit(task: Task, turn: Turn) -> Fit:
    cells, lead = turn.cells, turn.start or turn.guide
    mean, unit = float(cells.values.mean()), float(cells.values.std()) or 1.0
    chosen = task.generator(8).permutation(len(cells))[: count_cells(task)]
    positions, values = cells.positions[chosen], (cells.values[chosen] - mean) / unit
    if isinstance(lead, ProcessFit) and len(cells) > _FEW:
        kernel = lead.kernel
    else:
        usual = Kernel.usual(task.axes, cells.rows)
        start = lead.kernel if isinstance(lead, ProcessFit) and turn.check is None else usual
        kernel = tune(start, usual.theta, positions[:_TUNED_ON], values[:_TUNED_ON], task.monitor.tick)
    pulls = solve(kernel, cells.lengths, positions, values, task.monitor.tick)
    return ProcessFit(cells, kernel, positions, unit * kernel.signal * pulls, mean, unit)


@dataclass
class ProcessFit(Fit):
    """value = mean + Σ_e pulls[e] · (the kernel's correlation with the cell `positions[e]`)."""

    data: Observations
    kernel: Kernel
    positions: Ints
    pulls: Floats
    mean: float
    unit: float

    def at(self, positions: Ints) -> Floats:
        factors, weights = self._terms()
        parts = np.array_split(positions, 1 + len(positions) * len(weights) // 2**17)
        rows = ([factor[own] for factor, own in zip(factors, part.T, strict=True)] for part in parts)
        return np.concatenate([reduce(np.multiply, own) @ weights for own in rows])

    def model(self, tolerance: float = 0.0) -> CPModel:
        return cp_model(self.data, *self._terms())

    def table(self) -> Floats:
        return cp_block(*self._terms())

    @cached_property
    def uncertainty(self) -> GaussianProcessPosterior:
        rough = len(self.data) > _WITNESSES
        witnesses, kernel = self.positions[: _WITNESSES // 2 if rough else None], self.kernel
        whitening = np.tril(lapack.dtrtri(Sample(witnesses).factor(kernel))[0].T) / self.unit
        likeness = np.concatenate([self._likeness(axis, own) for axis, own in enumerate(witnesses.T)])
        width = min(max(self.data.lengths), _LANDMARKS)
        roots = np.concatenate([self._roots(axis, width) for axis in range(self.data.order)], dtype=np.float32)
        sizes = np.array([kernel.signal * self.unit**2, len(self.data)])
        return GaussianProcessPosterior(kernel.noise * self.unit**2, sizes, likeness, roots, whitening)

    def _likeness(self, axis: int, rows: Ints) -> Floats:
        """Between every row of an axis and each of these."""
        distinct, which = np.unique(rows, return_inverse=True)
        return self.kernel.matrix(axis, np.arange(self.data.lengths[axis]), distinct).take(which, axis=1)

    def _roots(self, axis: int, width: int) -> Floats:
        """Nyström's approximation, which is exact on an axis of at most `width` rows."""
        landmarks = np.unique(np.linspace(0, self.data.lengths[axis] - 1, width).round().astype(int))
        likeness = self._likeness(axis, landmarks)
        heights, turn = np.linalg.eigh(likeness[landmarks])
        return np.pad(likeness @ turn / np.sqrt(heights.clip(1e-9)), ((0, 0), (0, width - len(landmarks))))

    def _terms(self) -> tuple[list[Floats], Floats]:
        """The cells of one fibre of the longest axis share a term, and the mean has the last."""
        longest = int(np.argmax(self.data.lengths))
        keys = cell_keys(np.delete(self.positions, longest, axis=1))
        _, firsts, fibre = np.unique(keys, return_index=True, return_inverse=True)
        rows, row = np.unique(self.positions[:, longest], return_inverse=True)
        factors = [
            self._likeness(axis, rows) @ sparse.csc_array((self.pulls, (row, fibre)))
            if axis == longest
            else self._likeness(axis, own[firsts])
            for axis, own in enumerate(self.positions.T)
        ]
        factors = [np.column_stack([factor, np.ones(len(factor))]) for factor in factors]
        return factors, np.append(np.ones(len(firsts)), self.mean)
