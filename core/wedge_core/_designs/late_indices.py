"""Cells for indices that joined an axis late, until they have about as many as the earlier ones."""

from collections.abc import Callable
from functools import partial

import numpy as np

from .._types import Ints
from .balanced_sampling import BalancedSampler
from .builder import PlanBuilder
from .request import Request

# An index has caught up when it has this share of the cells that the median earlier one has.
_CAUGHT_UP_SHARE = 0.8
# Late indices get at most this share of a plan ahead of their turn.
_MAX_PLAN_SHARE = 0.75
# An axis with more indices than this for each excluded cell is too empty to tell late indices from others.
_MAX_ROWS_PER_CELL = 12
# A cell that is taken or forbidden is drawn up to this many times.
_MAX_DRAWS = 12


def add_late_indices(builder: PlanBuilder) -> None:
    """Plan the cells that the late indices lack. They also get their usual share of the rest."""
    if not builder.remaining:
        return
    request, rng = builder.request, builder.rng
    for axis in request.distinct_axes:
        rows, deficits = find_late_rows(request, axis)
        # Where most of an axis is late, its usual share is most of the plan already.
        allowance = int(_MAX_PLAN_SHARE * builder.remaining * (1 - len(rows) / request.lengths[axis]))
        count = min(int(deficits.sum()), allowance)
        if count:
            sampler = BalancedSampler(rng, len(rows))
            sampler.record(np.arange(len(rows)), -deficits)
            add_to_rows(builder, axis, rows[sampler.draw(count)], partial(request.forbidden.draw_allowed, rng=rng))


def find_late_rows(request: Request, axis: int) -> tuple[Ints, Ints]:
    """The last indices of the axis, if all have far fewer excluded cells than those before, and how many each lacks."""
    rows = request.rows[axis]
    excluded = request.exclude.ravel() if request.symmetric else request.exclude[:, axis]
    if len(rows) <= _MAX_ROWS_PER_CELL * len(excluded):
        counts = np.bincount(rows.places(excluded[rows.holds(excluded)]), minlength=len(rows))
        suffix_max = np.maximum.accumulate(counts[::-1])[::-1]
        for first_late in np.flatnonzero(np.diff(suffix_max)) + 1:
            median = int(np.median(counts[:first_late]))
            if suffix_max[first_late] < _CAUGHT_UP_SHARE * median:
                return rows.at(np.arange(first_late, len(rows))), median - counts[first_late:]
    return excluded[:0], excluded[:0]


def add_to_rows(builder: PlanBuilder, axis: int, rows: Ints, draw_cells: Callable[[int], Ints]) -> None:
    """Plan a cell in each of `rows`, which may repeat. `draw_cells(count)` gives the indices on the other axes."""
    for _ in range(_MAX_DRAWS):
        rows = rows[: builder.remaining]
        if not len(rows):
            return
        cells = draw_cells(len(rows))
        cells[:, axis] = rows
        rows = rows[~builder.add(cells)]
