"""The shapes in which the unmeasured cells lie.

Around an unmeasured cell lies a box that holds no observation. Among random holes it is no larger than that around a
measured cell. Where it is larger, as for a lost day, a held-out cell is only as hard to predict with such a box hidden.
"""

import numpy as np

from .._data.observations import Observations
from .._kernels.boxes import find_inside, grow_boxes
from .._types import Array, Ints

# Boxes that are grown around cells of each kind, and the measured cells that each is laid over to see what it hides.
_BOXES, _TRIES = 300, 3
# There are gaps if boxes of a size that only this share of those around measured cells reach are this many times as
# common. Their share is also read at this lower quantile, which smaller gaps pass.
_CHANCE, _EXCESS, _USUAL = 0.02, 4, 0.75
# Orders of the axes in which a box is grown. The largest box counts, since a chance hole can lead one astray.
_ORDERS = 3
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
                [sum(len(self._inside(box, cell)) for cell in cells) for box, cells in zip(grown, targets, strict=True)]
            )
            for grown in (boxes, usual)
        )
        if np.mean(hidden > np.quantile(by_chance, 1 - _CHANCE)) >= _EXCESS * _CHANCE:
            # Of the boxes past any size, chance gives a known share. The largest excess over it is that of the gaps.
            levels = np.array([_USUAL, 1 - _CHANCE])
            past = np.mean(hidden[:, None] > np.quantile(by_chance, levels), axis=0)
            self.share = float(np.max((past - 1 + levels) / levels))
            self._boxes = boxes[np.argsort(-hidden, kind="stable")[: round(self.share * count)]]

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
        cells = np.repeat(links.astype(np.int64), _ORDERS, axis=0)
        lows, highs, priorities = cells.copy(), cells + 1, self._rng.random(cells.shape)
        priorities *= np.where(np.arange(len(cells))[:, None] % _ORDERS, np.diff(self._firsts), 1)
        grow_boxes(self._links, self._starts, self._members, self._firsts, priorities, lows, highs)
        largest = np.log(highs - lows).sum(axis=1).reshape(-1, _ORDERS).argmax(axis=1) + _ORDERS * np.arange(len(links))
        return np.asarray(np.stack([lows - cells, highs - cells], axis=1)[largest])

    def _inside(self, box: Ints, cell: int | np.integer) -> Ints:
        width = box[1] - box[0]
        low = np.minimum(np.maximum(self._links[cell] + box[0], self._firsts[:-1]), self._firsts[1:] - width)
        return self._found[: find_inside(self._links, self._starts, self._members, low, low + width, -1, self._found)]
