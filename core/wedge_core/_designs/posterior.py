"""A result's posterior at the candidate cells of a design, which may have indices that the result has never seen."""

import numpy as np

from .._data.cells import cell_keys
from .._errors import InvalidInputError
from .._posteriors.belief import Belief
from .._result import Result
from .._types import Floats, Ints
from .units import rescale_to_order_one

# The known indices that are substituted for an unseen one.
_SUBSTITUTES = 8


def predictive_posterior(result: Result, cells: Ints, rng: np.random.Generator) -> Belief:
    """`result.belief` at `cells`, shape (cells, order), extended to unseen indices, such as those that joined late.

    An unseen index is taken to be a random one of the known indices of its axis. So its cell has the moments of a
    mixture over substitutes: mean = E[μ], and variance = E[σ²] + Var[μ].
    The moments are in a unit near the spread of the values, the same in every call for one result.
    """
    if result.model.kind == "subspace":
        raise InvalidInputError('A subspace predicts no cells. Plan from a job of the method "auto".')
    result = rescale_to_order_one(result)
    known_rows = result.model.rows
    unseen_indices = np.stack([~np.isin(column, rows) for column, rows in zip(cells.T, known_rows, strict=True)], 1)
    if not unseen_indices.any():
        return result.belief(cells)
    unseen = np.asarray(unseen_indices.any(axis=1))
    seen = ~unseen

    substitutes = np.stack([np.resize(rng.permutation(rows), _SUBSTITUTES) for rows in known_rows], axis=1)
    substituted = np.concatenate([np.where(unseen_indices[unseen], indices, cells[unseen]) for indices in substitutes])
    _, distinct, inverse = np.unique(cell_keys(substituted), return_index=True, return_inverse=True)
    at_seen, at_substituted = result.belief(cells[seen]), result.belief(substituted[distinct])
    means = at_substituted.mean[inverse].reshape(_SUBSTITUTES, -1)
    variances = at_substituted.variance[inverse].reshape(_SUBSTITUTES, -1)

    mean, variance = np.zeros(len(cells)), np.zeros(len(cells))
    mean[seen], variance[seen] = at_seen.mean, at_seen.variance
    mean[unseen], variance[unseen] = means.mean(axis=0), variances.mean(axis=0) + means.var(axis=0, ddof=1)
    loose = np.zeros((len(cells), at_seen.loose.shape[1]))
    loose[seen] = at_seen.loose

    def covariance(position: int) -> Floats:
        """Block diagonal, and so positive semidefinite: cells with an unseen index are independent of the others.

        The correlation of two of them is the squared share of their indices that are equal, which is a valid kernel.
        """
        column = np.zeros(len(cells))
        if seen[position]:
            column[seen] = at_seen.covariance(int(np.sum(seen[:position])))
        else:
            correlation = (cells[unseen] == cells[position]).mean(axis=1) ** 2
            column[unseen] = correlation * np.sqrt(variance[unseen] * variance[position])
        return column

    return Belief(mean=mean, variance=variance, noise=at_substituted.noise, covariance=covariance, loose=loose)
