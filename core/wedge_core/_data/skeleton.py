"""A block of cells and fibres through it, from which cross approximation recovers a tensor of exact values."""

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
    """A block and fibres to measure. Some of their cells may be measured already.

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
        sides = [len(indices) for indices in rows]
        modes = np.tile(np.arange(len(rows)), count)
        places = np.arange(count).repeat(len(rows))[:, None] % sides
        for mode in range(len(rows)):
            others = [axis for axis, side in enumerate(sides) if axis != mode and side > 1]
            if others:
                columns = _by_diagonals([sides[axis] for axis in others])
                places[np.ix_(modes == mode, others)] = columns[np.arange(count) % len(columns)]
        corners = np.stack([indices[column] for indices, column in zip(rows, places.T, strict=True)], axis=1)
        return cls(tuple(rows), modes, corners)

    @property
    def has_fibres(self) -> bool:
        return len(self.modes) > 0

    def to_arrays(self) -> dict[str, Array]:
        return {"modes": self.modes, "corners": self.corners} | nest_list("rows", self.rows)

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> Self:
        return cls(unnest_list("rows", arrays), arrays["modes"], arrays["corners"])


def block_sides(lengths: Shape, side: int, layers: int = LAYERS) -> list[int]:
    """The sides of a block that is `side` by `side` by `layers`, and 1 on the other axes.

    The longest axes make up the two long sides. Where one is too short, the product of several does.
    """
    sides, group_sizes = [1] * len(lengths), [1, 1]
    unused = sorted((axis for axis, length in enumerate(lengths) if length > 1), key=lambda axis: -lengths[axis])
    while len(unused) > 1 and min(group_sizes) < side:
        axis, group = unused.pop(0), group_sizes.index(min(group_sizes))
        sides[axis] = min(lengths[axis], math.ceil(side / group_sizes[group]))
        group_sizes[group] *= sides[axis]
    if unused:
        sides[unused[0]] = min(lengths[unused[0]], layers)
    return sides


def grid(rows: Sequence[Ints]) -> Ints:
    """Every combination of these indices, in C order, shape (cells, len(rows))."""
    sides = [len(indices) for indices in rows]
    places = np.unravel_index(np.arange(math.prod(sides)), sides)
    return np.stack([indices[column] for indices, column in zip(rows, places, strict=True)], axis=1)


def _by_diagonals(sides: list[int]) -> Ints:
    """Every point of a grid with these sides: the main diagonal first, wrapped round, and then each shift of it."""
    points = grid([np.arange(side) for side in sides])
    shifts = (points - points[:, [int(np.argmax(sides))]]) % sides
    return points[np.argsort(np.ravel_multi_index(tuple(shifts.T), sides), kind="stable")]
