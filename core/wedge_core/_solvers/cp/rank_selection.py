"""Finding the rank: add terms while they help on held-out cells, then keep the fewest that do as well as the best."""

import math
from dataclasses import replace

from ..._data.losses import clearly_below
from ..._data.ranks import MAX_RANK
from .growth import Grower, Iterate
from .validation import Scorer

# A term helps if it leaves less than this share of the held-out error.
_HELPS = 0.995
# Terms that are tried after the last one that helped. With few cells for each parameter, terms help only together.
_PATIENCE, _LONG_PATIENCE, _RESTART_PATIENCE, _AMPLE = 2, 4, 12, 6.0
# A rough fit that leaves less than this share of the variance before it may be near an exact one, and is finished.
_PROMISING = 0.4


def find_rank(grower: Grower, scorer: Scorer, fit: Iterate, *, patient: bool = False) -> Iterate:
    """The best-predicting fit that grows from `fit`. A `patient` search goes on for longer while nothing helps."""
    data = grower.problem.data
    highest = min(MAX_RANK, math.prod(data.lengths) // max(data.lengths), len(data) // data.degrees_of_freedom(1) + 1)
    best, least, idle = fit, scorer.error(fit.terms) if fit.terms.rank else math.inf, 0
    while fit.terms.rank < highest and not grower.solved(fit):
        ample = len(data) >= _AMPLE * data.degrees_of_freedom(fit.terms.rank + 1)
        if idle >= (_RESTART_PATIENCE if patient else _PATIENCE if ample else _LONG_PATIENCE):
            break
        before, fit = fit, grower.add(fit, _RESTART_PATIENCE if patient else 3)
        if fit.variance < _PROMISING * before.variance:
            finished = grower.finish(fit)
            fit = finished if grower.solved(finished) or scorer.error(finished.terms) < scorer.error(fit.terms) else fit
        error = scorer.error(fit.terms)
        idle = 0 if error < _HELPS * least else idle + 1
        if error < least:
            best, least = fit, error
    if grower.solved(fit) and (not len(scorer) or scorer.error(fit.terms) <= least):
        return grower.prune(fit)
    return _fewest_terms(grower, scorer, best)


def _fewest_terms(grower: Grower, scorer: Scorer, rough: Iterate) -> Iterate:
    fit = grower.finish(rough)
    if fit.abandoned:
        return fit
    if not grower.solved(fit):
        # Where a rough fit was the best, the next term may only have been slow to settle.
        while fit.terms.rank < MAX_RANK and not grower.solved(fit):
            larger = replace(grower, ridge_multiplier=1.0).finish(grower.add(fit, 2))
            if not clearly_below(scorer.losses(larger.terms), scorer.losses(fit.terms), _HELPS**2):
                break
            fit = larger
    if grower.solved(fit):
        return grower.prune(fit)
    best = scorer.losses(fit.terms)
    while fit.terms.rank > 1:
        smaller = grower.drop(fit)
        if clearly_below(best, own := scorer.losses(smaller.terms), _HELPS**2):
            break
        fit, best = smaller, own if own.sum() < best.sum() else best
    return fit
