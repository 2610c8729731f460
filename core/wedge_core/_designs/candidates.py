"""Random cells for the design "adaptive" to choose among, in the rows that a result has observations in."""

import numpy as np

from .._result import Result
from .._types import Ints
from .builder import PlanBuilder

#: The fewest candidates to draw, however small the plan.
MIN_CANDIDATES = 10_000
# A row is drawn with the weight 1 + this × (the median row's observations / its observations).
_SPARSE_ROW_BONUS = 0.25


def free_candidates(builder: PlanBuilder, result: Result, count: int) -> Ints:
    """Up to `count` free cells in random order, shape (cells, order): in observed rows, if those hold enough."""
    if not builder.remaining:
        count = 0
    if builder.request.cells_left > count:
        cells = draw_in_observed_rows(builder, result, count)
        cells = cells[builder.is_free(cells)]
        if len(cells) >= builder.remaining:
            return cells
    return builder.free_cells(count)


def draw_in_observed_rows(builder: PlanBuilder, result: Result, count: int) -> Ints:
    """`count` random cells, which need not be free. Rows with few observations come a little more often."""
    request = builder.request
    cells = request.forbidden.draw_allowed(count, builder.rng)
    for axis, (rows, counts) in enumerate(zip(result.model.rows, result.diagnostics.row_counts, strict=True)):
        observed = request.rows[axis].holds(rows) & (counts > 0)
        if not observed.any():
            continue
        weights = 1 + _SPARSE_ROW_BONUS * (np.median(counts[observed]) / counts[observed])
        drawn = builder.rng.choice(rows[observed], len(cells), p=weights / weights.sum())
        if request.forbidden:  # an observed index stays, since the rules allow it beside the cell's others
            drawn = np.where(np.isin(cells[:, axis], rows[observed]), cells[:, axis], drawn)
        cells[:, axis] = drawn
    return cells
