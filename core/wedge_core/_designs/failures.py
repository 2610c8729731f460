"""Keeping a plan away from the cells that a result expects to fail."""

from dataclasses import replace

import numpy as np

from .._result import Result
from .._types import Ints
from .request import Request

# An index's chance of failing is averaged over so many random cells, from this stream.
_CELLS_PER_INDEX, _STREAM = 32, 3
# An index is left out above this chance. Below it, its cells are judged one by one.
_MAX_FAILURE_CHANCE = 0.7


def without_failing_indices(request: Request) -> Request:
    """The request with the indices forbidden whose cells mostly fail, unless too few cells would be left."""
    failures = request.result and request.result._failures
    if not failures or not request.cells_left:
        return request
    others = request.forbidden.draw_allowed(_CELLS_PER_INDEX, request.generator(_STREAM))
    rules = {}
    for axis, rows in enumerate(failures.rows):
        cells = np.tile(others, (len(rows), 1))
        cells[:, axis] = rows.repeat(len(others))
        chances = failures.chance(cells).reshape(len(rows), len(others)).mean(axis=1)
        rules[axis] = rows[chances > _MAX_FAILURE_CHANCE]
    narrowed = replace(request, forbidden=request.forbidden.without(rules))
    return narrowed if narrowed.cells_left >= request.budget else request


def likely_to_work(result: Result, cells: Ints, needed: int) -> Ints:
    """The cells, in order, without those that will probably fail. The `needed` safest ones stay in any case."""
    if not result._failures or len(cells) <= needed:
        return cells
    log_odds = result._failures.log_odds(cells)
    return cells[log_odds <= max(0.0, np.partition(log_odds, needed - 1)[needed - 1])]
