"""The free cells with the highest scores, in a tensor that may be too large to list."""

from collections.abc import Callable, Sequence

import numpy as np

from .._best import rank_cells
from .._models.top_k import MAX_WORK
from .._result import Result
from .._types import Floats, Ints
from .acquisition import upper_confidence_bound
from .builder import PlanBuilder
from .failures import likely_to_work
from .posterior import predictive_posterior

#: Random cells that are scored. If the tensor has more, a local search adds about as many again.
RANDOM_CANDIDATES = 20_000
# Each round of the local search starts from so many of the best candidates, and moves along one axis.
_STARTS, _ROUNDS = 8, 3
# The best predictions are only candidates here, so their search gets less work than in `best`.
_TOP_K_WORK = MAX_WORK / 10
# The best predictions are often of measured cells, so up to this many more are looked for.
_MAX_MEASURED = 4000


def rank_free_cells(
    builder: PlanBuilder,
    score: Callable[[Ints], Floats],
    goals: Sequence[tuple[Result, float]],
    random_count: int = RANDOM_CANDIDATES,
) -> Ints:
    """Free cells that are likely to work, the highest score first, shape (cells, order).

    They are all of a small tensor. In a large one they are random cells, the best predictions of each result under its
    sign, and a local search from the best of those.
    """
    request = builder.request
    cells = builder.free_cells(random_count + 2 * builder.remaining)
    is_whole = len(cells) == request.cells_left
    if not is_whole:
        cells = np.concatenate([*(_best_predictions(builder, *goal, random_count) for goal in goals), cells])
        cells = cells[builder.is_free(cells)]
    scores = score(cells)
    for _ in range(0 if is_whole else _ROUNDS):
        neighbours = _neighbours(builder, cells[np.argsort(-scores)[:_STARTS]], random_count)
        is_new = builder.is_free(np.concatenate([cells, neighbours]))[len(cells) :]
        if is_new.any():
            cells = np.concatenate([cells, neighbours[is_new]])
            scores = np.concatenate([scores, score(neighbours[is_new])])
    return likely_to_work(goals[0][0], cells[np.argsort(-scores, kind="stable")], builder.remaining)


def rank_by_ucb(builder: PlanBuilder, result: Result, sign: float) -> Ints:
    def score(cells: Ints) -> Floats:
        posterior = predictive_posterior(result, cells, builder.rng)
        return upper_confidence_bound(posterior.mean, posterior.variance, sign)

    return rank_free_cells(builder, score, [(result, sign)])


def _best_predictions(builder: PlanBuilder, result: Result, sign: float, most: int) -> Ints:
    request, axis = builder.request, builder.request.targets_axis
    count = builder.remaining + min(len(request.exclude), _MAX_MEASURED, most)
    # The plan is drawn at one target, which need not be this result's.
    rules = request.forbidden if axis is None else request.forbidden.section(axis, request.leading_target)
    ranking = rank_cells(result.model, sign, count, rules)
    ranking.search(_TOP_K_WORK)
    return ranking.cells if axis is None else request.at_target(ranking.cells)


def _neighbours(builder: PlanBuilder, cells: Ints, count: int) -> Ints:
    """Cells that differ from one of these on one axis: all along a short axis, and a sample along a long one."""
    per_axis = 1 + count // (_ROUNDS * _STARTS * cells.shape[1])
    neighbours = []
    for axis, rows in enumerate(builder.request.rows):
        places = np.arange(len(rows)) if len(rows) <= per_axis else builder.rng.integers(len(rows), size=per_axis)
        moved = cells.repeat(len(places), axis=0)
        moved[:, axis] = np.tile(rows.at(places), len(cells))
        neighbours.append(moved)
    return np.concatenate(neighbours)
