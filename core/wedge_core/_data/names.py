"""Axes, indices and cells as a user knows them."""

from collections.abc import Sequence
from dataclasses import dataclass

from .._types import Ints
from .axes import Axis

# How many of a kind are named before the rest are counted.
_MAX_NAMED = 3


@dataclass(frozen=True)
class Names:
    """Spells them for messages: by name or label where the user gave one, and by number otherwise."""

    axes: Sequence[Axis]

    def axis(self, axis: int) -> str:
        name = self.axes[axis].name
        return f"'{name}'" if name else str(axis)

    def index(self, axis: int, index: int) -> str:
        labels = self.axes[axis].labels
        return str(index if labels is None else labels[index])

    def cell(self, cell: Ints) -> str:
        return f"({', '.join(self.index(axis, index) for axis, index in enumerate(cell.tolist()))})"

    def indices(self, axis: int, indices: Ints, count: int | None = None) -> str:
        """The first few. `count` is how many there are in all, if `indices` holds only some."""
        return _abridged_list(
            [self.index(axis, index) for index in indices[:_MAX_NAMED].tolist()], count or len(indices)
        )

    def cells(self, cells: Ints) -> str:
        return _abridged_list([self.cell(cell) for cell in cells[:_MAX_NAMED]], len(cells))


def _abridged_list(shown: list[str], count: int) -> str:
    return ", ".join(shown) + (f" and {count - len(shown):,} more" if count > len(shown) else "")
