"""The method "auto": least squares, and sampling where that predicts held-out cells better and time allows."""

from dataclasses import replace

import numpy as np

from .._result import Result
from .._trust.assessment import assess
from .._trust.holdout import Trial
from .._trust.verdict import clearly_below, losses
from .._types import Floats
from . import bayes
from .cp.alternation import alternate
from .cp.estimation import estimate_from, further_trials, trial_of
from .cp.search import Found, search
from .posterior.sampler import Sampler, draw_rank, least_seconds
from .task import Task
from .wedges import Bundles

# Sampling is not tried where it would take more processor time than this; far less where least squares found nothing.
_MOST_SECONDS, _HOPELESS_SECONDS, _HOPELESS_ERROR = 30.0, 3.0, 0.95
# From this many cells for each parameter, a least-squares fit is as good as the posterior mean of the same rank.
_AMPLE = 6.0
# Against a well-determined fit, sampling must leave less than this share of the squared error: clearly, or on average.
_CLEAR_GAIN, _WIDE_GAIN = 0.98, 0.9


def solve(task: Task) -> Result:
    bundles = Bundles.find_all(task.data)
    found = search(task, bundles, alternate)
    trial = trial_of(found)
    if (reason := _reason_not_to_sample(task, found)) is None:
        sampler = Sampler(task, bundles, found)
        sampled = sampler.trials()
        shared = len(sampled) if found.determined and found.fit.terms.rank else 1
        trial = Trial.join([trial, *further_trials(task, found, sampler.further[: shared - 1])])
        values = task.data.values[trial.held]
        fitted, drawn = (losses(own.predictions - values, task.robust) for own in (trial, Trial.join(sampled[:shared])))
        errors = [np.sqrt(own.mean() / found.grower.problem.spread) for own in (fitted, drawn)]
        reason = f"On {len(fitted):,} held-out cells, als had an error of {errors[0]:.3g} and bayes of {errors[1]:.3g}."
        if _sampling_wins(found, fitted, drawn):
            if errors[1] > errors[0]:
                reason += " That is too close to tell, and from so few cells an average of many fits is safer."
            return assess(task, replace(bayes.sample(task, found, sampler, Trial.join(sampled)), reason=reason))
        if errors[1] < errors[0]:
            reason += " That is too close to tell, and als gives the simpler model."
    estimate = estimate_from(task, bundles, found, trial, "als")
    return assess(task, replace(estimate, reason=f"{reason} {estimate.reason}".strip()))


def _reason_not_to_sample(task: Task, found: Found) -> str | None:
    data = task.data
    if found.exact or found.error < 1e-5:
        return "Least squares fits the values without noise, so there is nothing to average."
    if found.held.sum() < 2:
        return "There are too few cells to compare methods."
    if task.rank and len(data) >= _AMPLE * data.degrees_of_freedom(task.rank) and not found.overfit:
        return "With so many cells for this rank, bayes would predict no better than als."
    allowed = _HOPELESS_SECONDS if found.error > _HOPELESS_ERROR else _MOST_SECONDS
    if least_seconds(data, draw_rank(task, found.fit.terms.rank)) > allowed:
        return 'On this much data bayes would take far longer than als. Ask for the method "bayes" to try it.'
    return None


def _sampling_wins(found: Found, fitted: Floats, drawn: Floats) -> bool:
    if found.determined:
        return clearly_below(drawn, fitted, _CLEAR_GAIN) or bool(drawn.mean() < _WIDE_GAIN * fitted.mean())
    return not (clearly_below(fitted, drawn, significance=2) or 2 * fitted.mean() < drawn.mean())
