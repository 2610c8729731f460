"""The design "adaptive": the cells that a finished completion would learn most from."""

from dataclasses import replace

import numpy as np

from .._intervals import Intervals
from .._plan import Plan
from .._result import Result
from .._types import Floats, Ints
from .._verdict import Verdict
from . import auto
from .draft import Draft
from .late import catch_up
from .request import Request

# Random free cells to choose among: so many for each that is wanted, within bounds.
_CHOICE, _LEAST_CANDIDATES, _MOST_CANDIDATES = 16, 20_000, 2_000_000
# A cell's odds are its variance to this power: high enough to find the gaps, low enough to keep to no single one.
_POWER = 2.5
# The batch is chosen in so many rounds. Each lowers the variance of the rows that it gives cells to.
_ROUNDS = 8
# With draws, so many cells are chosen one by one, among so many. A few hundred draws cannot rank more.
_GREEDY_CELLS, _GREEDY_CANDIDATES, _TARGETS = 120, 2000, 4000
# A few draws overstate what one cell teaches about the others, so only this share of it is credited.
_CREDIT = 0.5
# An index without observations gets this many cells for each term, and all such indices at most this share of a plan.
_CELLS_PER_TERM, _NEW_ROW_SHARE = 2, 0.6


def draw(request: Request) -> Plan:
    result = request.result
    assert result is not None
    if result.verdict is Verdict.UNDETERMINED or result._intervals is None:
        plan = auto.draw_wedges(replace(request, rank=request.rank or max(result.rank, 3)))
        return replace(plan, design="adaptive", reason="The model cannot say where it is unsure, so these are wedges.")
    draft, rng = Draft(request), request.generator(1)
    draft.add(_cells_of_new_rows(request, result, int(_NEW_ROW_SHARE * draft.size), rng))
    catch_up(draft)
    count = min(max(_CHOICE * draft.missing, _LEAST_CANDIDATES), _MOST_CANDIDATES)
    cells = _candidates(result, count, rng)
    cells = cells[draft.is_free(cells)]
    draft.add(cells[_choose(result, result._intervals, cells, min(draft.missing, len(cells)), rng)])
    return draft.finish("adaptive", reason="These are the cells that the model is least sure of, spread over its rows.")


def _cells_of_new_rows(request: Request, result: Result, most: int, rng: np.random.Generator) -> Ints:
    """Cells for the indices without an observation, except those that were tried often and gave no value."""
    model, parts = result.model, [np.zeros((0, len(request.shape)), np.int64)]
    repeats = _CELLS_PER_TERM * (result._start or model).rank
    for axis, (length, seen) in enumerate(
        zip(request.shape[: 1 if request.symmetric else None], model.rows, strict=False)
    ):
        tried, counts = np.unique(request.exclude[:, axis], return_counts=True)
        shut = np.union1d(seen, tried[counts >= repeats])
        new = np.setdiff1d(np.arange(min(length, len(shut) + most // repeats + 1)), shut)
        parts.append(np.stack([rng.choice(rows, len(new) * repeats) for rows in model.rows], axis=1))
        parts[-1][:, axis] = new.repeat(repeats)
    return np.concatenate(parts)[:most]


def _candidates(result: Result, count: int, rng: np.random.Generator) -> Ints:
    """Random cells, with rows that have few observations a little more often."""
    columns = []
    for rows, counts in zip(result.model.rows, result.diagnostics.row_counts, strict=True):
        odds = 1 + np.median(counts) / counts / 4
        columns.append(rng.choice(rows, count, p=odds / odds.sum()))
    return np.stack(columns, axis=1)


def _choose(result: Result, intervals: Intervals, cells: Ints, count: int, rng: np.random.Generator) -> Ints:
    """The positions of `count` of the cells, the most useful first."""
    if not count:
        return np.zeros(0, np.int64)
    links, variances = result.model._link(cells, intervals.symmetric)[0], result.belief(cells).variance + 1e-300
    chosen: Ints = np.zeros(0, np.int64)
    counts = np.concatenate(result.diagnostics.row_counts)
    for size in np.diff(np.linspace(len(chosen), count, _ROUNDS + 1).astype(int)):
        added = np.bincount(links[chosen].ravel(), minlength=len(counts))
        odds = _POWER * np.log(variances * (counts / (counts + added))[links].mean(axis=1))
        odds[chosen] = -np.inf
        chosen = np.concatenate([chosen, _sample(odds, size, rng)])
    return chosen


def _sample(log_odds: Floats, count: int, rng: np.random.Generator) -> Ints:
    """Distinct positions, drawn by their odds."""
    keys = -log_odds - rng.gumbel(size=len(log_odds))
    return np.argpartition(keys, max(count - 1, 0))[:count]
