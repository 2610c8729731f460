"""From the search's trial fit to an estimate: the fit to all cells, and how unsure both are."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..._kernels.lanes import aligned_zeros
from ..._trust.advice import gross_errors
from ..._trust.assessment import Estimate
from ..._trust.holdout import Trial
from ..._trust.uncertainty import RowUncertainty
from ..._types import Floats
from ..task import Task
from ..wedges import Bundles
from .alternation import alternate
from .conversion import to_model
from .objective import ridge_for, weigh
from .problem import Problem
from .search import Found
from .terms import Terms

# The residual understates the noise by the share of the cells that the parameters can fit: at most this one.
_MOST_FITTED = 0.9


def trial_of(found: Found) -> Trial:
    problem, terms = found.grower.problem, found.fit.terms
    return Trial(found.held, found.judge.predict(terms), uncertainty_of(problem, terms).deviations(found.judge.links))


def estimate_from(task: Task, bundles: Sequence[Bundles], found: Found, trial: Trial, method: str) -> Estimate:
    """Go on from the trial fit with all cells. The trial's arrays are let go first, since they are as large."""
    before, terms = found.grower.problem, found.fit.terms.copy()
    start = to_model(before, terms)
    before.release()
    task.monitor.enter("final fit", 0.8)
    # A checkpoint of this fit would have seen the held-out cells.
    monitor = replace(task.monitor, on_checkpoint=None)
    problem = Problem(task.data, monitor, before.nonnegative, before.robust, before.offset)
    if terms.rank:
        grower = replace(found.grower, problem=problem, bundles=bundles)
        terms = grower.repair(grower.refit(terms)).terms
    elif problem.offset and not problem.robust:
        terms.level = float(task.data.values.mean())
    reason = "A constant term was added for the values' offset." if terms.level and terms.rank else ""
    residual = _unmasked_residual(problem, terms)
    return Estimate(method, to_model(problem, terms), trial, uncertainty_of(problem, terms), residual, start, reason)


def uncertainty_of(problem: Problem, terms: Terms) -> RowUncertainty:
    """The Laplace approximation, row by row. A row with few observations keeps most of its prior variance."""
    weights, variance = weigh(problem, problem.residual(terms))
    fitted = min(problem.data.degrees_of_freedom(terms.rank) / len(problem.data), _MOST_FITTED)
    noise = max(variance, problem.floor) / (1 - fitted)
    terms, rank = terms.copy(), terms.rank
    inverses = aligned_zeros(problem.rows, rank, terms.stack.shape[1])
    if rank:
        # The ridge must outweigh rounding, or a row with too few observations would seem to be known.
        floored = max(noise, 1e-11 * problem.spread)
        ridge = ridge_for(problem, terms, floored)
        problem.solve_rows(terms, weights, ridge, slice(0, problem.rows), aligned_zeros(*terms.stack.shape), inverses)
        inverses *= np.where(np.diff(problem.incidence.starts) < rank, floored, noise)[:, None, None]
    return RowUncertainty(noise, terms.signs[:rank].copy(), terms.columns.copy(), inverses[:, :, :rank].copy())


def _unmasked_residual(problem: Problem, terms: Terms) -> Floats:
    """A least-squares fit bends towards a gross error, which hides it and casts doubt on its neighbours."""
    residual = problem.residual(terms)
    if problem.robust or not terms.rank or not len(gross_errors(2 * residual, 1e-3 * problem.spread**0.5)):
        return residual
    robust, terms = problem.cautious(1.01), terms.copy()
    robust.monitor = replace(problem.monitor, errors=[])
    alternate(robust, terms, stall=1e-2, steps=12)
    return problem.residual(terms)
