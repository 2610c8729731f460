"""The design "optimize": batch Bayesian optimisation, by upper confidence bound (UCB) and kriging believer."""

from functools import partial

import numpy as np

from .._best import GOALS, rank_cells
from .._models.top_k import MAX_WORK
from .._plan import Plan
from .._result import Result
from .._types import Floats, Ints
from .acquisition import kriging_believer_batch, upper_confidence_bound
from .builder import PlanBuilder
from .failures import likely_to_work
from .late_indices import add_late_indices, find_late_rows
from .posterior import predictive_posterior
from .request import Request
from .space_filling import add_space_filling

# Random cells whose UCB is computed. If the tensor has more, a local search adds about as many again.
_RANDOM_CANDIDATES = 20_000
# Each round of the local search starts from this many of the best candidates.
_SEARCH_STARTS = 8
# The rounds of the local search. Each moves along one axis.
_SEARCH_ROUNDS = 3
# The best predictions are only candidates here, so their search gets less work than in `best`.
_TOP_K_WORK = MAX_WORK / 10
# The best candidates, among which the kriging believer chooses.
_SHORTLIST = 4000
# The most cells that it chooses. The rest of a larger plan goes by UCB alone.
_MAX_BATCH = 200
# An index without observations is tried in this many cells for each term of the model.
_TRIALS_PER_TERM = 2


def draw(request: Request) -> Plan:
    builder, result = PlanBuilder(request), request.result
    if result is None:
        add_late_indices(builder)
        add_space_filling(builder)
        return builder.finish("optimize", reason="There is no result to go by, so the cells are spread out.")
    if builder.remaining:
        cells, scores = _score_candidates(builder, result)
        ranked = likely_to_work(result, cells[np.argsort(-scores, kind="stable")], builder.remaining)
        _add_untried_indices(builder, result, ranked)
        _add_batch(builder, result, ranked[builder.is_free(ranked)][:_SHORTLIST])
        builder.add(ranked)
    return builder.finish(
        "optimize", reason="These cells are predicted to be good, or are unsure enough that they may be."
    )


def _score_candidates(builder: PlanBuilder, result: Result) -> tuple[Ints, Floats]:
    """Free cells, shape (cells, order), and the UCB of each.

    They are all of a small tensor. In a large one they are the best predictions, random cells, and a local search
    from the best of those.
    """
    request = builder.request
    sign = GOALS[request.goal]

    def score(cells: Ints) -> Floats:
        posterior = predictive_posterior(result, cells, builder.rng)
        return upper_confidence_bound(posterior.mean, posterior.variance, sign)

    cells = builder.free_cells(_RANDOM_CANDIDATES + 2 * builder.remaining)
    if len(cells) == request.cells_left:
        return cells, score(cells)
    count = builder.remaining + min(len(request.exclude), _SHORTLIST)  # the best cells are often the measured ones
    best_predictions = rank_cells(result.model, sign, count, request.forbidden)
    best_predictions.search(_TOP_K_WORK)
    cells = np.concatenate([best_predictions.cells, cells])
    cells = cells[builder.is_free(cells)]
    scores = score(cells)
    for _ in range(_SEARCH_ROUNDS):
        neighbours = _neighbours(builder, cells[np.argsort(-scores)[:_SEARCH_STARTS]])
        is_new = builder.is_free(np.concatenate([cells, neighbours]))[len(cells) :]
        if is_new.any():
            cells = np.concatenate([cells, neighbours[is_new]])
            scores = np.concatenate([scores, score(neighbours[is_new])])
    return cells, scores


def _neighbours(builder: PlanBuilder, cells: Ints) -> Ints:
    """Cells that differ from one of these on one axis: all along a short axis, and a sample along a long one."""
    per_axis = 1 + _RANDOM_CANDIDATES // (_SEARCH_ROUNDS * _SEARCH_STARTS * cells.shape[1])
    neighbours = []
    for axis, rows in enumerate(builder.request.rows):
        places = np.arange(len(rows)) if len(rows) <= per_axis else builder.rng.integers(len(rows), size=per_axis)
        moved = cells.repeat(len(places), axis=0)
        moved[:, axis] = np.tile(rows.at(places), len(cells))
        neighbours.append(moved)
    return np.concatenate(neighbours)


def _add_untried_indices(builder: PlanBuilder, result: Result, ranked: Ints) -> None:
    """Substitute each late index that has no cell yet into the best `ranked` cells, with up to half of the plan."""
    request = builder.request
    allowance = (builder.remaining + 1) // 2
    for axis in request.distinct_axes:
        late_rows, deficits = find_late_rows(request, axis)
        fitted_length = result.model.shape[axis]
        appended_rows = np.arange(fitted_length, min(request.shape[axis], fitted_length + allowance))
        untried_rows = np.setdiff1d(np.union1d(late_rows, appended_rows), request.exclude[:, axis])[:allowance]
        per_row = _TRIALS_PER_TERM * result.terms
        if not len(appended_rows):
            per_row = min(per_row, int(deficits.max(initial=0)))
        trials: list[tuple[int, Ints]] = []
        for row in untried_rows:
            cells = ranked[: _SHORTLIST // len(untried_rows) + per_row].copy()
            cells[:, axis] = row
            trials += enumerate(cells[builder.is_free(cells)][:per_row])
        trials.sort(key=lambda trial: trial[0])  # every index gets its first cell before any gets a second
        if trials:
            allowance -= int(builder.add(np.array([cell for _, cell in trials[:allowance]])).sum())


def _add_batch(builder: PlanBuilder, result: Result, shortlist: Ints) -> None:
    count = min(builder.remaining, len(shortlist), _MAX_BATCH)
    if count:
        posterior = predictive_posterior(result, shortlist, builder.rng)
        acquisition = partial(upper_confidence_bound, sign=GOALS[builder.request.goal])
        builder.add(shortlist[kriging_believer_batch(posterior, acquisition, count)])
