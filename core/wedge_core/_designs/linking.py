"""Cells that make a model identifiable, such as those that link two groups of rows that were measured apart."""

import numpy as np

from .._result import Result
from .._solvers.cross.pivoting import pivoted_gram_schmidt
from .builder import PlanBuilder
from .candidates import MIN_CANDIDATES, free_candidates
from .posterior import predictive_posterior

# Each unidentified direction is measured this often, so that a fit finds it and a held-out cell checks it.
_CELLS_PER_DIRECTION = 6
# A unit vector whose residual is shorter than this lies in the span of those that were chosen.
_SPAN_TOLERANCE = 1e-3


def add_links(builder: PlanBuilder, result: Result) -> int:
    """Plan unidentified cells, with up to half of the plan. Returns how many.

    A cell's gradient along the null space of the observations' Jacobian says which unidentified directions it would
    measure. Each pass of pivoting picks cells whose gradients span all of those directions.
    """
    cells = free_candidates(builder, result, MIN_CANDIDATES)
    if not len(cells):
        return 0
    gradients = predictive_posterior(result, cells, builder.rng).loose
    norms = np.linalg.norm(gradients, axis=1)
    unidentified = norms > 0
    cells, directions = cells[unidentified], gradients[unidentified] / norms[unidentified, None]
    count = min((builder.remaining + 1) // 2, len(cells), _CELLS_PER_DIRECTION * gradients.shape[1])
    chosen: list[int] = []
    while len(chosen) < count:
        directions[chosen] = 0
        chosen += pivoted_gram_schmidt(directions, _SPAN_TOLERANCE)[: count - len(chosen)].tolist()
    return int(builder.add(cells[chosen]).sum())
