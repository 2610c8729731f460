"""Cells for indices that joined an axis late, until they have about as many as the earlier ones."""

from collections.abc import Callable

import numpy as np

from .._types import Ints
from .builder import PlanBuilder
from .dealing import BalancedSampler
from .request import Request

# An index has caught up when it has this share of the cells that a typical earlier one has.
_CAUGHT_UP = 0.8
# Late indices get at most this share of a plan ahead of their turn.
_MOST_SHARE = 0.75
# A cell that is taken or forbidden is drawn again so many times.
_TRIES = 12


def catch_up(draft: PlanBuilder) -> None:
    """Plan what the late indices lack. They also get their usual share of the rest."""
    request, rng = draft.request, draft.rng
    for axis in request.distinct_axes if draft.missing else ():
        rows, lacking = late_rows(request, axis)
        # Where most of an axis is late, its usual share is most of the plan already.
        most = int(_MOST_SHARE * draft.missing * (1 - len(rows) / request.lengths[axis]))
        if count := min(int(lacking.sum()), most):
            dealer = BalancedSampler(rng, len(rows))
            dealer.record(np.arange(len(rows)), -lacking)
            add_to_rows(draft, axis, rows[dealer.level(count)], lambda size: request.forbidden.draw_allowed(size, rng))


def late_rows(request: Request, axis: int) -> tuple[Ints, Ints]:
    """The last indices of the axis, if all have far fewer excluded cells than those before, and what each lacks."""
    known, column = request.rows[axis], request.exclude.ravel() if request.symmetric else request.exclude[:, axis]
    if len(known) <= _TRIES * len(column):
        counts = np.bincount(known.places(column[known.holds(column)]), minlength=len(known))
        highest = np.maximum.accumulate(counts[::-1])[::-1]
        for first in np.flatnonzero(np.diff(highest)) + 1:
            if highest[first] < _CAUGHT_UP * (typical := int(np.median(counts[:first]))):
                return known.at(np.arange(first, len(known))), typical - counts[first:]
    return column[:0], column[:0]


def add_to_rows(draft: PlanBuilder, axis: int, rows: Ints, draw: Callable[[int], Ints]) -> None:
    """Plan a cell in each of these rows, which may repeat. `draw` gives so many cells, for the other indices."""
    for _ in range(_TRIES):
        if len(rows := rows[: draft.missing]):
            cells = draw(len(rows))
            cells[:, axis] = rows
            rows = rows[~draft.add(cells)]
