"""Choosing cells by a result's doubt: those that link its loose parts, and those that it is least sure of."""

import numpy as np

from .._result import Result
from .._types import Floats, Ints
from .beliefs import believe
from .builder import PlanBuilder

# Free cells to choose among: so many for each that is wanted, within bounds.
_CHOICE, _LEAST_CANDIDATES, _MOST_CANDIDATES = 16, 10_000, 2_000_000
# A cell's odds are its variance to this power: high enough to find the gaps, low enough to keep to no single one.
_POWER = 2.5
# Cells are drawn in so many rounds. Each lowers the variance of the rows that it gives cells to.
_ROUNDS = 8
# Before that, so many are chosen one by one, among so many, for what they tell about as many others.
_GREEDY_CELLS, _SHORTLIST = 120, 600
# Each direction that the observations leave open is measured this often, so that a fit finds it and a trial checks it.
_LINKS = 6


def known_cells(draft: PlanBuilder, result: Result, count: int) -> Ints:
    """Random cells, mostly allowed ones, in rows that have observations: a little more often in those with few."""
    request, cells = draft.request, draft.request.forbidden.draw_allowed(count, draft.rng)
    for axis, (rows, counts) in enumerate(zip(result.model.rows, result.diagnostics.row_counts, strict=True)):
        kept = request.rows[axis].holds(rows) & (counts > 0)
        if kept.any():
            odds = 1 + np.median(counts[kept]) / counts[kept] / 4
            drawn = draft.rng.choice(rows[kept], len(cells), p=odds / odds.sum())
            # Where there are rules, an index that the model knows stays, since it suits the cell's others.
            cells[:, axis] = np.where(
                bool(request.forbidden) & np.isin(cells[:, axis], rows[kept]), cells[:, axis], drawn
            )
    return cells


def add_links(draft: PlanBuilder, result: Result) -> int:
    """Plan loose cells that move in independent directions, with up to half of the plan. Returns how many."""
    if not len(cells := _candidates(draft, result, _LEAST_CANDIDATES)):
        return 0
    loose = believe(result, cells, draft.rng).loose
    sizes = np.linalg.norm(loose, axis=1)
    cells, units = cells[sizes > 0], loose[sizes > 0] / sizes[sizes > 0, None]
    chosen, most = list[int](), min(-(-draft.missing // 2), len(cells), _LINKS * loose.shape[1])
    rest = units.copy()
    while len(chosen) < most:
        sizes = np.linalg.norm(rest, axis=1)
        if sizes.max() < 1e-3:  # every direction is measured, so begin again
            rest = units.copy()
            rest[chosen] = 0
            continue
        chosen.append(best := int(sizes.argmax()))
        rest -= np.outer(rest @ rest[best], rest[best]) / sizes[best] ** 2
    return int(draft.add(cells[chosen]).sum())


def add_doubtful(draft: PlanBuilder, result: Result) -> None:
    """Spend the rest of the plan, the most useful cells first."""
    cells = _candidates(draft, result, min(max(_CHOICE * draft.missing, _LEAST_CANDIDATES), _MOST_CANDIDATES))
    if not (count := min(draft.missing, len(cells))):
        return
    variances, rng = believe(result, cells, draft.rng).variance.clip(0) + 1e-300, draft.rng
    shortlist = _sample(1.5 * np.log(variances), min(_SHORTLIST, _CHOICE * count, len(cells)), rng)
    chosen = shortlist[_greedy(draft, result, cells[shortlist], cells[:_SHORTLIST], min(count, _GREEDY_CELLS))]
    links, counts = _links(result, cells)
    for size in np.diff(np.linspace(len(chosen), count, _ROUNDS + 1).astype(int)):
        added = np.bincount(links[chosen].ravel(), minlength=len(counts))
        odds = _POWER * np.log(variances * (counts / (counts + added))[links].mean(axis=1))
        odds[chosen] = -np.inf
        chosen = np.concatenate([chosen, _sample(odds, size, rng)])
    draft.add(cells[chosen])


def _candidates(draft: PlanBuilder, result: Result, count: int) -> Ints:
    """Free cells in random order, in the rows that the model knows where there are such."""
    count *= draft.missing > 0
    if draft.request.cells_left > count:
        cells = known_cells(draft, result, count)
        if len(cells := cells[draft.is_free(cells)]) >= draft.missing:
            return cells
    return draft.free_cells(count)


def _links(result: Result, cells: Ints) -> tuple[Ints, Ints]:
    """Each cell's rows, numbered through all axes, and the observations in each of those."""
    links, counts = list[Ints](), list[Ints]()
    for rows, own, column in zip(result.model.rows, result.diagnostics.row_counts, cells.T, strict=True):
        links.append(np.searchsorted(rows, column).clip(max=len(rows) - 1) + sum(map(len, counts)))
        counts.append(own.clip(1))
    return np.stack(links, axis=1), np.concatenate(counts)


def _sample(log_odds: Floats, count: int, rng: np.random.Generator) -> Ints:
    """Distinct positions, drawn by their odds."""
    keys = -log_odds - rng.gumbel(size=len(log_odds))
    return np.argpartition(keys, max(count - 1, 0))[:count]


def _greedy(draft: PlanBuilder, result: Result, cells: Ints, others: Ints, count: int) -> Ints:
    """Take the cell that removes the most variance from the others, go on as if it were measured, and repeat."""
    belief, chosen = believe(result, np.concatenate([cells, others]), draft.rng), list[int]()
    covariance = np.stack([belief.covariance(position) for position in range(len(cells))])
    covariance /= (unit := float(belief.variance.max()) or 1.0)
    for _ in range(count):
        variances = covariance.diagonal().clip(0) + belief.noise / unit + 1e-12
        gains = np.einsum("co,co->c", covariance[:, len(cells) :], covariance[:, len(cells) :]) / variances
        gains[chosen] = -np.inf
        chosen.append(best := int(gains.argmax()))
        covariance -= np.outer(covariance[:, best] / variances[best], covariance[best])
    return np.array(chosen, np.int64)
