"""A search for the setting whose mean over one axis is best, such as the conditions that suit every substrate.

Each pick takes the setting with the highest upper confidence bound on that mean, and of its cells the one that removes
most of the mean's variance. The covariance is then conditioned on that cell.
"""

import numpy as np

from .._data.cells import cell_keys
from .._result import Result
from .._types import Floats, Ints
from .acquisition import Believer, upper_confidence_bound
from .builder import PlanBuilder
from .posterior import predictive_posterior
from .search import RANDOM_CANDIDATES, rank_free_cells

# The mean is taken over at most so many random indices. The shortlisted settings have at most so many cells in all.
_MAX_INDICES, _SHORTLIST_CELLS = 24, 1200
_MAX_BATCH = 200


def add_for_mean_across(builder: PlanBuilder, result: Result, axis: int, sign: float) -> None:
    rng, indices = builder.rng, _indices_to_average(builder, result, axis)

    def cells_of(settings: Ints) -> Ints:
        cells = settings.repeat(len(indices), axis=0)
        cells[:, axis] = np.tile(indices, len(settings))
        return cells

    def shares_of(cells: Ints) -> Floats:
        """Each cell's weight in its setting's mean, shape (settings, indices). One that cannot exist has none."""
        rules = result.model._output and result.model._output.forbidden
        exists = ~rules.holds(np.minimum(cells, np.array(rules.shape) - 1)) if rules else np.ones(len(cells), bool)
        by_setting = exists.reshape(-1, len(indices))
        return np.asarray(by_setting / by_setting.sum(axis=1, keepdims=True).clip(1))

    def rough_score(candidates: Ints) -> Floats:
        """As if a setting's cells were perfectly correlated."""
        first, setting = _settings(candidates, axis)
        cells = cells_of(candidates[first])
        posterior, shares = predictive_posterior(result, cells, rng), shares_of(cells)
        bounds = upper_confidence_bound(posterior.mean, posterior.variance, sign)
        return np.asarray(np.sum(shares * bounds.reshape(shares.shape), axis=1)[setting])

    is_small = builder.request.cells_left <= RANDOM_CANDIDATES
    ranked = rank_free_cells(
        builder, rough_score, [(result, sign)], RANDOM_CANDIDATES // (1 if is_small else len(indices))
    )
    cells = cells_of(ranked[np.sort(_settings(ranked, axis)[0])[: _SHORTLIST_CELLS // len(indices)]])
    posterior, shares = predictive_posterior(result, cells, rng), shares_of(cells)
    free = builder.is_free(cells).reshape(shares.shape)
    means = np.sum(shares * posterior.mean.reshape(shares.shape), axis=1)
    # Each cell's covariance with the mean of its own setting.
    with_mean = np.array(
        [
            posterior.covariance(cell).reshape(shares.shape)[cell // len(indices)] @ shares[cell // len(indices)]
            for cell in range(len(cells))
        ]
    ).reshape(shares.shape)
    believer, chosen = Believer(posterior), []
    for _ in range(min(builder.remaining, int(free.sum()), _MAX_BATCH)):
        bounds = upper_confidence_bound(means, np.sum(shares * with_mean, axis=1), sign)
        setting = int(np.where(free.any(axis=1), bounds, -np.inf).argmax())
        totals = believer.variance.reshape(shares.shape)[setting] + posterior.noise + 1e-300
        index = int(np.where(free[setting], with_mean[setting].clip(0) ** 2 / totals, -1).argmax())
        chosen.append(setting * len(indices) + index)
        free[setting, index] = False
        column = believer.measure(chosen[-1]).reshape(shares.shape)
        with_mean -= column * np.sum(shares * column, axis=1, keepdims=True)
    builder.add(cells[chosen])
    builder.add(ranked)


def _indices_to_average(builder: PlanBuilder, result: Result, axis: int) -> Ints:
    """Some that may be planned, and then some that are known, which `only` may have left out."""
    allowed, rng = builder.request.rows[axis], builder.rng
    planned = allowed.at(rng.choice(len(allowed), min(len(allowed), _MAX_INDICES), replace=False))
    others = result.model.rows[axis][~allowed.holds(result.model.rows[axis])]
    return np.concatenate([planned, rng.permutation(others)[: _MAX_INDICES - len(planned)]])


def _settings(cells: Ints, axis: int) -> tuple[Ints, Ints]:
    """The first cell of each distinct setting, and each cell's setting."""
    _, first, setting = np.unique(cell_keys(np.delete(cells, axis, axis=1)), return_index=True, return_inverse=True)
    return first, setting
