"""One CP model for the mean of many draws, with the fewest terms that predict as well."""

import math

import numpy as np

from ..._data.ranks import MAX_RANK
from ..._models.compression import compress_by_als
from ..._posteriors import SampledPosterior
from ..._types import Floats
from ..cp.problem import Problem
from ..cp.terms import Terms

# Each try has this many times the terms of the one before.
_GROWTH = 2
_SWEEPS, _PROBES = 12, 2000


def compress(
    problem: Problem, posterior: SampledPosterior, rank: int, tolerance: float, rng: np.random.Generator
) -> Terms:
    """Terms for the draws' mean: `rank` of them, or more until its mean squared error is below `tolerance`."""
    draws, data = posterior.draws, problem.data
    targets = [draws[block].reshape(block.stop - block.start, -1) for block in problem.blocks]
    weights = (np.tile(posterior.signs, draws.shape[1]) / draws.shape[1]).astype(np.float32)
    links = data.link(np.stack([rng.integers(length, size=_PROBES) for length in data.lengths], axis=1))
    wanted = posterior.latent(links).mean(axis=1)
    # Terms start as the strongest ones of the first draw, then of the next.
    strength = np.prod([np.linalg.norm(target, axis=0) for target in targets], axis=0).reshape(draws.shape[1:])
    start_order = (np.argsort(-strength, axis=1) + draws.shape[2] * np.arange(draws.shape[1])[:, None]).ravel()
    highest = min(MAX_RANK, math.prod(data.lengths) // max(data.lengths))
    terms = Terms.of(np.zeros((problem.rows, 0)))
    while True:
        new = start_order[terms.rank : rank]
        columns: Floats = np.concatenate([target[:, new] for target in targets])
        added = Terms.of(np.abs(columns)) if problem.nonnegative else Terms.of(columns, np.sign(weights[new]))
        terms = terms.join(added)
        factors, signs = [terms.columns[block] for block in problem.blocks], terms.signs[: terms.rank]
        compress_by_als(
            factors, signs, targets, weights, order=data.order, sweeps=_SWEEPS, nonnegative=problem.nonnegative
        )
        problem.monitor.tick()
        if rank >= highest or np.mean((terms.at(links) - wanted) ** 2) < tolerance:
            return terms
        rank = min(rank * _GROWTH, highest)
