"""Between the kernels' stacked terms and a CP predictor."""

import numpy as np

from ..._models.predictor import CPPredictor
from .problem import Problem
from .terms import Terms


def to_predictor(problem: Problem, terms: Terms) -> CPPredictor:
    """It shares the terms' memory."""
    return CPPredictor(problem.factors(terms), terms.signs[: terms.rank], terms.intercept)


def to_terms(problem: Problem, cp: CPPredictor) -> Terms:
    """Each weight is spread evenly over its term's factors."""
    columns = np.concatenate(cp.factors[: len(problem.blocks)]) * np.abs(cp.weights) ** (1 / problem.data.order)
    return Terms.of(np.abs(columns) if problem.nonnegative else columns, np.where(cp.weights < 0, -1, 1), cp.intercept)
