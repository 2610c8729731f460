"""The design "optimize": the cells most worth measuring in search of the best one."""

import numpy as np

from .._best import GOALS, rank_cells
from .._models.top_k import MOST_WORK
from .._plan import Plan
from .._result import Result
from .._types import Floats, Ints
from .beliefs import Batch, believe
from .builder import PlanBuilder
from .late import catch_up, late_rows
from .request import Request
from .spread import add_spread

# A cell's promise is its mean and so many standard deviations: an upper confidence bound.
_DARING = 2.0
# Random cells to choose among. If the tensor has more, the search goes on from the most promising ones, in rounds.
_CANDIDATES, _LEADERS, _ROUNDS = 20_000, 8, 3
# So many cells are chosen one by one, among so many of the most promising.
_GREEDY_CELLS, _SHORTLIST = 200, 4000


def draw(request: Request) -> Plan:
    draft, result = PlanBuilder(request), request.result
    if result is None:
        catch_up(draft)
        add_spread(draft)
        return draft.finish("optimize", reason="There is no result to go by, so the cells are spread out.")
    if draft.missing:
        cells, promise = _candidates(draft, result)
        cells = cells[np.argsort(-promise, kind="stable")]
        _add_new_rows(draft, result, cells)
        _add_batch(draft, result, cells[draft.is_free(cells)][:_SHORTLIST])
        draft.add(cells)
    return draft.finish(
        "optimize", reason="These cells are predicted to be good, or are unsure enough that they may be."
    )


def _promise(request: Request, mean: Floats, variance: Floats) -> Floats:
    return np.asarray(GOALS[request.goal] * mean + _DARING * np.sqrt(variance.clip(0)))


def _candidates(draft: PlanBuilder, result: Result) -> tuple[Ints, Floats]:
    """Free cells with their promise."""
    request = draft.request

    def rate(cells: Ints) -> Floats:
        belief = believe(result, cells, draft.rng)
        return _promise(request, belief.mean, belief.variance)

    cells = draft.free_cells(_CANDIDATES + 2 * draft.missing)
    if len(cells) == request.cells_left:
        return cells, rate(cells)
    count = draft.missing + min(len(request.exclude), _SHORTLIST)  # the best cells are often the measured ones
    ranking = rank_cells(result.model, GOALS[request.goal], count, request.forbidden)
    ranking.search(MOST_WORK / 10)
    cells = np.concatenate([ranking.cells, cells])
    cells = cells[draft.is_free(cells)]
    promise = rate(cells)
    for _ in range(_ROUNDS):
        near = _neighbours(draft, cells[np.argsort(-promise)[:_LEADERS]])
        if len(near := near[draft.is_free(np.concatenate([cells, near]))[len(cells) :]]):
            cells, promise = np.concatenate([cells, near]), np.concatenate([promise, rate(near)])
    return cells, promise


def _neighbours(draft: PlanBuilder, cells: Ints) -> Ints:
    """Cells that differ from one of these on one axis."""
    parts, most = [], 1 + _CANDIDATES // (_ROUNDS * _LEADERS * cells.shape[1])
    for axis, rows in enumerate(draft.request.rows):
        places = np.arange(len(rows)) if len(rows) <= most else draft.rng.integers(len(rows), size=most)
        parts.append(cells.repeat(len(places), axis=0))
        parts[-1][:, axis] = np.tile(rows.at(places), len(cells))
    return np.concatenate(parts)


def _add_new_rows(draft: PlanBuilder, result: Result, ranked: Ints) -> None:
    """Try late indices that have no cell yet in the most promising company, with up to half of the plan."""
    request, most = draft.request, -(-draft.missing // 2)
    for axis in request.distinct_axes:
        rows, lacking = late_rows(request, axis)
        known = result.model.shape[axis]
        joined = np.arange(known, min(request.shape[axis], known + most))
        new = np.setdiff1d(np.union1d(rows, joined), request.exclude[:, axis])[:most]
        repeats = 2 * result.terms if len(joined) else min(2 * result.terms, int(lacking.max(initial=0)))
        tries: list[tuple[int, Ints]] = []
        for row in new:
            cells = ranked[: _SHORTLIST // len(new) + repeats].copy()
            cells[:, axis] = row
            tries += enumerate(cells[draft.is_free(cells)][:repeats])
        if tries := sorted(tries, key=lambda pair: pair[0])[:most]:
            most -= int(draft.add(np.array([cell for _, cell in tries])).sum())


def _add_batch(draft: PlanBuilder, result: Result, cells: Ints) -> None:
    """Take the most promising cell, lower the others' doubt as if it were measured, and repeat."""
    if not (count := min(draft.missing, len(cells), _GREEDY_CELLS)):
        return
    belief = believe(result, cells, draft.rng)
    batch = Batch(belief, count)
    for _ in range(count):
        batch.take_highest(_promise(draft.request, belief.mean, batch.variance))
    draft.add(cells[batch.chosen])
