"""A space-filling start for a search: cells that are as unlike each other as can be."""

import numpy as np

from .._data.axes import Axis
from .._types import Floats, Ints
from .builder import PlanBuilder

# The most cells that are chosen one by one. In a larger plan, balanced sampling does as well.
_MAX_CELLS = 200
# The random cells that they are chosen among.
_CANDIDATES = 4000


def add_space_filling(builder: PlanBuilder) -> None:
    """Greedily take the cell with the least Σ (s + s² / order) over its similarities s to the cells before it.

    s counts the shared indices, plus an RBF kernel for each axis with coordinates or features. The first term keeps
    indices from repeating, and the second pairs of indices.
    """
    if builder.remaining > _MAX_CELLS:
        return
    cells = builder.free_cells(_CANDIDATES)
    descriptors = [_descriptors(axis, column) for axis, column in zip(builder.request.axes, cells.T, strict=True)]
    penalties, chosen = np.zeros(len(cells)), []
    for _ in range(min(builder.remaining, len(cells))):
        pick = int(penalties.argmin())
        chosen.append(pick)
        shared_indices = (cells == cells[pick]).sum(axis=1)
        similarity = shared_indices + sum(_rbf_kernel(points, points[pick]) for points in descriptors if points.size)
        penalties += similarity + similarity**2 / cells.shape[1]
        penalties[pick] = np.inf
    builder.add(cells[chosen])


def _descriptors(axis: Axis, indices: Ints) -> Floats:
    """The coordinates and features of these indices, each with a standard deviation of 1, shape (indices, any)."""
    given = [np.asarray(numbers)[indices] for numbers in (axis.positions, axis.features) if numbers is not None]
    points = np.column_stack([np.zeros((len(indices), 0)), *given])
    if not points.size:
        return points
    deviations = points.std(axis=0)
    return np.asarray(points / np.where(deviations > 0, deviations, 1))


def _rbf_kernel(points: Floats, centre: Floats) -> Floats:
    """With a length scale of half a standard deviation, in the root mean square over the descriptors."""
    return np.asarray(np.exp(-2 * np.mean((points - centre) ** 2, axis=1)))
