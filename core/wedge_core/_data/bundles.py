"""Wedges found in the data: any cells that share a column of an unfolding form a bundle, whatever their plan."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from .._kernels.bundles import add_wedges
from .._kernels.lanes import aligned_zeros
from .._kernels.threads import each
from .._types import Array, Floats, Ints, Mask, Shape
from .cells import group_cells


@dataclass(frozen=True)
class Bundles:
    """The columns of one unfolding that hold two or more observations.

    Bundle b is the entries `starts[b]:starts[b + 1]`. Entry e is cell `cells[e]`, in row `rows[e]` of `length`.
    """

    length: int
    starts: Ints
    rows: Array
    cells: Array

    @classmethod
    def find(cls, positions: Ints, length: int, mode: int, symmetric: bool) -> Self:
        """In a symmetric tensor, a cell lies in one column for each of its distinct indices."""
        cells = np.arange(len(positions), dtype=np.uint32)
        if symmetric:
            new = [cells, *(cells[positions[:, a] != positions[:, a - 1]] for a in range(1, positions.shape[1]))]
            columns = np.concatenate([np.delete(positions[own], a, axis=1) for a, own in enumerate(new)])
            rows = np.concatenate([positions[own, a] for a, own in enumerate(new)])
            cells = np.concatenate(new)
        else:
            columns, rows = np.delete(positions, mode, axis=1), positions[:, mode]
        order, starts = group_cells(columns)
        widths = np.diff(starts)
        shared = order[np.repeat(widths > 1, widths)]
        starts = np.concatenate([[0], np.cumsum(widths[widths > 1])])
        return cls(length, starts, rows[shared].astype(np.uint32), cells[shared])

    @classmethod
    def find_all(cls, positions: Ints, lengths: Shape, symmetric: bool) -> list[Self]:
        """The bundles along each axis; in a symmetric tensor, along one."""
        found: dict[int, Self] = {}
        modes = range(1 if symmetric else len(lengths))

        def find(mode: int) -> None:
            found[mode] = cls.find(positions, lengths[mode], mode, symmetric)

        each(find, [(mode,) for mode in modes], 20 * len(positions))
        return [found[mode] for mode in modes]

    def select(self, keep: Mask) -> Self:
        """The bundles of the cells that are kept."""
        kept = keep[self.cells]
        starts, rows, cells = self.starts, self.rows, self.cells
        if not kept.all():
            starts, rows, cells = np.concatenate([[0], np.cumsum(kept)])[starts], rows[kept], cells[kept]
            starts = starts[np.diff(starts, prepend=-1) > 0]
        return type(self)(self.length, starts, rows, (np.cumsum(keep, dtype=np.uint32) - np.uint32(1))[cells])

    def __len__(self) -> int:
        return len(self.starts) - 1

    @property
    def widths(self) -> Ints:
        return np.diff(self.starts)

    def product(self, entries: Floats, vectors: Floats) -> Floats:
        """(A Aᵀ without its diagonal) @ vectors, for the matrix A of `entries`. `vectors` has padded columns."""
        out = aligned_zeros(*vectors.shape)
        add_wedges(self.starts, self.rows, entries, vectors, out)
        return out
