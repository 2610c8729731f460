"""The few terms of a model that a person can read, and how well each comes back from a resample of the cells."""

from dataclasses import replace

import numpy as np

from .._models import CPModel
from .._models.compression import compress_by_als
from .._models.conversion import to_model
from .._models.cp import cp_model
from .._models.predictor import CPPredictor
from .._runtime.random_streams import Stream
from .._solvers.cp.alternation import alternate
from .._solvers.cp.conversion import to_terms
from .._solvers.cp.objective import StoppingRule
from .._solvers.cp.problem import Problem
from .._solvers.cp.terms import Terms
from .._solvers.task import Task
from .._types import Floats
from .._verdict import EXACT_ERROR

# Terms are added, up to so many, until they leave out less than this share of the model's variance.
_MAX_TERMS, _LEFT_OUT = 8, 0.01
_SWEEPS, _PROBES = 20, 1000
# Each resample keeps this share of the cells, as a bootstrap does, and at most so many for each parameter.
_RESAMPLES, _KEPT_SHARE, _CELLS_PER_PARAMETER = 3, 1 - np.exp(-1), 30
_REFIT = StoppingRule(1e-2, 8, rough=True)
# A term comes back if its congruence, the product of its factors' cosines, is above this.
_STABLE = 0.7


def find_components(task: Task, cp: CPPredictor, error: float, *, compress: bool) -> tuple[CPModel, Floats]:
    """The stable terms, the strongest first, and the congruence of each. An intercept is not among them.

    Args:
        error: The model's relative error. Terms that are finer than that are not worth reading.
        compress: Whether the model has many more terms than the data support, as an ensemble has.
    """
    data, rng = task.data, task.generator(Stream.COMPONENTS)
    problem = Problem(data, task.monitor.aside(), task.nonnegative, task.robust)
    if compress:
        cp = _compress(problem, _about_pilot_intercept(task, cp), max(_LEFT_OUT, error**2 / 4), rng)
    strengths = np.abs(cp.weights) * np.prod([np.linalg.norm(factor, axis=0) for factor in cp.factors], axis=0)
    terms = to_terms(problem, cp).pick(np.argsort(-strengths, kind="stable")[: np.count_nonzero(strengths)])
    if not terms.rank:
        return to_model(data, CPPredictor.constant(data.lengths, cp.intercept)), np.ones(1)
    # An exact fit does not depend on which cells show it.
    stability = np.ones(terms.rank) if error < EXACT_ERROR else _congruence_under_resampling(problem, terms, rng)
    kept = np.flatnonzero(stability >= min(_STABLE, stability.max()))
    terms = terms.pick(kept)
    return cp_model(data, problem.factors(terms), terms.signs[: terms.rank]), stability[kept].clip(0, 1)


def _about_pilot_intercept(task: Task, cp: CPPredictor) -> CPPredictor:
    """The same model about the pilot's intercept, where it has few terms. A constant term makes up the difference."""
    intercept = (
        task.pilot_fit.model.intercept if task.pilot_fit and isinstance(task.pilot_fit.model, CPPredictor) else 0.0
    )
    if intercept == cp.intercept:
        return cp
    factors = [np.column_stack([factor, np.ones(len(factor))]) for factor in cp.factors]
    return CPPredictor(factors, np.append(cp.weights, cp.intercept - intercept), intercept)


def _compress(problem: Problem, cp: CPPredictor, left_out: float, rng: np.random.Generator) -> CPPredictor:
    """The fewest terms that leave out at most this share of the model's variance."""
    data = problem.data
    target = cp_model(replace(data, scale=1.0), cp.factors, cp.weights)  # its terms are sorted, and of unit length
    factors, weights = list(target.loadings[: len(problem.blocks)]), target.weights
    probes = rng.integers(data.lengths, size=(_PROBES, data.order))
    wanted, links = CPPredictor(cp.factors, cp.weights).predict(probes), data.link(probes)
    terms = Terms.of(np.zeros((problem.rows, 0)))
    for term in range(min(_MAX_TERMS, int(np.count_nonzero(weights)))):
        column = np.concatenate([factor[:, [term]] for factor in factors]) * abs(weights[term]) ** (1 / data.order)
        column += 0.1 * column.std() * rng.standard_normal(column.shape)
        terms = terms.join(Terms.of(np.abs(column) if problem.nonnegative else column, np.sign(weights[[term]])))
        views, signs = [terms.columns[block] for block in problem.blocks], terms.signs[: terms.rank]
        compress_by_als(
            views, signs, factors, weights, order=data.order, sweeps=_SWEEPS, nonnegative=problem.nonnegative
        )
        if np.mean((terms.at(links) - wanted) ** 2) <= left_out * wanted.var():
            break
    return CPPredictor(problem.factors(terms), terms.signs[: terms.rank], cp.intercept)


def _congruence_under_resampling(problem: Problem, terms: Terms, rng: np.random.Generator) -> Floats:
    data, congruence = problem.data, np.zeros(terms.rank)
    share = min(_KEPT_SHARE, _CELLS_PER_PARAMETER * data.degrees_of_freedom(terms.rank) / len(data))
    for _ in range(_RESAMPLES):
        keep, refitted = rng.random(len(data)) < share, terms.copy()
        keep[rng.integers(len(data))] = True
        alternate(replace(problem, data=data.select(keep)), refitted, _REFIT)
        pairs = zip(problem.factors(terms), problem.factors(refitted), strict=True)
        congruence += np.prod([_cosines(*pair) for pair in pairs], axis=0) / _RESAMPLES
    return congruence


def _cosines(first: Floats, second: Floats) -> Floats:
    lengths = np.linalg.norm(first, axis=0) * np.linalg.norm(second, axis=0)
    cosines: Floats = np.abs(np.sum(first * second, axis=0)) / (lengths + 1e-300)
    return cosines
