"""The order of a contest's turns, and whether the scout's one model or a blend wins it."""

import numpy as np

from .._data.losses import clearly_below
from .._solvers.base import Fit
from .._solvers.registry import Solver
from .budget import further_turns
from .cross_validation import Contest
from .splits import SMALL
from .trials import Trial

# Against a well-determined fit, a blend must leave less than this share of the squared error: clearly, or on average.
_CLEAR_GAIN, _WIDE_GAIN = 0.98, 0.9


def compete(
    contest: Contest, others: list[Solver], found: Trial | None, leader: Solver | None, seconds: float
) -> dict[Solver, float]:
    """The weights of the blend. `found` is the scout's fit, and `leader` its solver if that may be chosen."""
    task, folds = contest.task, range(len(contest.folds))
    task.monitor.enter("checking", 0.4)
    # A scout's terms are worth checking only if they are pinned down, or if there is nothing else.
    rivalling = found and leader and found.fit.determined and not (contest.gap_share and task.tabulable)
    if found and (not others or rivalling or any(own.follows for own in others)):
        _check_scout(contest, found)
    if leader and not others:
        return {leader: 1.0}

    def turn(solver: Solver, fold: int) -> tuple[Solver, int, Fit | None, Fit | None]:
        start = contest.first(found.solver, fold).fit if found and solver.follows else None
        own = contest.first(solver).fit if solver in contest.trials else None
        return solver, fold, start, own or (found.fit if found else None)

    task.monitor.enter("sampling", 0.5)
    contest.run([turn(solver, 0) for solver in others])
    if len(folds) > 1 and len(task.data) > SMALL and not (contest.gap_share or task.rank):
        others = list(contest.weigh(others, 1))  # a large fold shows which solvers are far behind
    contest.run([turn(solver, fold) for fold in folds[1:] for solver in others])
    # A scout has no word on rows without observations.
    rival = leader if leader in contest.trials and task.data.fills_rows else None
    weights = contest.weigh(others)
    if task.rank:  # a blend would have more terms than were asked for
        weights = {min(others, key=lambda solver: contest.losses({solver: 1.0}).sum()): 1.0}
    if rival and len(alone := contest.losses({rival: 1.0})):
        # One model is simpler than a blend. It has the benefit of the doubt only if there is little of that.
        blended, trusted = contest.losses(weights), rivalling and len(task.data) > SMALL
        gains = clearly_below(blended, alone, _CLEAR_GAIN) or blended.mean() < _WIDE_GAIN * alone.mean()
        if clearly_below(alone, blended, _WIDE_GAIN, significance=2) or (trusted and not gains):
            return {rival: 1.0}

    if further := further_turns(contest, weights, seconds):
        task.monitor.enter("sampling", 0.65)
        contest.run([turn(*own) for own in further])
        weights = contest.weigh(list(weights))
    return weights


def _check_scout(contest: Contest, found: Trial) -> None:
    """Put the scout on every fold. Starting from its own terms, it forgets a fold only if the others pin them down."""
    solver, guide, folds = found.solver, found.fit, list(range(len(contest.folds)))
    if contest.folds[0] is found.fold:
        contest.enter(found, folds.pop(0))
    elif contest.gap_share:  # the rank that suits single cells may be far too high for gaps
        contest.run([(solver, folds.pop(0), None, None)])
        guide = contest.first(solver).fit
    warm = guide.determined and not contest.gap_share
    contest.run([(solver, fold, guide if warm else None, guide) for fold in folds])


def describe(contest: Contest, weights: dict[Solver, float]) -> str:
    """The errors and weights in words, or nothing if there was no choice."""
    if not len(blended := contest.losses(weights)) or (len(contest.trials) == 1 and contest.task.method != "auto"):
        return ""
    spread = float(contest.task.data.values.var()) or 1.0
    finished = [own for own, folds in contest.trials.items() if len(folds) == len(contest.folds)]
    errors = {own: np.sqrt(contest.losses({own: 1.0}).mean() / spread) for own in finished}
    shaped = ", hidden in the shapes of the gaps," * bool(contest.gap_share)
    listed = ", ".join(f"{own.name} {error:.3g}" for own, error in errors.items())
    shares = ", ".join(
        f"{own.name} {weights[own]:.2f}" for own in sorted(weights, key=weights.__getitem__, reverse=True)
    )
    outcome = f"The blend has {np.sqrt(blended.mean() / spread):.3g}, with the weights {shares}."
    if len(weights) == 1:
        cause = (
            "No blend was clearly better than one model" if len(finished) > 1 else "No other solver was in the running"
        )
        outcome = f"{cause}, so the weights are {shares}."
    return f"On {len(blended):,} held-out cells{shaped} the errors were: {listed}. {outcome}"
