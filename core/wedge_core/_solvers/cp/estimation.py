"""From the search's trial fit to an estimate: the fit to all cells, and how unsure both are."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..._kernels.lanes import aligned_zeros
from ..._progress import Monitor
from ..._trust.advice import gross_errors
from ..._trust.assessment import Estimate
from ..._trust.holdout import Trial
from ..._trust.uncertainty import RowUncertainty
from ..._types import Floats, Mask
from ..task import Task
from ..wedges import Bundles
from .alternation import alternate
from .conversion import to_model
from .judge import Judge
from .objective import ridge_for, weigh
from .problem import Problem
from .search import Found
from .terms import Terms

# The residual understates the noise by the share of the cells that the parameters can fit: at most this one.
_MOST_FITTED = 0.9
# A term with this share of its energy in one cell explains nothing but that cell.
_SPIKE = 0.5


def trial_of(found: Found) -> Trial:
    return _trial(found.held, found.judge, found.fit.terms)


def further_trials(task: Task, found: Found, folds: Sequence[Mask]) -> list[Trial]:
    """The fit again, without each of these sets of cells. It forgets them only if it is well determined."""
    trials, before = [], found.grower.problem
    for held in folds:
        problem = Problem(task.data.select(~held), _aside(task), before.nonnegative, before.robust, before.offset)
        terms = replace(found.grower, problem=problem).refit(found.fit.terms.copy()).terms
        trials.append(_trial(held, Judge(problem, task.data.select(held)), terms))
    return trials


def _trial(held: Mask, judge: Judge, terms: Terms) -> Trial:
    return Trial(held, judge.predict(terms), uncertainty_of(judge.problem, terms).deviations(judge.links))


def _aside(task: Task) -> Monitor:
    """For a fit that has seen the held-out cells, and so must not become a checkpoint."""
    return replace(task.monitor, on_checkpoint=None)


def estimate_from(task: Task, bundles: Sequence[Bundles], found: Found, trial: Trial, method: str) -> Estimate:
    """Go on from the trial fit with all cells. The trial's arrays are let go first, since they are as large."""
    before, terms = found.grower.problem, found.fit.terms.copy()
    start = to_model(before, terms)
    before.release()
    task.monitor.enter("final fit", 0.8)
    problem = Problem(task.data, _aside(task), before.nonnegative, before.robust, before.offset)
    if terms.rank:
        grower = replace(found.grower, problem=problem, bundles=bundles)
        if found.fit.abandoned:
            grower.optimiser(problem.cautious(grower.caution), terms, stall=1e-2, steps=4)
        else:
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
    """A least-squares fit bends towards a gross error, or spends a whole term on it, which hides it."""
    residual = problem.residual(terms)
    least = 1e-3 * problem.spread**0.5
    if problem.robust or terms.rank < 1 or residual.std() < 1e-3 * least:
        return residual
    squares = (problem.fitted(terms.pick(np.array([term]))) ** 2 for term in range(terms.rank))
    broad = np.flatnonzero([own.max() < _SPIKE * own.sum() for own in squares])
    if not len(broad) or (len(broad) == terms.rank and not len(gross_errors(2 * residual, least))):
        return residual
    robust, terms = problem.cautious(1.01), terms.pick(broad)
    robust.monitor = replace(problem.monitor, errors=[])
    alternate(robust, terms, stall=1e-2, steps=12)
    return problem.residual(terms)
