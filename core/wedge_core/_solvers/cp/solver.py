"""The methods "als" and "gd": a CP model grown from the residual's wedges. They differ in their optimiser."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from ..._data.observations import Observations
from ..._models import CPModel
from ..._models.cp import cp_block
from ..._posteriors import LaplacePosterior
from ..._types import Floats, Ints
from ..base import Fit, Turn
from ..cross.interpolant import Interpolant
from ..cross.survey import read_blocks
from ..task import Task
from .alternation import alternate
from .conversion import to_model
from .diagnosis import uncertainty_of, unmasked_residual
from .fibres import fibres_tie_down
from .objective import Optimiser, StoppingRule
from .problem import Problem
from .search import Found, grow, prepare, search, search_again

# A fit that was not worth finishing only takes the held-out cells in.
_TOKEN = StoppingRule(1e-2, 4, rough=True)
# Sweeps' worth of work in a growth to a known rank, and the seconds of one for each cell and axis, and in all.
_SWEEPS, _CELL_SECONDS, _SWEEP_SECONDS = 60, 2e-8, 3e-4


def cost(task: Task) -> float:
    return _SWEEPS * (_CELL_SECONDS * len(task.data) * task.data.order + _SWEEP_SECONDS)


def fit(task: Task, turn: Turn, optimiser: Optimiser = alternate) -> Fit:
    if isinstance(turn.start, GrownFit):
        return turn.start.go_on(task, turn)
    if isinstance(turn.start, Interpolant):
        return Interpolant.of(read_blocks(turn.cells)[0], turn.check) or turn.start
    assert turn.check is not None
    if turn.guide is None:
        reading = read_blocks(turn.cells)[0]
        if _takes_any_terms(task) and (interpolant := Interpolant.of(reading, turn.check)):
            return interpolant
        factors = reading.terms if reading else None
        found = search(task, turn.cells, turn.check, optimiser, factors.rows if factors else None)
        return GrownFit(found, tied=bool(reading and reading.is_complete))
    blank = prepare(task, turn.cells, turn.check, optimiser, offset=bool(turn.guide.level))
    if turn.retry:
        return GrownFit(search_again(task, blank, turn.retry))
    return GrownFit(grow(replace(task, rank=turn.guide.terms), blank, trades=task.rank is not None))


def _takes_any_terms(task: Task) -> bool:
    """Whether the model may have any number of terms, of any sign, and needs no word on rows without observations."""
    free = task.method in ("auto", "als") and task.rank is None and task.loss == "squared" and not task.nonnegative
    return free and task.data.fills_rows


class GrownFit(Fit):
    """`tied` says that every row was solved from a block, which shows that the cells tie all of them down."""

    def __init__(self, found: Found, tied: bool = False) -> None:
        self._tied = tied
        self._found, self._problem, self._terms = found, found.grower.problem, found.fit.terms
        self.terms, self.level = max(self._terms.rank, 1), self._terms.level
        self.exact, self.failed = found.exact, found.failed
        self.overfit, self.determined = found.overfit, found.determined
        self.note = "A constant term was added for the values' offset." if self.level and self._terms.rank else ""

    def go_on(self, task: Task, turn: Turn) -> "GrownFit":
        """These terms, fitted to other cells. This fit's sorted copies are let go first, since they are as large."""
        found, terms = self._found, self._terms.copy()
        self._problem.release()
        problem = replace(self._problem, data=turn.cells, monitor=task.monitor)
        grower = replace(found.grower, problem=problem)
        if not terms.rank:
            terms.level = float(turn.cells.values.mean()) if problem.offset and not problem.robust else terms.level
        elif found.fit.abandoned:
            grower.optimiser(problem.cautious(grower.caution), terms, _TOKEN)
        else:
            refitted = grower.refit(terms)
            terms = (refitted if turn.check else grower.repair(refitted)).terms
        judge = replace(found.judge, problem=problem)
        if turn.check:
            judge = replace(judge, held=turn.check.cells, weights=turn.check.weights)
        return GrownFit(
            Found(grower, judge, replace(grower.measure(terms), abandoned=found.fit.abandoned)),
            self._tied and not turn.check,
        )

    def at(self, positions: Ints) -> Floats:
        return self._terms.at(self._problem.data.link(positions)) + self.level

    def model(self, tolerance: float = 0.0) -> CPModel:
        return to_model(self._problem, self._terms)

    def table(self) -> Floats:
        model = self.model()
        return cp_block(model.loadings, model.weights / self._problem.data.scale)

    @cached_property
    def uncertainty(self) -> LaplacePosterior:
        return uncertainty_of(self._problem, self._terms)

    def loose_terms(self) -> CPModel | None:
        if not self._terms.rank or self._tied or fibres_tie_down(self._problem, self._terms):
            return None
        return to_model(self._problem, replace(self._terms, level=0.0))

    def misfits(self, data: Observations) -> Floats:
        if self.exact and data is self._problem.data:
            return np.zeros(len(data))
        problem: Problem = self._problem if data is self._problem.data else replace(self._problem, data=data)
        return problem.residual(self._terms) if self.exact else unmasked_residual(problem, self._terms)
