"""The cells that the estimated error is about: a random sample of them, and their number."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from .._data.cells import canonical, find_cells
from .._data.constraints import LISTING_RATIO, Forbidden
from .._data.observations import Observations
from .._models.failures import FailureModel
from .._runtime.random_streams import Stream
from .._solvers.task import Task
from .._types import Floats, Ints
from .failures import learn_failures
from .identifiability import Identifiability

_SAMPLE = 2000


@dataclass(frozen=True)
class Unmeasured:
    """The cells that can exist and have no observation.

    Attributes:
        positions: A sample of those that get a prediction, in random order.
        predictable: The share that get one.
        count: Their number.
        measurable: How many are not known to be unmeasurable.
        tries: For each axis, how often each index without an observation was tried in vain. It is infinite if no cell
            of that index is left to try.
        failures: Where measurements fail, if the unmeasurable cells show that.
    """

    positions: Ints
    predictable: float
    count: int
    measurable: int
    tries: list[Floats]
    failures: FailureModel | None = None

    @classmethod
    def find(cls, task: Task, forbidden: Forbidden, unmeasurable: Ints) -> Self:
        """`unmeasurable` holds distinct, canonical cells."""
        data, rng = task.data, task.generator(Stream.UNMEASURED)
        count = forbidden.allowed_count - len(data)
        unmeasurable = unmeasurable[~forbidden.holds(unmeasurable)]
        failed = unmeasurable[find_cells(data.indices(), unmeasurable) < 0] if len(unmeasurable) else unmeasurable
        tries = []
        for axis, (rows, column) in enumerate(zip(data.rows, unmeasurable.T, strict=True)):
            tried, counts = np.unique(column[~np.isin(column, rows)], return_counts=True)
            left = forbidden.count_allowed_at([axis], tried[:, None]) > counts if len(tried) else True
            tries.append(np.where(left, counts, np.inf))
        if forbidden:
            listed = forbidden.allowed_count <= LISTING_RATIO * len(data) + _SAMPLE
            cells = forbidden.list_allowed() if listed else forbidden.draw_allowed(2 * _SAMPLE, rng)
            places = np.stack([np.searchsorted(*pair) for pair in zip(data.rows, cells.T, strict=True)], axis=1)
            places = np.minimum(places, np.array(data.lengths) - 1)
            known = (data.indices_at(places) == cells).all(axis=1)
            positions = _unseen(data, places[known])
            share = len(positions) / max(len(positions) + int(np.sum(~known)), 1) if count else 1.0
        else:
            inside = Forbidden(data.lengths, data.symmetric)
            listed = inside.allowed_count <= LISTING_RATIO * len(data) + _SAMPLE
            drawn = inside.list_allowed() if listed else rng.integers(data.lengths, size=(2 * _SAMPLE, data.order))
            positions = _unseen(data, canonical(drawn, data.symmetric))
            share = (inside.allowed_count - len(data)) / count if count else 1.0
        failures = learn_failures(data, failed, task.axes, task.generator(Stream.FAILURES))
        if failures and task.is_function:  # where a simulation fails, it has no value to be right or wrong about
            positions = positions[~failures.likely(data.indices_at(positions))]
        sample = positions[rng.permutation(len(positions))[:_SAMPLE]]
        return cls(sample, share, count, count - len(failed), tries, failures)

    def identified(self, data: Observations, identifiability: Identifiability) -> Self:
        """Without the cells that are not identified."""
        if identifiability.null_space is None or not len(self.positions):
            return self
        kept = ~identifiability.null_space.unidentified(data.link(self.positions))
        return replace(self, positions=self.positions[kept], predictable=self.predictable * float(kept.mean()))


def _unseen(data: Observations, positions: Ints) -> Ints:
    """The observations are sorted, so where a cell's number fits in 64 bits, a search among them is enough."""
    if math.prod(data.lengths) >= 2**63:
        return positions[find_cells(data.positions, positions) < 0]
    strides = np.array([math.prod(data.lengths[axis + 1 :]) for axis in range(data.order)])
    wanted, low, width = positions @ strides, np.zeros(len(positions), np.int64), len(data)
    while width > 1:  # bisection, which numbers only the observations that it looks at
        middle = low + width // 2
        low = np.where(data.positions.take(middle, axis=0) @ strides <= wanted, middle, low)
        width -= width // 2
    return positions.compress(data.positions.take(low, axis=0) @ strides != wanted, axis=0)
