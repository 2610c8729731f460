"""A plan's wedges, kept as bundles: rows that share a column, every two of which form a wedge."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from .._types import Array, Ints, Mask


class Wedges(NamedTuple):
    """Pairs of cells that differ along one axis only.

    Attributes:
        modes: That axis, shape (wedges,).
        rows: The two indices along it, the lower first, shape (wedges, 2). Equal in the paper's diagonal wedges.
        columns: The indices on the other axes, in order, shape (wedges, order - 1).
    """

    modes: Ints
    rows: Ints
    columns: Ints


@dataclass(frozen=True, eq=False)
class PlannedBundles:
    """Bundle b has the next `widths[b]` of `rows`, which rise, in the column `columns[b]` of unfolding `modes[b]`."""

    modes: Ints
    widths: Ints
    columns: Ints
    rows: Ints

    @classmethod
    def join(cls, parts: Sequence[Self], order: int) -> Self:
        """The bundles of all parts, which may be none."""
        none = np.zeros(0, np.int32)
        every = [cls(none, none, none.reshape(0, order - 1), none), *parts]
        names = [field.name for field in fields(cls)]
        return cls(*(np.concatenate([getattr(part, name) for part in every], dtype=np.int32) for name in names))

    def __len__(self) -> int:
        return len(self.modes)

    @property
    def wedge_count(self) -> int:
        return int(self._first_wedges[-1])

    def cells(self) -> Ints:
        """The cell of each of `rows`, shape (len(rows), order)."""
        order = self.columns.shape[1] + 1
        corners = np.zeros((len(self), order), np.int32)
        corners[np.arange(order) != self.modes[:, None]] = self.columns.ravel()
        cells = corners.repeat(self.widths, axis=0)
        cells[np.arange(len(cells)), self.modes.repeat(self.widths)] = self.rows
        return cells

    def select(self, keep: Mask) -> Self:
        """The bundles with only some of `rows`."""
        kept = np.concatenate([[0], np.cumsum(keep)])[self._first_rows]
        return type(self)(self.modes, np.diff(kept), self.columns, self.rows[keep])

    def wedges(self, numbers: Ints) -> Wedges:
        """The wedges with these numbers, counted bundle by bundle."""
        bundle = np.searchsorted(self._first_wedges, numbers, side="right") - 1
        pairs = pair_of(numbers - self._first_wedges[bundle]) + np.array([0, 1])  # i ≤ j becomes i < j + 1
        rows = self.rows[self._first_rows[bundle, None] + pairs]
        return Wedges(*(part.astype(np.int64) for part in (self.modes[bundle], rows, self.columns[bundle])))

    def to_arrays(self) -> dict[str, Array]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @cached_property
    def _first_rows(self) -> Ints:
        return np.concatenate([[0], np.cumsum(self.widths, dtype=np.int64)])

    @cached_property
    def _first_wedges(self) -> Ints:
        widths = self.widths.astype(np.int64)
        return np.concatenate([[0], np.cumsum(widths * (widths - 1) // 2)])


def pair_of(numbers: Ints) -> Ints:
    """The pairs i ≤ j with these numbers j (j + 1) / 2 + i, shape (len(numbers), 2)."""
    high = np.sqrt(2.0 * numbers).astype(np.int64)  # j or j + 1
    high[high * (high + 1) // 2 > numbers] -= 1
    return np.stack([numbers - high * (high + 1) // 2, high], axis=1)
