"""The method "bayes": the posterior mean of a CP model with more terms than the data needs."""

import math
from dataclasses import replace

import numpy as np

from .._result import Result
from .._trust.assessment import Estimate, assess
from .._trust.holdout import Trial
from .._trust.verdict import losses
from .cp.alternation import alternate
from .cp.conversion import to_model
from .cp.estimation import estimate_from, trial_of
from .cp.search import Found, search
from .posterior.compression import compress
from .posterior.sampler import Sampler
from .task import Task
from .wedges import Bundles

# Reducing the draws to one model may add this share to the squared error.
_COMPRESSION_LOSS = 0.006


def solve(task: Task) -> Result:
    bundles = Bundles.find_all(task.data)
    found = search(task, bundles, alternate)
    if found.exact:
        estimate = estimate_from(task, bundles, found, trial_of(found), "bayes")
        return assess(task, replace(estimate, reason="The values have no noise, so the posterior is this one model."))
    sampler = Sampler(task, bundles, found)
    return assess(task, sample(task, found, sampler, Trial.join(sampler.trials())))


def sample(task: Task, found: Found, sampler: Sampler, trial: Trial) -> Estimate:
    """The estimate from chains that have made their trials."""
    data = task.data
    problem, posterior = sampler.posterior()
    errors = losses(trial.predictions - data.values[trial.held], task.robust)
    tolerance = _COMPRESSION_LOSS * (float(np.mean(errors)) if len(errors) else posterior.noise) / sampler.unit**2
    rank = task.rank or min(max(found.fit.terms.rank, 1), len(posterior.signs))
    terms = compress(problem, posterior, rank, math.inf if task.rank else tolerance, task.generator(4))
    terms.stack *= sampler.unit ** (1 / data.order)
    terms.level = sampler.level
    residual = data.values - terms.level - problem.fitted(terms)
    residual[trial.held] = data.values[trial.held] - trial.predictions
    start = to_model(problem, found.fit.terms)
    return Estimate("bayes", to_model(problem, terms), trial, posterior, residual, start)
