"""The option `same`: which index all of a plan's cells share, on some axes. Those indices are called a plate."""

from dataclasses import replace

import numpy as np

from .._data.cells import distinct_cells, find_cells
from .._errors import InvalidInputError
from .._types import Ints
from .request import Request

# Plates are found through this many random cells, besides those of the cells that a design would like.
_DRAWS = 20_000


def on_one_plate(request: Request, same: list[int], liked: Ints) -> Request:
    """The request with all other plates forbidden.

    Of the plates that have room for the budget, it takes the one with the most `liked` cells, which come best first,
    and then the one with the fewest excluded cells.
    """
    forbidden, rng = request.forbidden, request.generator(2)
    found = np.concatenate([liked, forbidden.draw_allowed(_DRAWS, rng)])[:, same]
    plates = distinct_cells(found)
    taken = find_cells(plates, request.exclude[~forbidden.holds(request.exclude)][:, same])
    used, places = np.bincount(taken[taken >= 0], minlength=len(plates)), find_cells(plates, found)
    room = forbidden.count_allowed_at(same, plates) - used
    if room.max() < (wanted := min(request.budget or 1, request.cells_left)):
        named = " and ".join(f"axis {request.axes[axis].name or axis}" for axis in same)
        raise InvalidInputError(
            f"same leaves too few cells: with one index of {named}, at most {int(room.max()):,} are free, and the "
            f"plan needs {wanted:,}. Lower the budget, or name fewer axes in same."
        )
    votes, firsts = np.bincount(places[: len(liked)], minlength=len(plates)), np.unique(places, return_index=True)[1]
    plate = plates[np.lexsort([firsts, np.where(votes, 0, used), -votes, room < wanted])[0]]
    kept = {axis: [int(index)] for axis, index in zip(same, plate, strict=True)}
    return replace(request, forbidden=forbidden.within(kept))
