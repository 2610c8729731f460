"""Between the solvers' terms and the user's model."""

import numpy as np

from ..._models import CPModel
from ..._models.cp import cp_model
from .problem import Problem
from .terms import Terms


def to_model(problem: Problem, terms: Terms) -> CPModel:
    """A level becomes a constant term. A model has at least one term, if only of weight zero."""
    factors, signs = problem.factors(terms), terms.signs[: terms.rank]
    if terms.level or not terms.rank:
        factors = [np.column_stack([factor, np.ones(len(factor))]) for factor in factors]
        signs = np.append(signs, terms.level)
    return cp_model(problem.data, factors, signs)


def to_terms(problem: Problem, model: CPModel) -> Terms:
    """The model on this problem's rows. Rows that it does not know start at its average row."""
    data, weights = problem.data, model.weights / problem.data.scale
    factors = [
        np.where(np.isnan(known := model._at(axis, data.rows[axis])), model.loadings[axis].mean(axis=0), known)
        for axis in range(len(problem.blocks))
    ]
    constant = np.all([np.ptp(loading, axis=0) == 0 for loading in model.loadings], axis=0) & problem.offset
    level = float(weights @ (constant * np.prod([loading[0] for loading in model.loadings], axis=0)))
    kept = (weights != 0) & ~constant
    columns = np.concatenate(factors)[:, kept] * np.abs(weights[kept]) ** (1 / data.order)
    return Terms.of(np.abs(columns) if problem.nonnegative else columns, np.sign(weights[kept]), level)
