"""The one trip: scout for an exact model, else try each suitable solver on the same folds, weigh them, and fit them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from .._evaluation.error_estimate import HeldOut
from .._evaluation.identifiability import Identifiability
from .._evaluation.unmeasured import Unmeasured
from .._solvers.base import Fit, Turn
from .._solvers.registry import Solver
from .._solvers.task import Task
from .blend import Blend
from .budget import count_folds, seconds_for, worth_trying
from .competition import compete, describe
from .cross_validation import Contest
from .splits import SMALL, Splitter
from .trials import Trial, scout, try_out

# The cells between gaps tell much the same about them, so many turns on so many do better than few on all.
_CELLS_AMONG_GAPS = 16_000
# Below this error the scout's terms are taken to be real, and each must be tied down. Above it, only the first must.
_CLEAN = 0.1
_EXACT_REASON = "The values are fitted without noise, so there is nothing to average."


@dataclass(frozen=True, kw_only=True)
class Choice:
    """`lead` has the most weight, and `scout` is the first fit that was made, without the first held-out cells."""

    blend: Blend
    held: HeldOut
    reason: str
    lead: Trial
    scout: Trial | None
    ties: Identifiability
    unmeasured: Unmeasured


def choose(task: Task, solvers: Sequence[Solver], scouts: Sequence[Solver], unmeasured: Unmeasured) -> Choice:
    """`scouts` run first, and are among the `solvers` only if they were asked for."""
    data, splitter, rng, found = task.data, Splitter(task), task.generator(9), None
    task.monitor.enter("fitting", 0.1)
    for solver in scouts:
        found = scout(task, solver, splitter)
        if choice := settle_exact(task, found, unmeasured):
            return choice
    clean = found and found.error(float(data.values.mean())) < _CLEAN
    ties = Identifiability.of_rank(data, found.fit.terms if found and clean else 1, rng, task.monitor.tick)
    unmeasured = unmeasured.tied(data, ties)
    splitter.match(unmeasured.positions)
    if splitter.gap_share > 0.5 and task.tabulable:
        task = replace(task, most_cells=_CELLS_AMONG_GAPS)
    first = found.fold if found else splitter.first()
    leader = found.solver if found and found.solver in solvers else None
    others = [own for own in solvers if not own.scouts]
    others, reason = worth_trying(task, others, found if leader else None)
    # A random start finds its way where the cells are dense, and the scout would have to start afresh on every fold.
    unaided = task.tabulable and (splitter.gap_share or len(data) <= SMALL)
    if not found or found.fit.failed or unaided:
        others = [own for own in others if not own.follows]
    elif task.rank and task.robust:  # from a random start, a whole row can pass for gross errors
        others = [own for own in others if own.follows] or others

    seconds = seconds_for(task, splitter.gap_share)
    count = count_folds(task, others or solvers, splitter.wanted(first), seconds)
    task = replace(task, hasty=bool(others))  # the scout has had its chance to be exact
    contest = Contest(task, splitter.folds(first, count), splitter.gap_share)
    weights = compete(contest, others, found, leader, seconds)
    reason = reason or describe(contest, weights)
    return _settle(contest, weights, reason, found, ties, unmeasured)


def settle_exact(task: Task, found: Trial, unmeasured: Unmeasured) -> Choice | None:
    """The short way, if a scout's fit leaves no noise, and still none with the held-out cells."""
    data = task.data
    if not ((found.fit.exact or found.fit.interpolates) and data.fills_rows):
        return None
    contest = Contest(task, [found.fold])
    contest.enter(found, 0)
    choice = _settle(contest, {found.solver: 1.0}, _EXACT_REASON, found, Identifiability.none(data), unmeasured)
    if not (choice.blend.fits[0].exact or found.fit.interpolates):
        return None
    terms = choice.blend.fits[0].loose_terms()
    ties = Identifiability.of_terms(data, terms, task.generator(9), task.monitor.tick) if terms else choice.ties
    return replace(choice, ties=ties, unmeasured=unmeasured.tied(data, ties))


def _settle(
    contest: Contest,
    weights: dict[Solver, float],
    reason: str,
    found: Trial | None,
    ties: Identifiability,
    unmeasured: Unmeasured,
) -> Choice:
    task, held = contest.task, contest.held_out(weights)
    task.monitor.enter("final fit", 0.8)
    alone = len(weights) == 1 and not any(own.tabulated for own in weights)
    sampled = all(own.repeats and "squared" in own.options for own in weights)
    blend = Blend(list(weights.values()), contest.finish(list(weights)), task.tabulable and (sampled or not alone))
    lead = contest.first(max(weights, key=weights.__getitem__))
    return Choice(blend=blend, held=held, reason=reason, lead=lead, scout=found, ties=ties, unmeasured=unmeasured)


def find_subspace(task: Task, solver: Solver) -> Fit:
    """A subspace predicts no cell, so its trial only tells the solver which way to take."""
    task.monitor.enter("subspace", 0.1)
    return solver.fit(task, Turn(cells=task.data, start=try_out(task, solver, Splitter(task).first()).fit))
