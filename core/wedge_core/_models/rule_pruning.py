"""Which nodes of a search tree may lead to a cell that no rule forbids."""

from collections.abc import Sequence

import numpy as np

from .._data.constraints import Forbidden
from .._types import Array, Ints, Mask

# A search may follow one edge of the rules' decision diagram for every this many of its multiplications.
_WORK_PER_EDGE = 300


class RulePruning:
    """An exact test of a node follows every edge of the decision diagram, and many rules can make a million.

    So it is used while it takes a small part of the search's `work`. After that a node is dropped only if one rule
    forbids all of its cells.
    """

    def __init__(self, forbidden: Forbidden, rows: Sequence[Ints], work: float) -> None:
        self._forbidden, self._rows, self._edges_left = forbidden, rows, work / _WORK_PER_EDGE
        self._matches: dict[int, Array] = {}

    def may_be_allowed(self, axes: Sequence[int], indices: Ints) -> Mask:
        """For nodes that fix these axes at `indices`, shape (nodes, len(axes))."""
        edges = len(indices) * sum(len(layer.nodes) for layer in self._forbidden._diagram._layers)
        if edges <= self._edges_left:
            self._edges_left -= edges
            return self._forbidden.count_allowed_at(axes, indices) > 0
        matching = np.packbits([all(axis in axes for axis, _ in box) for box in self._forbidden.boxes])
        for axis, column in zip(axes, indices.T, strict=True):
            matching = matching & self._matches_on(axis)[np.searchsorted(self._rows[axis], column)]
        return np.asarray(~matching.any(axis=1))

    def _matches_on(self, axis: int) -> Array:
        """For each row, a bit for each rule that lists its index or does not name the axis."""
        if axis not in self._matches:
            rows, boxes = self._rows[axis], self._forbidden.boxes
            matches = np.ones((len(rows), len(boxes)), bool)
            for number, box in enumerate(boxes):
                if runs := dict(box).get(axis):
                    matches[:, number] = np.searchsorted(runs, rows, side="right") % 2
            self._matches[axis] = np.packbits(matches, axis=1)
        return self._matches[axis]
