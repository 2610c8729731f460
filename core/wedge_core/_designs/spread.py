"""A start for a search: cells that are as unlike each other as can be."""

import numpy as np

from .._data.axes import Axis
from .._types import Floats, Ints
from .builder import PlanBuilder

# So many cells are chosen one by one, among so many. Past that, dealing the rows evenly does as well.
_MOST_CELLS, _CANDIDATES = 200, 4000


def add_spread(draft: PlanBuilder) -> None:
    """Each next cell is the least like those before it, so indices, and pairs of them, repeat as late as they can."""
    if draft.missing > _MOST_CELLS:
        return
    cells = draft.free_cells(_CANDIDATES)
    points = [_points(axis, column) for axis, column in zip(draft.request.axes, cells.T, strict=True)]
    crowding, chosen = np.zeros(len(cells)), []
    for _ in range(min(draft.missing, len(cells))):
        chosen.append(pick := int(crowding.argmin()))
        likeness = (cells == cells[pick]).sum(axis=1) + sum(_nearness(own, pick) for own in points if own.size)
        crowding += likeness + likeness**2 / cells.shape[1]
        crowding[pick] = np.inf
    draft.add(cells[chosen])


def _points(axis: Axis, indices: Ints) -> Floats:
    """The coordinates and features of these indices, each with a spread of 1."""
    given = [np.asarray(own)[indices] for own in (axis.positions, axis.features) if own is not None]
    points = np.column_stack([np.zeros((len(indices), 0)), *given])
    return np.asarray(points / np.where(spread := points.std(axis=0), spread, 1)) if points.size else points


def _nearness(points: Floats, pick: int) -> Floats:
    return np.asarray(np.exp(-2 * np.mean((points - points[pick]) ** 2, axis=1)))
