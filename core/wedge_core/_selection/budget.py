"""How much processor time a job gets, by the solvers' costs, and which solvers and turns that pays for."""

import math
from collections.abc import Sequence

import numpy as np

from .._solvers.registry import Solver
from .._solvers.task import Task
from .cross_validation import Contest
from .splits import FOLDS, SMALL
from .trials import Trial

# So much from so many observations on. Fewer get less, by the square root of their number.
_USUAL_SECONDS, _USUAL_CELLS = 2.5, 4000
# A fold holds few gaps, so where the unmeasured cells lie in them, up to this many times as much is spent on top.
_GAP_EFFORT = 4.0
# Beside a scout, no more solvers are tried than fit in this time; in far less where the scout found nothing.
_MOST_SECONDS, _HOPELESS_SECONDS, _HOPELESS_ERROR = 45.0, 4.0, 0.95
# A turn and the fit to all cells that goes on from it cost this many turns.
_WITH_FINAL = 1.6
# From this many cells for each parameter, a least-squares fit is as good as the posterior mean of the same rank.
_AMPLE = 6.0
# So few cells cannot weigh a blend. A frugal solver alone is ten times as fast, and a better guide to the best cell.
_FEW_CELLS = 64


def seconds_for(task: Task, gap_share: float) -> float:
    usual = _USUAL_SECONDS * math.sqrt(min(len(task.data) / _USUAL_CELLS, 1))
    return usual * (1 + _GAP_EFFORT * math.pow(gap_share, 1.5))


def is_affordable(task: Task, solvers: Sequence[Solver]) -> bool:
    """Whether one of the solvers that go by what is known about the axes will get its turn."""
    costs = [own.cost(task) for own in solvers if own.automatic and not own.scouts]
    return bool(costs) and (task.method != "auto" or _WITH_FINAL * costs[0] <= _MOST_SECONDS)


def worth_trying(task: Task, others: list[Solver], rival: Trial | None) -> tuple[list[Solver], str]:
    """Those that time allows, and why there are none. Without a rival, the first is tried at any cost."""
    data, allowed = task.data, _MOST_SECONDS
    if len(data) <= _FEW_CELLS:
        others = [own for own in others if own.frugal] or others
    if rival and others and data.fills_rows:
        if task.rank and len(data) >= _AMPLE * data.degrees_of_freedom(task.rank) and not rival.fit.overfit:
            return [], "With so many cells for this rank, bayes would predict no better than als."
        allowed = _HOPELESS_SECONDS if rival.error(float(data.values.mean())) > _HOPELESS_ERROR else allowed
    spent = _WITH_FINAL * np.cumsum([own.cost(task) for own in others])
    kept = others[: max(int(np.sum(spent <= allowed)), rival is None)]
    too_long = 'On this much data bayes would take far longer than als. Ask for the method "bayes" to try it.'
    return kept, too_long if others and not kept else ""


def count_folds(task: Task, solvers: Sequence[Solver], wanted: int, seconds: float) -> int:
    """A small table gets all that it wants."""
    affordable = int(seconds / _WITH_FINAL / sum(own.cost(task) for own in solvers) + 0.5)
    return wanted if len(task.data) <= SMALL else max(min(wanted, affordable), 1)


def further_turns(contest: Contest, weights: dict[Solver, float], seconds: float) -> list[tuple[Solver, int]]:
    """Solvers and folds for the time that is left: each that gains from repeats gets the share of its weight."""
    task, tried = contest.task, {own: len(folds) for own, folds in contest.trials.items() if not own.scouts}
    left = seconds - sum(
        count * own.cost(task) * (_WITH_FINAL if own in weights else 1) for own, count in tried.items()
    )
    counts = {
        own: round(left * weight / _WITH_FINAL / own.cost(task)) for own, weight in weights.items() if own.repeats
    }
    return [(own, turn % len(contest.folds)) for own, count in counts.items() for turn in range(min(count, 2 * FOLDS))]
