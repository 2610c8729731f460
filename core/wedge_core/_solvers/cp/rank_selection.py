"""Finding the rank: add terms while they help on held-out cells, then keep the fewest that do as well as the best."""

import math
from dataclasses import replace

from ..._data.losses import clearly_below
from ..._data.ranks import MOST_RANK
from .growth import Fit, Grower
from .validation import Judge

# A term helps if it leaves less than this share of the held-out error.
_HELPS = 0.995
# Terms that are tried after the last one that helped. With few cells for each parameter, terms help only together.
_PATIENCE, _LONG_PATIENCE, _STUBBORN_PATIENCE, _AMPLE = 2, 4, 12, 6.0
# A rough fit that leaves less than this share of the variance before it may be near an exact one, and is finished.
_PROMISING = 0.4


def find_rank(grower: Grower, judge: Judge, fit: Fit, *, stubborn: bool = False) -> Fit:
    """The best-predicting fit that grows from `fit`. A `stubborn` search goes on for longer while nothing helps."""
    data = grower.problem.data
    highest = min(MOST_RANK, math.prod(data.lengths) // max(data.lengths), len(data) // data.degrees_of_freedom(1) + 1)
    best, least, idle = fit, judge.error(fit.terms) if fit.terms.rank else math.inf, 0
    while fit.terms.rank < highest and not grower.solved(fit):
        ample = len(data) >= _AMPLE * data.degrees_of_freedom(fit.terms.rank + 1)
        if idle >= (_STUBBORN_PATIENCE if stubborn else _PATIENCE if ample else _LONG_PATIENCE):
            break
        before, fit = fit, grower.add(fit, _STUBBORN_PATIENCE if stubborn else 3)
        if fit.variance < _PROMISING * before.variance:
            finished = grower.finish(fit)
            fit = finished if grower.solved(finished) or judge.error(finished.terms) < judge.error(fit.terms) else fit
        error = judge.error(fit.terms)
        idle = 0 if error < _HELPS * least else idle + 1
        if error < least:
            best, least = fit, error
    if grower.solved(fit) and (not len(judge.held) or judge.error(fit.terms) <= least):
        return grower.prune(fit)
    return _fewest_terms(grower, judge, best)


def _fewest_terms(grower: Grower, judge: Judge, rough: Fit) -> Fit:
    fit = grower.finish(rough)
    if fit.abandoned:
        return fit
    if not grower.solved(fit):
        # Where a rough fit was the best, the next term may only have been slow to settle.
        while fit.terms.rank < MOST_RANK and not grower.solved(fit):
            larger = replace(grower, caution=1.0).finish(grower.add(fit, 2))
            if not clearly_below(judge.losses(larger.terms), judge.losses(fit.terms), _HELPS**2):
                break
            fit = larger
    if grower.solved(fit):
        return grower.prune(fit)
    best = judge.losses(fit.terms)
    while fit.terms.rank > 1:
        smaller = grower.drop(fit)
        if clearly_below(best, own := judge.losses(smaller.terms), _HELPS**2):
            break
        fit, best = smaller, own if own.sum() < best.sum() else best
    return fit
