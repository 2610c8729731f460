"""Exact tensors that are not of small CP rank, and the loop of plans and jobs that completes them."""

import numpy as np

import wedge_core

ROUNDS = 8


def tucker(shape, ranks, seed):
    """The measurement of a random Tucker tensor of order 3."""
    rng = np.random.default_rng(seed)
    core, factors = rng.standard_normal(ranks), [rng.standard_normal(own) for own in zip(shape, ranks, strict=True)]
    return lambda cells: np.einsum("abc,ea,eb,ec->e", core, *map(np.take, factors, cells.T, (0, 0, 0)), optimize=True)


def smooth(cells):
    return 1 / (1 + cells.sum(axis=1))


def in_rounds(measure, shape, budget, *, rank=None, seed=0):
    """Spend the budget in equal rounds until a job is exact. Returns its result, its true error and the cells spent.

    `measure` gives NaN for a cell that cannot be measured.
    """
    cells, result = np.zeros((0, len(shape)), int), None
    for _ in range(ROUNDS):
        options = {"design": "adaptive", "result": result} if result else {"rank": rank}
        more = wedge_core.plan(shape, budget=budget // ROUNDS, exclude=cells, seed=seed, **options).indices
        cells = np.concatenate([cells, more])
        lost = np.isnan(values := measure(cells))
        result = wedge_core.complete(shape, cells[~lost], values[~lost], rank=rank, unmeasurable=cells[lost], seed=seed)
        if result.verdict == "exact" and result.predictable == 1:
            break
    return result, error_of(result, measure), len(cells)


def error_of(result, measure):
    """On random cells that can be measured. A cell without a prediction counts as predicted zero."""
    probe = np.random.default_rng(0).integers(result.model.shape, size=(5000, len(result.model.shape)))
    true = measure(probe)
    misses = np.nan_to_num(result.model.predict(probe)) - true
    return float(np.sqrt(np.nansum(misses**2) / np.nansum(true**2)))
