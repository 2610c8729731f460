"""The option `same`: which index all of a plan's cells share, on some axes. Those indices are called a plate."""

from dataclasses import replace

import numpy as np

from .._data.cells import distinct_cells, find_cells
from .._errors import InvalidInputError
from .._types import Ints, Mask
from .late_indices import find_late_rows
from .request import Request

# Plates are found through this many random cells, besides the preferred ones.
_RANDOM_CELLS = 20_000
# The random stream of those cells, apart from the design's.
_PLATE_STREAM = 2


def on_one_plate(request: Request, same: list[int], preferred: Ints) -> Request:
    """The request with all other plates forbidden.

    Of the plates that have room for the budget, it takes the one with the most preferred cells. If none has any, it
    takes the one with the fewest excluded cells. An untried plate of an index that joined late comes first, if it has
    a preferred cell at all.

    Args:
        request: Without this restriction.
        same: The axes whose indices make up a plate.
        preferred: What the design would plan on any plates, the best first, shape (cells, order).
    """
    forbidden = request.forbidden
    cells = np.concatenate([preferred, forbidden.draw_allowed(_RANDOM_CELLS, request.generator(_PLATE_STREAM))])
    plates = distinct_cells(cells[:, same])
    plate_of_cell = find_cells(plates, cells[:, same])
    plate_of_excluded = find_cells(plates, request.exclude[~forbidden.holds(request.exclude)][:, same])
    excluded_counts = np.bincount(plate_of_excluded[plate_of_excluded >= 0], minlength=len(plates))
    free_counts = forbidden.count_allowed_at(same, plates) - excluded_counts
    needed = min(request.budget or 1, request.cells_left)
    if free_counts.max() < needed:
        named = " and ".join(f"axis {request.axes[axis].name or axis}" for axis in same)
        raise InvalidInputError(
            f"same leaves too few cells: with one index of {named}, at most {int(free_counts.max()):,} are free, and "
            f"the plan needs {needed:,}. Lower the budget, or name fewer axes in same."
        )
    votes = np.bincount(plate_of_cell[: len(preferred)], minlength=len(plates))
    first_seen = np.unique(plate_of_cell, return_index=True)[1]
    is_late_and_untried = (votes > 0) & (excluded_counts == 0) & _has_late_index(request, same, plates)
    # The last key counts most.
    keys = [first_seen, np.where(votes > 0, 0, excluded_counts), -votes, ~is_late_and_untried, free_counts < needed]
    ranking = np.lexsort(keys)
    kept = {axis: [int(index)] for axis, index in zip(same, plates[ranking[0]], strict=True)}
    return replace(request, forbidden=forbidden.within(kept))


def _has_late_index(request: Request, same: list[int], plates: Ints) -> Mask:
    fitted_shape = request.result.model.shape if request.result else request.shape
    by_axis = [
        (column >= fitted_shape[axis]) | np.isin(column, find_late_rows(request, axis)[0])
        for axis, column in zip(same, plates.T, strict=True)
    ]
    return np.asarray(np.any(by_axis, axis=0))
