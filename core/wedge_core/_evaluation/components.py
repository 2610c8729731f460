"""The few terms of a model that a person can read, and how well each comes back from a resample of the cells."""

from dataclasses import replace
from functools import reduce

import numpy as np

from .._models import CPModel
from .._models.compression import approach
from .._solvers.cp.alternation import alternate
from .._solvers.cp.conversion import to_model, to_terms
from .._solvers.cp.objective import StoppingRule
from .._solvers.cp.problem import Problem
from .._solvers.cp.terms import Terms
from .._solvers.task import Task
from .._types import Floats

# Terms are added, up to so many, until they leave out less than this share of the model's variance.
_MOST_TERMS, _LEFT_OUT = 8, 0.01
_SWEEPS = 20
# Each resample keeps this share of the cells, as a bootstrap does, and at most so many for each parameter.
_RESAMPLES, _KEPT, _AMPLE = 3, 1 - np.exp(-1), 30
_REFIT = StoppingRule(1e-2, 8, rough=True)
# A term comes back if the product of its factors' cosines is above this.
_STABLE = 0.7


def find_components(task: Task, model: CPModel, error: float, *, reduced: bool) -> tuple[CPModel, Floats]:
    """`error` is the model's relative one: finer terms are not worth reading. A `reduced` model keeps its own terms."""
    problem = Problem(task.data, replace(task.monitor, errors=[], on_checkpoint=None), task.nonnegative, task.robust)
    terms = to_terms(problem, model) if reduced else _reduce(problem, model, max(_LEFT_OUT, error**2 / 4), task)
    if not terms.rank or error < 1e-6:  # an exact fit does not depend on which cells show it
        return to_model(problem, terms), np.ones(max(terms.rank, 1))
    terms = to_terms(problem, to_model(problem, terms))  # in their final order
    data, rng, stability = task.data, task.generator(5), np.zeros(terms.rank)
    share = min(_KEPT, _AMPLE * data.degrees_of_freedom(terms.rank) / len(data))
    for _ in range(_RESAMPLES):
        keep, again = rng.random(len(data)) < share, terms.copy()
        keep[rng.integers(len(data))] = True
        alternate(replace(problem, data=data.select(keep)), again, _REFIT)
        pairs = zip(problem.factors(terms), problem.factors(again), strict=True)
        stability += np.prod([_cosines(*pair) for pair in pairs], axis=0) / _RESAMPLES
    kept = np.flatnonzero(stability >= min(_STABLE, stability.max()))
    return to_model(problem, terms.pick(kept)), stability[kept].clip(0, 1)


def _reduce(problem: Problem, model: CPModel, left_out: float, task: Task) -> Terms:
    data, rng = problem.data, task.generator(6)
    targets, weights = list(model.loadings[: len(problem.blocks)]), model.weights / data.scale
    sample = np.stack([rng.integers(length, size=1000) for length in data.lengths], axis=1)
    wanted, links = model._sums(data.indices_at(sample)) / data.scale, data.link(sample)
    terms = Terms.of(np.zeros((problem.rows, 0)))
    for term in range(min(_MOST_TERMS, model.rank)):
        column = np.concatenate([target[:, [term]] for target in targets]) * abs(weights[term]) ** (1 / data.order)
        column += 0.1 * column.std() * rng.standard_normal(column.shape)
        terms = terms.join(Terms.of(np.abs(column) if problem.nonnegative else column, np.sign(weights[[term]])))
        factors, signs = [terms.columns[block] for block in problem.blocks], terms.signs[: terms.rank]
        approach(factors, signs, targets, weights, order=data.order, sweeps=_SWEEPS, nonnegative=problem.nonnegative)
        if np.mean((terms.at(links) - wanted) ** 2) <= left_out * wanted.var():
            break
    return terms


def _cosines(first: Floats, second: Floats) -> Floats:
    lengths = reduce(np.multiply, [np.linalg.norm(factor, axis=0) for factor in (first, second)])
    cosines: Floats = np.abs(np.sum(first * second, axis=0)) / (lengths + 1e-300)
    return cosines
