"""Choosing the rank on validation cells: forward selection with early stopping, then backward elimination."""

import math
from dataclasses import replace

from ..._data.losses import clearly_below
from ..._data.ranks import MAX_RANK
from .growth import Grower, Iterate
from .validation import Scorer

# A term helps if it leaves less than this share of the held-out error.
_IMPROVEMENT_RATIO = 0.995
# Terms that are tried after the last one that helped.
_PATIENCE = 2
# With fewer cells than this for each parameter, terms help only together, so more of them are tried.
_FEW_CELLS_PER_PARAMETER, _LONG_PATIENCE = 6.0, 4
# Terms that are tried after the last one that helped, in a restart after a failed search.
_RESTART_PATIENCE = 12
# A quick search only looks for an exact model. Each of k terms that such a model lacks lowers the error by 1 / 2k.
_QUICK_IMPROVEMENT_RATIO = 0.985
# A rough fit that leaves less than this share of the variance before it may be near an exact one, and is finished.
_STEEP_DROP = 0.4


def find_rank(grower: Grower, scorer: Scorer, iterate: Iterate, *, patient: bool = False) -> Iterate:
    """The model that grows from `iterate` and predicts the validation cells of `scorer` best.

    A `patient` search goes on for longer while nothing helps.
    """
    data = grower.problem.data
    max_tensor_rank = math.prod(data.lengths) // max(data.lengths)
    max_rank = min(MAX_RANK, max_tensor_rank, len(data) // data.degrees_of_freedom(1) + 1)
    best, best_error = iterate, scorer.error(iterate.terms) if iterate.terms.rank else math.inf
    unhelpful_terms = 0
    while iterate.terms.rank < max_rank and not grower.solved(iterate):
        few_cells = len(data) < _FEW_CELLS_PER_PARAMETER * data.degrees_of_freedom(iterate.terms.rank + 1)
        usual_patience = _LONG_PATIENCE if few_cells else _PATIENCE
        if unhelpful_terms >= (_RESTART_PATIENCE if patient else usual_patience):
            break
        previous = iterate
        iterate = grower.add(previous, missing=_RESTART_PATIENCE if patient else 3)
        if iterate.variance < _STEEP_DROP * previous.variance:
            finished = grower.finish(iterate)
            if grower.solved(finished) or scorer.error(finished.terms) < scorer.error(iterate.terms):
                iterate = finished
        error = scorer.error(iterate.terms)
        ratio = _QUICK_IMPROVEMENT_RATIO if grower.quick else _IMPROVEMENT_RATIO
        unhelpful_terms = 0 if error < ratio * best_error else unhelpful_terms + 1
        if error < best_error:
            best, best_error = iterate, error
    if grower.solved(iterate) and (not len(scorer) or scorer.error(iterate.terms) <= best_error):
        return grower.prune(iterate)
    return _fewest_terms(grower, scorer, best)


def _fewest_terms(grower: Grower, scorer: Scorer, rough: Iterate) -> Iterate:
    """Finish `rough`, add terms that clearly help, and then drop those whose loss does not clearly hurt."""
    iterate = grower.finish(rough)
    if iterate.abandoned:
        return iterate
    # Where a rough fit was the best, the next term may only have been slow to settle.
    while iterate.terms.rank < MAX_RANK and not grower.solved(iterate):
        rough_larger = grower.add(iterate, missing=2)
        larger = replace(grower, ridge_multiplier=1.0).finish(rough_larger)
        if not clearly_below(scorer.losses(larger.terms), scorer.losses(iterate.terms), _IMPROVEMENT_RATIO**2):
            break
        iterate = larger
    if grower.solved(iterate):
        return grower.prune(iterate)
    best_losses = scorer.losses(iterate.terms)
    while iterate.terms.rank > 1:
        smaller = grower.drop(iterate)
        smaller_losses = scorer.losses(smaller.terms)
        if clearly_below(best_losses, smaller_losses, _IMPROVEMENT_RATIO**2):
            break
        iterate = smaller
        if smaller_losses.sum() < best_losses.sum():
            best_losses = smaller_losses
    return iterate
