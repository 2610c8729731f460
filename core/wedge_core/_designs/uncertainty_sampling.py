"""Active learning: the cells with a high predictive variance, spread over the rows."""

from collections.abc import Callable

import numpy as np

from .._result import Result
from .._types import Floats, Ints
from .acquisition import variance_reduction_batch
from .builder import PlanBuilder
from .candidates import MIN_CANDIDATES, free_candidates
from .failures import likely_to_work
from .posterior import predictive_posterior

# Candidates to choose among, for each cell that is wanted.
_CANDIDATES_PER_CELL = 16
# Bounds the memory that candidates take.
_MAX_CANDIDATES = 2_000_000
# The most cells that are chosen one by one, which needs a dense covariance.
_MAX_GREEDY_CELLS = 120
# They come from a shortlist of this size, and are scored on as many reference cells.
_SHORTLIST = 600
# A cell's weight for the shortlist is its variance to this power.
_SHORTLIST_POWER = 1.5
# And for the rest of the plan, to this one: high enough to find the gaps, low enough to keep to no single one.
_SAMPLING_POWER = 2.5
# That rest is drawn in this many rounds, with the variances updated between them.
_SAMPLING_ROUNDS = 8


def add_uncertain_cells(builder: PlanBuilder, result: Result) -> None:
    """Spend the rest of the plan: first greedily by variance reduction, then by sampling in favour of high variance."""
    rng = builder.rng
    candidate_count = min(max(_CANDIDATES_PER_CELL * builder.remaining, MIN_CANDIDATES), _MAX_CANDIDATES)
    cells = likely_to_work(result, free_candidates(builder, result, candidate_count), builder.remaining)
    count = min(builder.remaining, len(cells))
    if not count:
        return
    variances = predictive_posterior(result, cells, rng).variance.clip(0) + 1e-300

    shortlist_size = min(_SHORTLIST, _CANDIDATES_PER_CELL * count, len(cells))
    shortlist = _sample_without_replacement(_SHORTLIST_POWER * np.log(variances), shortlist_size, rng)
    references = cells[:_SHORTLIST]  # a random sample, since the candidates come in random order
    posterior = predictive_posterior(result, np.concatenate([cells[shortlist], references]), rng)
    chosen = shortlist[variance_reduction_batch(posterior, len(shortlist), min(count, _MAX_GREEDY_CELLS))]

    # A factor row's variance falls as 1 / its observations, which is far cheaper than conditioning on each cell.
    cell_rows, observed = _stacked_rows(result, cells)
    for size in np.diff(np.linspace(len(chosen), count, _SAMPLING_ROUNDS + 1).astype(int)):
        planned = np.bincount(cell_rows[chosen].ravel(), minlength=len(observed))
        shrinkage = (observed / (observed + planned))[cell_rows].mean(axis=1)
        log_weights = _SAMPLING_POWER * np.log(variances * shrinkage)
        log_weights[chosen] = -np.inf
        chosen = np.concatenate([chosen, _sample_without_replacement(log_weights, size, rng)])
    builder.add(cells[chosen])


def add_by_importance(builder: PlanBuilder, result: Result, propose: Callable[[PlanBuilder, int], Ints]) -> None:
    """Spend the rest of the plan on proposed cells, each with a chance in proportion to its standard deviation."""
    cells = propose(builder, min(max(_CANDIDATES_PER_CELL * builder.remaining, MIN_CANDIDATES), _MAX_CANDIDATES))
    cells = likely_to_work(result, cells[builder.is_free(cells)], builder.remaining)
    if builder.remaining and len(cells):
        variances = predictive_posterior(result, cells, builder.rng).variance.clip(0) + 1e-300
        count = min(builder.remaining, len(cells))
        builder.add(cells[_sample_without_replacement(np.log(variances) / 2, count, builder.rng)])


def _stacked_rows(result: Result, cells: Ints) -> tuple[Ints, Ints]:
    """Each cell's rows in the stack of all factors, shape (cells, order), and each row's observations, at least 1."""
    cell_rows, offset = [], 0
    for rows, column in zip(result.model.rows, cells.T, strict=True):
        cell_rows.append(offset + np.searchsorted(rows, column).clip(max=len(rows) - 1))
        offset += len(rows)
    return np.stack(cell_rows, axis=1), np.concatenate(result.diagnostics.row_counts).clip(1)


def _sample_without_replacement(log_weights: Floats, count: int, rng: np.random.Generator) -> Ints:
    """`count` positions, drawn by their weights: the Gumbel top-k trick."""
    keys = -log_weights - rng.gumbel(size=len(log_weights))
    return np.argpartition(keys, max(count - 1, 0))[:count]
