"""The design "adaptive": the cells that a finished completion would learn most from."""

from dataclasses import replace

import numpy as np

from .._plan import Plan
from .._result import Result
from .._trust.intervals import Intervals
from .._trust.uncertainty import DrawnUncertainty
from .._trust.verdict import Verdict
from .._types import Array, Floats, Ints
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
    links, uncertainty = intervals.link(result.model, cells)[0], intervals.uncertainty
    variances = uncertainty.variances(links) + 1e-300
    chosen: Ints = np.zeros(0, np.int64)
    if isinstance(uncertainty, DrawnUncertainty):
        pool = _sample(1.5 * np.log(variances), min(_GREEDY_CANDIDATES, len(cells)), rng)
        own, targets = (_centred(uncertainty, part) for part in (links[pool], links[:_TARGETS]))
        chosen = pool[_greedy(own, targets.T @ targets, uncertainty.noise, min(count, _GREEDY_CELLS))]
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


def _centred(uncertainty: DrawnUncertainty, links: Ints) -> Array:
    """Rows whose inner products are the covariances of the cells."""
    values = np.concatenate([uncertainty.sample(links[at : at + 64]) for at in range(0, len(links), 64)], dtype=float)
    centred: Array = (values - values.mean(axis=1, keepdims=True)) / np.sqrt(values.shape[1])
    return centred


def _greedy(own: Floats, gram: Floats, noise: float, count: int) -> Ints:
    """Take the cell that removes the most variance from all others, update the draws as if it were measured, repeat."""
    chosen: list[int] = []
    variances, gains = np.einsum("es,es->e", own, own), np.einsum("es,es->e", own @ gram, own)
    mix = np.eye(len(gram))  # the cells' rows are now own @ mix, and likewise those of the targets
    for _ in range(count):
        scores = gains / (variances.clip(0) + noise)
        scores[chosen] = -np.inf
        chosen.append(best := int(scores.argmax()))
        row = own[best] @ mix
        size = float(row @ row) or 1.0
        step = _CREDIT * (1 - np.sqrt(noise / (size + noise))) / size
        shrink, pulled = step * (2 - step * size), gram @ row  # a covariance a·b loses shrink (a·row)(b·row)
        along, across = (own @ (mix @ np.stack([row, pulled], axis=1))).T
        variances -= shrink * along**2
        gains -= shrink * along * (2 * across - shrink * along * (row @ pulled))
        mix -= step * np.outer(mix @ row, row)
        gram = gram - step * (np.outer(pulled, row) + np.outer(row, pulled - step * (row @ pulled) * row))
    return np.array(chosen, np.int64)
