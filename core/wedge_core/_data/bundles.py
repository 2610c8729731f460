"""Wedges found in the data: any cells that share a column of an unfolding form a bundle, whatever their plan."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from .._kernels.bundles import add_wedges
from .._kernels.lanes import aligned_zeros
from .._kernels.threads import each
from .._types import Array, Floats, Ints, Mask, Shape
from .cells import group_cells

# Sorting a cell costs about this many multiplications, which decides whether threads pay.
_WORK_PER_CELL = 20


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
        """Among the cells `positions`, shape (cells, order), along the axis `mode`, which has `length` rows.

        In a symmetric tensor, a cell lies in one column for each of its distinct indices.
        """
        cells = np.arange(len(positions), dtype=np.uint32)
        if symmetric:
            # For each axis, the cells whose index there is no repeat of the one before.
            by_axis = [cells]
            by_axis += [cells[positions[:, axis] != positions[:, axis - 1]] for axis in range(1, positions.shape[1])]
            columns = np.concatenate([np.delete(positions[kept], axis, axis=1) for axis, kept in enumerate(by_axis)])
            rows = np.concatenate([positions[kept, axis] for axis, kept in enumerate(by_axis)])
            cells = np.concatenate(by_axis)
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

        each(find, [(mode,) for mode in modes], _WORK_PER_CELL * len(positions))
        return [found[mode] for mode in modes]

    def select(self, keep: Mask) -> Self:
        """The bundles of the cells that are kept, which are numbered anew. `keep` has shape (cells,)."""
        kept = keep[self.cells]
        starts, rows, cells = self.starts, self.rows, self.cells
        if not kept.all():
            starts, rows, cells = np.concatenate([[0], np.cumsum(kept)])[starts], rows[kept], cells[kept]
            starts = starts[np.diff(starts, prepend=-1) > 0]
        new_numbers = np.cumsum(keep, dtype=np.uint32) - np.uint32(1)
        return type(self)(self.length, starts, rows, new_numbers[cells])

    def __len__(self) -> int:
        return len(self.starts) - 1

    @property
    def widths(self) -> Ints:
        return np.diff(self.starts)

    def product(self, entries: Floats, vectors: Floats) -> Floats:
        """(A Aᵀ without its diagonal) @ vectors, for the unfolding A with these `entries`, shape (len(rows),).

        `vectors` has shape (length, columns), with the columns padded for the kernel.
        """
        out = aligned_zeros(*vectors.shape)
        add_wedges(self.starts, self.rows, entries, vectors, out)
        return out
