"""The shapes in which the unmeasured cells lie.

Around an unmeasured cell lies a box that holds no observation. Among random holes it is no larger than that around a
measured cell. Where it is larger, as for a lost day, a held-out cell is only as hard to predict with such a box hidden.
"""

import numpy as np

from .._data.observations import Observations
from .._kernels.boxes import find_inside, grow_boxes
from .._types import Array, Ints

# Boxes that are grown around unmeasured cells, and as many around measured ones.
_MAX_BOXES = 300
# With many observations there are fewer, down to this many, so that about this many cells are visited.
_MIN_BOXES, _MAX_VISITS = 100, 3e7
# A box's size is the number of observations that it hides when it is laid over this many random measured cells.
_PLACEMENTS = 3
# A box is large if only this share of those around measured cells are larger.
_TAIL_SHARE = 0.02
# There are gaps if large boxes are this many times as common around unmeasured cells.
_MIN_EXCESS = 4
# The share of gaps is also read at this lower quantile, which smaller gaps pass.
_LOWER_QUANTILE = 0.75
# Orders of the axes in which a box is grown. The largest box counts, since a chance hole can lead one astray.
_ORDERS = 3


class Gaps:
    """Compares the empty boxes around unmeasured cells with those around measured ones, and keeps the excess.

    Args:
        data: The observations.
        unmeasured: The positions of random unmeasured cells, shape (cells, order).
        typical: The numbers of the observations that are not in planned bundles.
        rng: Used by `hide` too.

    Attributes:
        share: Of the unmeasured cells, those that lie in gaps.
    """

    def __init__(self, data: Observations, unmeasured: Ints, typical: Ints, rng: np.random.Generator) -> None:
        self.share, self._rng = 0.0, rng
        if data.symmetric or not len(unmeasured):
            return
        self._firsts, self._links = data.firsts, data.link(data.positions)
        self._starts = np.concatenate([[0], np.cumsum(np.concatenate(data.row_counts))])
        self._members = np.concatenate([np.argsort(column, kind="stable") for column in data.positions.T])
        self._buffer = np.empty(len(data), np.int64)
        count = int(np.clip(_MAX_VISITS / len(data), _MIN_BOXES, _MAX_BOXES))
        boxes = self._grow(data.link(np.resize(unmeasured, (count, data.order))))
        null_boxes = self._grow(self._links[rng.choice(typical, count)])
        placements = rng.choice(typical, (count, _PLACEMENTS))
        sizes, null_sizes = self._sizes(boxes, placements), self._sizes(null_boxes, placements)
        if np.mean(sizes > np.quantile(null_sizes, 1 - _TAIL_SHARE)) >= _MIN_EXCESS * _TAIL_SHARE:
            # If gaps exceed the null's quantile q, a share s of them makes P(exceeding) = s + (1 - s)(1 - q).
            levels = np.array([_LOWER_QUANTILE, 1 - _TAIL_SHARE])
            exceeding = np.mean(sizes[:, None] > np.quantile(null_sizes, levels), axis=0)
            self.share = float(np.max((exceeding - 1 + levels) / levels))
            self._boxes = boxes[np.argsort(-sizes, kind="stable")[: round(self.share * count)]]

    def hide(self, max_cells: int) -> Ints:
        """The observations in a random gap's box, laid over a random one and halved until it holds `max_cells`."""
        box = self._boxes[self._rng.integers(len(self._boxes))].copy()
        cell = self._rng.integers(len(self._links))
        while len(cells := self._inside(box, cell)) > max(max_cells, 1):
            widths = box[1] - box[0]
            # An axis that a gap spans whole, as time in a lost day, is what makes it one, and is cut last.
            priorities = np.where(widths < np.diff(self._firsts), widths - 1, 0.5)
            axis = np.argmax(np.where(widths > 1, priorities, 0))
            box[:, axis] = -(-box[0, axis] // 2), (box[1, axis] + 1) // 2
        return cells.copy()

    def _sizes(self, boxes: Ints, placements: Ints) -> Ints:
        """How many observations each box hides in all, when it is laid over each of its row of `placements`."""
        pairs = zip(boxes, placements, strict=True)
        return np.array([sum(len(self._inside(box, cell)) for cell in cells) for box, cells in pairs])

    def _grow(self, links: Array) -> Ints:
        """The boxes' lower and upper ends, counted from their cells, shape (cells, 2, order)."""
        cells = np.repeat(links.astype(np.int64), _ORDERS, axis=0)
        lows, highs, priorities = cells.copy(), cells + 1, self._rng.random(cells.shape)
        # A box's first order is by emptiness, with ties broken at random. Its others are mostly random.
        priorities *= np.where(np.arange(len(cells))[:, None] % _ORDERS, np.diff(self._firsts), 1)
        grow_boxes(self._links, self._starts, self._members, self._firsts, priorities, lows, highs)
        largest = np.log(highs - lows).sum(axis=1).reshape(-1, _ORDERS).argmax(axis=1) + _ORDERS * np.arange(len(links))
        return np.asarray(np.stack([lows - cells, highs - cells], axis=1)[largest])

    def _inside(self, box: Ints, cell: int | np.integer) -> Ints:
        """The observations in the box, laid over observation `cell` and moved inside the tensor. A reused buffer."""
        width = box[1] - box[0]
        low = np.minimum(np.maximum(self._links[cell] + box[0], self._firsts[:-1]), self._firsts[1:] - width)
        return self._buffer[: find_inside(self._links, self._starts, self._members, low, low + width, -1, self._buffer)]
