"""The search for a CP model that predicts held-out cells: the cheapest way first, then more careful ones."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..._trust.holdout import USUAL_SHARE, hold_out
from ..._types import Mask
from ..task import Task
from ..wedges import Bundles
from .conversion import to_terms
from .fibres import start_from_fibres
from .growth import Fit, Grower
from .judge import Judge
from .objective import Optimiser
from .problem import Problem
from .ranks import find_rank

# Below this many cells for each parameter, growth is cautious, and only so many cells are held out.
_TIGHT, _TIGHT_HELD = 5.5, 400
# The ridge's multiple in a first cautious growth, and in further ones, which hold out as few cells as can tell.
_CAUTION, _FURTHER_CAUTIONS, _THIN_SHARE = 1.8, (2.4, 1.4, 1.8), 0.01
# Further growths follow a held-out error above this, if it is also this many times the error on the fitted cells.
_POOR, _OVERFIT = 0.05, 2.0
# They also follow an error above this, with fewer than so many cells for each parameter.
_USELESS, _AMPLE = 0.8, 12.0
# Above this error a fit has missed the structure. Below it, only an exact fit is worth the thinner trial, and only a
# given rank makes the search for one cheap.
_LOST = 0.5
# Further growths together visit at most this many cells.
_MOST_CELLS_RETRIED = 1_000_000
_DETERMINED = 3.0  # cells for each parameter
# A level is tried where the mean is this many standard deviations from zero.
_OFFSET = 4.0
# Another approach replaces the one before if it leaves less than this share of the held-out error.
_BETTER = 0.7
# Without a given rank, tightness is judged as if it were this.
_USUAL_RANK = 5


@dataclass
class Found:
    """A fit to all cells but the `held` ones."""

    held: Mask
    grower: Grower
    judge: Judge
    fit: Fit

    @property
    def error(self) -> float:
        return self.judge.error(self.fit.terms)

    @property
    def exact(self) -> bool:
        return self.grower.solved(self.fit) and (self.error < 1e-6 or not self.held.any())

    @property
    def determined(self) -> bool:
        """Whether the cells pin the fit down, so that it does not depend on where it started."""
        data = self.grower.problem.data
        return len(data) >= _DETERMINED * data.degrees_of_freedom(self.fit.terms.rank) and not self.failed

    @property
    def overfit(self) -> bool:
        return self.error > max(_POOR, _OVERFIT * np.sqrt(self.fit.variance / self.grower.problem.spread))

    @property
    def failed(self) -> bool:
        """Whether a more careful growth might do better. With ample cells, a useless fit means useless values."""
        data = self.grower.problem.data
        useless = self.error > _USELESS or self.judge.hopeless(self.fit.terms)
        return self.overfit or (useless and len(data) < _AMPLE * data.degrees_of_freedom(_USUAL_RANK))


def search(task: Task, bundles: Sequence[Bundles], optimiser: Optimiser) -> Found:
    best = None
    for found in _approaches(task, bundles, optimiser):
        if best is None or found.exact or found.error < _BETTER * best.error:
            best = found
        if best.exact:
            return best
    assert best is not None
    if len(task.data) > task.data.degrees_of_freedom(task.rank or 1):
        for turn, caution in enumerate(_FURTHER_CAUTIONS[: _MOST_CELLS_RETRIED // len(task.data)]):
            if not best.failed or (task.rank is None and best.error < _LOST):
                break
            task.monitor.enter("trying again", 0.5 + 0.1 * turn)
            held = hold_out(task.data, bundles, _THIN_SHARE)
            blank = prepare(task, bundles, optimiser, held, best.grower.problem.offset)
            blank.grower.caution, blank.grower.rng = caution, task.generator(10 + turn)
            found = grow(task, blank, stubborn=True)
            if found.exact or (best.error > _LOST and found.error < _BETTER**2 * best.error and not found.failed):
                best = found
    return best


def prepare(task: Task, bundles: Sequence[Bundles], optimiser: Optimiser, held: Mask, offset: bool) -> Found:
    """A model of no terms, on the cells that are not `held`."""
    data = task.data
    problem = Problem(data.select(~held), task.monitor, task.nonnegative, task.robust, offset)
    caution = _CAUTION if _is_tight(task) else 1.0
    judge = Judge(problem, data.select(held))
    grower = Grower(
        problem, [own.select(~held) for own in bundles], optimiser, task.generator(), judge.hopeless, caution
    )
    return Found(held, grower, judge, grower.empty())


def grow(task: Task, start: Found, *, stubborn: bool = False) -> Found:
    """Grow to the task's rank, or to the best one."""
    grower, fit = start.grower, start.fit
    if task.rank is None:
        return replace(start, fit=find_rank(grower, start.judge, fit, stubborn=stubborn))
    while fit.terms.rank > task.rank:
        fit = grower.drop(fit)
    found = replace(start, fit=grower.grow(fit, task.rank))
    if stubborn:
        found.fit = grower.persevere(found.fit)
    if not (grower.solved(found.fit) or found.fit.abandoned):
        found.fit = grower.trade(found.fit, patience=2 if found.overfit else 1)
    if grower.solved(found.fit) and not found.exact:  # needless terms can fit the cells that they see in many ways
        found.fit = grower.prune(found.fit)
    return found


def _approaches(task: Task, bundles: Sequence[Bundles], optimiser: Optimiser) -> Iterator[Found]:
    data = task.data
    share = min(USUAL_SHARE, _TIGHT_HELD / len(data)) if task.rank and _is_tight(task) else USUAL_SHARE
    held = hold_out(data, bundles, share)
    offset = _has_offset(task)
    blank = prepare(task, bundles, optimiser, held, offset=False)
    raised = prepare(task, bundles, optimiser, held, offset=True) if offset else blank
    task.monitor.enter("fitting", 0.1)
    if task.start is not None:
        terms = to_terms(raised.grower.problem, task.start)
        growing = terms.rank < (task.rank or 1)  # a fit that still lacks terms must stay rough
        resumed = grow(task, replace(raised, fit=(raised.grower.measure if growing else raised.grower.refit)(terms)))
        yield resumed
        if not resumed.failed:
            return
    grower = blank.grower
    if spanned := start_from_fibres(grower.problem, grower.bundles, task.rank, task.generator(1)):
        direct = replace(blank, fit=grower.refit(spanned))
        yield direct if task.rank or direct.exact else grow(task, direct)
    level_first = task.rank is None or not np.ptp(data.values)
    if offset and level_first:
        yield grow(task, raised)
    yield grow(task, blank)
    if offset and not level_first:
        yield grow(task, raised)


def _is_tight(task: Task) -> bool:
    heaviness = max(task.data.order - 2, 1)  # each further axis makes the values' tails heavier
    return len(task.data) < _TIGHT * heaviness * task.data.degrees_of_freedom(task.rank or _USUAL_RANK)


def _has_offset(task: Task) -> bool:
    low, middle, high = np.quantile(task.data.values[:: 1 + len(task.data) // 20_000], [0.16, 0.5, 0.84])
    return bool((middle if task.nonnegative else abs(middle)) > _OFFSET * (high - low) / 2)
