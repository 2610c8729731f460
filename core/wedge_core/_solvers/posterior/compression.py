"""One CP model for the mean of many draws, with the fewest terms that predict as well.

The mean is itself a CP model, of thousands of terms, so least squares against all its cells needs only Gram matrices.
"""

import math
from functools import reduce

import numpy as np

from ..._trust.uncertainty import DrawnUncertainty
from ..._types import Array, Floats
from ..cp.problem import Problem
from ..cp.terms import Terms

_MOST_RANK = 64
# Each try has this many times the terms of the one before.
_GROWTH = 1.6
_SWEEPS, _PROBES = 24, 2000
# Keeps terms from growing to cancel each other, relative to their size.
_RIDGE = 1e-5


def compress(
    problem: Problem, posterior: DrawnUncertainty, rank: int, tolerance: float, rng: np.random.Generator
) -> Terms:
    """Terms for the draws' mean: `rank` of them, or more until its mean squared error is below `tolerance`."""
    draws, data = posterior.draws, problem.data
    targets = [draws[block].reshape(block.stop - block.start, -1) for block in problem.blocks]
    weights = (np.tile(posterior.signs, draws.shape[1]) / draws.shape[1]).astype(np.float32)
    links = problem.link(np.stack([rng.integers(length, size=_PROBES) for length in data.lengths], axis=1))
    wanted = np.concatenate([posterior.sample(part).mean(axis=1) for part in np.split(links, 20)]) / posterior.unit
    # Terms start as the strongest ones of the first draw, then of the next.
    strength = np.prod([np.linalg.norm(target, axis=0) for target in targets], axis=0).reshape(draws.shape[1:])
    seeds = (np.argsort(-strength, axis=1) + draws.shape[2] * np.arange(draws.shape[1])[:, None]).ravel()
    highest = min(_MOST_RANK, math.prod(data.lengths) // max(data.lengths))
    terms = Terms.of(np.zeros((problem.rows, 0)))
    while True:
        new = seeds[terms.rank : rank]
        terms = terms.join(Terms.of(np.concatenate([target[:, new] for target in targets]), np.sign(weights[new])))
        _fit(problem, terms, targets, weights)
        problem.monitor.enter("compressing", 0.9)
        if rank >= highest or np.mean((terms.at(links) - wanted) ** 2) < tolerance:
            return terms
        rank = min(math.ceil(rank * _GROWTH), highest)


def _fit(problem: Problem, terms: Terms, targets: list[Array], weights: Array) -> None:
    """Alternating least squares, in place."""
    order, signs = problem.data.order, terms.signs[: terms.rank]
    factors = [terms.columns[block] for block in problem.blocks]
    crosses = [target.T @ factor.astype(np.float32) for target, factor in zip(targets, factors, strict=True)]
    for _ in range(_SWEEPS * (order if problem.data.symmetric else 1)):
        for axis, factor in enumerate(factors):
            others = [other % len(factors) for other in range(order) if other != axis]
            gram = reduce(np.multiply, [factors[other].T @ factors[other] for other in others], np.outer(signs, signs))
            side = targets[axis] @ reduce(np.multiply, [crosses[other] for other in others], weights[:, None]) * signs
            gram[np.diag_indices(terms.rank)] = np.diag(gram) * (1 + _RIDGE) + 1e-30
            solved = _solve_nonnegative(gram, side, factor) if problem.nonnegative else np.linalg.solve(gram, side.T).T
            factor += (solved - factor) / (order if problem.data.symmetric else 1)
            crosses[axis] = targets[axis].T @ factor.astype(np.float32)


def _solve_nonnegative(gram: Floats, side: Floats, start: Floats) -> Floats:
    solved = start.copy()
    for _ in range(3):
        for a in range(len(gram)):
            solved[:, a] = np.maximum(solved[:, a] + (side[:, a] - solved @ gram[a]) / gram[a, a], 1e-8)
    return solved
