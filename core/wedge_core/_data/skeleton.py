"""A block of cells and fibres through it, from which exact values give the whole tensor."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from .._runtime.serialization import nest_list, unnest_list
from .._types import Array, Ints, Shape

# A block has this many layers, where it can: two tell its terms apart, and the third shows whether they are right.
LAYERS = 3
# In a fuller tensor, blocks come about by chance, and the cells are plenty for other methods.
MAX_DENSITY = 0.15


@dataclass(frozen=True, eq=False)
class Skeleton:
    """Some of its cells may be measured already.

    Attributes:
        rows: The block is every combination of these indices. On each axis the most useful come first.
        modes: The axis of each fibre, the most useful fibre first. There are none if the block showed no structure.
        corners: A cell of the block on each fibre, shape (fibres, order).
    """

    rows: tuple[Ints, ...]
    modes: Ints
    corners: Ints

    @classmethod
    def through(cls, rows: Sequence[Ints], count: int) -> Self:
        """`count` fibres of each axis, whose columns run down the block's diagonal, so that they share few indices."""
        turns = np.arange(count).repeat(len(rows))
        places = turns[:, None] % [len(own) for own in rows]
        modes = np.tile(np.arange(len(rows)), count)
        for mode in range(len(rows)):  # where a diagonal comes round again, it moves over
            others = [axis for axis, own in enumerate(rows) if axis != mode and len(own) > 1]
            if others:
                sides = [len(rows[axis]) for axis in others]
                columns = grid([np.arange(side) for side in sides])
                shifts = (columns - columns[:, [int(np.argmax(sides))]]) % sides
                columns = columns[np.argsort(np.ravel_multi_index(tuple(shifts.T), sides), kind="stable")]
                places[np.ix_(modes == mode, others)] = columns[np.arange(count) % len(columns)]
        return cls(tuple(rows), modes, np.stack([own[at] for own, at in zip(rows, places.T, strict=True)], axis=1))

    @property
    def has_fibres(self) -> bool:
        return len(self.modes) > 0

    def to_arrays(self) -> dict[str, Array]:
        return {"modes": self.modes, "corners": self.corners} | nest_list("rows", self.rows)

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> Self:
        return cls(unnest_list("rows", arrays), arrays["modes"], arrays["corners"])


def block_sides(lengths: Shape, span: int, layers: int = LAYERS) -> list[int]:
    """The sides of a block that is `span` by `span` by `layers`, and 1 on the other axes. Short axes team up."""
    sides, spans = [1] * len(lengths), [1, 1]
    waiting = sorted((axis for axis, length in enumerate(lengths) if length > 1), key=lambda axis: -lengths[axis])
    while len(waiting) > 1 and min(spans) < span:
        axis, team = waiting.pop(0), spans.index(min(spans))
        sides[axis] = min(lengths[axis], math.ceil(span / spans[team]))
        spans[team] *= sides[axis]
    for axis in waiting[:1]:
        sides[axis] = min(lengths[axis], layers)
    return sides


def grid(rows: Sequence[Ints]) -> Ints:
    """Every combination of these indices, in C order, shape (cells, len(rows))."""
    places = np.unravel_index(np.arange(math.prod(map(len, rows))), [len(own) for own in rows])
    return np.stack([own[at] for own, at in zip(rows, places, strict=True)], axis=1)
