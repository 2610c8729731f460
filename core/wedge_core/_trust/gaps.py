"""The shapes in which the unmeasured cells lie.

Around an unmeasured cell lies a box that holds no observation. Among random holes it is no larger than that around a
measured cell. Where it is larger, as for a lost day, a held-out cell is only as hard to predict with such a box hidden.
"""

import numpy as np

from .._kernels.boxes import find_inside, grow_boxes
from .._observations import Observations
from .._types import Array, Ints

# Boxes that are grown around cells of each kind, and the measured cells that each is laid over to see what it hides.
_BOXES, _TRIES = 300, 3
# A box is a gap if it hides more than all but this share of those around measured cells do.
_CHANCE = 0.02
# Gaps count if there are this many times as many as chance gives.
_EXCESS = 4
# Larger tensors are looked at through fewer boxes, down to this many, so that this many cells are visited.
_LEAST_BOXES, _VISITS = 100, 3e7


class Gaps:
    """`share` of the unmeasured cells lie in gaps. `typical` are the measured cells that are not in planned bundles."""

    def __init__(self, data: Observations, unmeasured: Ints, typical: Ints, rng: np.random.Generator) -> None:
        self.share, self._rng = 0.0, rng
        if data.symmetric or not len(unmeasured):
            return
        self._firsts, self._links = data.firsts, data.link(data.positions)
        self._starts = np.concatenate([[0], np.cumsum(np.concatenate(data.row_counts))])
        self._members = np.concatenate([np.argsort(column, kind="stable") for column in data.positions.T])
        self._found = np.empty(len(data), np.int64)
        count = int(np.clip(_VISITS / len(data), _LEAST_BOXES, _BOXES))
        boxes = self._grow(data.link(np.resize(unmeasured, (count, data.order))))
        usual = self._grow(self._links[rng.choice(typical, count)])
        targets = rng.choice(typical, (count, _TRIES))
        hidden, by_chance = (
            np.array(
                [sum(len(self._inside(box, cell)) for cell in cells) for box, cells in zip(own, targets, strict=True)]
            )
            for own in (boxes, usual)
        )
        wide = hidden > np.quantile(by_chance, 1 - _CHANCE)
        if wide.mean() >= _EXCESS * _CHANCE:
            self.share, self._boxes = float(wide.mean()), boxes[wide]

    def hide(self, most: int) -> Ints:
        """The cells in the box of a random gap, laid over a random measured cell, and shrunk to hold at most `most`."""
        box, cell = self._boxes[self._rng.integers(len(self._boxes))].copy(), self._rng.integers(len(self._links))
        while len(cells := self._inside(box, cell)) > max(most, 1):
            widths = box[1] - box[0]
            # An axis that a gap spans whole, as time in a lost day, is what makes it one, and is cut last.
            axis = np.argmax(np.where(widths < np.diff(self._firsts), widths - 1, 0.5) * (widths > 1))
            box[:, axis] = -(-box[0, axis] // 2), (box[1, axis] + 1) // 2
        return cells.copy()

    def _grow(self, links: Array) -> Ints:
        """The boxes' lower and upper ends, counted from their cells, shape (cells, 2, order)."""
        cells = links.astype(np.int64)
        lows, highs, lots = cells.copy(), cells + 1, self._rng.random(cells.shape)
        grow_boxes(self._links, self._starts, self._members, self._firsts, lots, lows, highs)
        return np.stack([lows - cells, highs - cells], axis=1)

    def _inside(self, box: Ints, cell: int | np.integer) -> Ints:
        width = box[1] - box[0]
        low = np.minimum(np.maximum(self._links[cell] + box[0], self._firsts[:-1]), self._firsts[1:] - width)
        return self._found[: find_inside(self._links, self._starts, self._members, low, low + width, -1, self._found)]
