"""The one trip: scout for an exact model, else try each suitable solver on the same folds, weigh them, and fit them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .._fit import Fit, Turn
from .._losses import clearly_below
from .._solvers.table import Solver
from .._task import Task
from .._trust.folds import FOLDS, SMALL, Splitter
from .._trust.ties import Ties
from .._trust.unmeasured import Unmeasured
from .._trust.verdict import HeldOut
from .blend import Blend
from .contest import Contest
from .trials import Trial, scout, try_out

# Processor time to spend, by the solvers' costs: so much for each observation, within bounds.
_SECONDS_PER_CELL, _LEAST_SECONDS, _USUAL_SECONDS = 0.004, 0.2, 2.5
# A fold holds few gaps, so where the unmeasured cells lie in them, up to this many times as much is spent on top.
_GAP_EFFORT = 4.0
# The cells between gaps tell much the same about them, so many turns on so many do better than few on all.
_CELLS_AMONG_GAPS = 16_000
# Beside a scout, no more solvers are tried than fit in this time; in far less where the scout found nothing.
_MOST_SECONDS, _HOPELESS_SECONDS, _HOPELESS_ERROR = 45.0, 4.0, 0.95
# A turn and the fit to all cells that goes on from it cost this many turns.
_WITH_FINAL = 1.6
# From this many cells for each parameter, a least-squares fit is as good as the posterior mean of the same rank.
_AMPLE = 6.0
# Against a well-determined fit, a blend must leave less than this share of the squared error: clearly, or on average.
_CLEAR_GAIN, _WIDE_GAIN = 0.98, 0.9
# Below this error the scout's terms are taken to be real, and each must be tied down. Above it, only the first must.
_CLEAN = 0.1
# More cells help little if the error from half of them is surely less than this share higher.
_FLAT = 0.12
_EXACT_REASON = "The values are fitted without noise, so there is nothing to average."


@dataclass(frozen=True, kw_only=True)
class Choice:
    """`lead` has the most weight, and `scout` is the first fit that was made, without the first held-out cells."""

    blend: Blend
    held: HeldOut
    reason: str
    lead: Trial
    scout: Trial | None
    ties: Ties
    unmeasured: Unmeasured
    gap_share: float = 0.0


def choose(task: Task, solvers: Sequence[Solver], scouts: Sequence[Solver], unmeasured: Unmeasured) -> Choice:
    """`scouts` run first, and are among the `solvers` only if they were asked for."""
    data, splitter, rng, found = task.data, Splitter(task), task.generator(9), None
    task.monitor.enter("fitting", 0.1)
    for solver in scouts:
        found = scout(task, solver, splitter)
        if choice := settle_exact(task, found, unmeasured):
            return choice
    clean = found and found.error(float(data.values.mean())) < _CLEAN
    ties = Ties.of_rank(data, found.fit.terms if found and clean else 1, rng, task.monitor.tick)
    unmeasured = unmeasured.tied(data, ties)
    splitter.match(unmeasured.positions)
    if splitter.gap_share > 0.5 and task.tabulable:
        task = replace(task, most_cells=_CELLS_AMONG_GAPS)
    first = found.fold if found else splitter.first()
    leader = found.solver if found and found.solver in solvers else None
    others = [own for own in solvers if not own.scouts]
    others, reason = _worth_trying(task, others, found if leader else None)
    # A random start finds its way where the cells are dense, and the scout would have to start afresh on every fold.
    unaided = task.tabulable and (splitter.gap_share or len(data) <= SMALL)
    if not found or found.fit.failed or unaided:
        others = [own for own in others if not own.follows]
    elif task.rank and task.robust:  # from a random start, a whole row can pass for gross errors
        others = [own for own in others if own.follows] or others

    seconds = min(max(_SECONDS_PER_CELL * len(data), _LEAST_SECONDS), _USUAL_SECONDS)
    seconds *= 1 + _GAP_EFFORT * splitter.gap_share**2
    each_fold = sum(own.cost(task) for own in others or solvers)
    count = splitter.wanted(first)
    if len(data) > SMALL:
        count = max(min(count, int(seconds / each_fold)), 1)
    contest = Contest(task, splitter.folds(first, count), splitter.gap_share)
    weights = _compete(contest, others, found, leader, seconds)
    reason = reason or _describe(contest, weights)
    return _settle(contest, weights, reason, found, ties, unmeasured)


def settle_exact(task: Task, found: Trial, unmeasured: Unmeasured) -> Choice | None:
    """The short way, if a scout's fit leaves no noise, and still none with the held-out cells."""
    data = task.data
    if not ((found.fit.exact or found.fit.interpolates) and all(counts.all() for counts in data.row_counts)):
        return None
    contest = Contest(task, [found.fold])
    contest.enter(found, 0)
    choice = _settle(contest, {found.solver: 1.0}, _EXACT_REASON, found, Ties.none(data), unmeasured)
    if not (choice.blend.fits[0].exact or found.fit.interpolates):
        return None
    terms = choice.blend.fits[0].loose_terms()
    ties = Ties.of_terms(data, terms, task.generator(9), task.monitor.tick) if terms else choice.ties
    return replace(choice, ties=ties, unmeasured=unmeasured.tied(data, ties))


def is_affordable(task: Task, solvers: Sequence[Solver]) -> bool:
    """Whether one of the solvers that go by what is known about the axes will get its turn."""
    costs = [own.cost(task) for own in solvers if own.automatic and not own.scouts]
    return bool(costs) and (task.method != "auto" or _WITH_FINAL * costs[0] <= _MOST_SECONDS)


def _worth_trying(task: Task, others: list[Solver], rival: Trial | None) -> tuple[list[Solver], str]:
    """Those that time allows, and why there are none. Without a rival, the first is tried at any cost."""
    data, allowed = task.data, _MOST_SECONDS
    if rival and others and all(counts.all() for counts in data.row_counts):
        error = rival.error(float(data.values.mean()))
        if task.rank and len(data) >= _AMPLE * data.degrees_of_freedom(task.rank) and not rival.fit.overfit:
            return [], "With so many cells for this rank, bayes would predict no better than als."
        allowed = _HOPELESS_SECONDS if error > _HOPELESS_ERROR else allowed
    spent = _WITH_FINAL * np.cumsum([own.cost(task) for own in others])
    kept = others[: max(int(np.sum(spent <= allowed)), rival is None)]
    too_long = 'On this much data bayes would take far longer than als. Ask for the method "bayes" to try it.'
    return kept, too_long if others and not kept else ""


def _compete(
    contest: Contest, others: list[Solver], found: Trial | None, leader: Solver | None, seconds: float
) -> dict[Solver, float]:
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
    contest.run([turn(solver, fold) for fold in folds[1:] for solver in others])
    # A scout has no word on rows without observations.
    rival = leader if leader in contest.trials and all(counts.all() for counts in task.data.row_counts) else None
    weights = contest.weigh(others)
    if task.rank:  # a blend would have more terms than were asked for
        weights = {min(others, key=lambda solver: contest.losses({solver: 1.0}).sum()): 1.0}
    if rival and len(alone := contest.losses({rival: 1.0})):
        # One model is simpler than a blend. It has the benefit of the doubt only if there is little of that.
        blended, trusted = contest.losses(weights), rivalling and len(task.data) > SMALL
        gains = clearly_below(blended, alone, _CLEAR_GAIN) or blended.mean() < _WIDE_GAIN * alone.mean()
        if clearly_below(alone, blended, _WIDE_GAIN, significance=2) or (trusted and not gains):
            return {rival: 1.0}

    spent = len(folds) * sum(own.cost(task) * (_WITH_FINAL if own in weights else 1) for own in others)
    repeats = {own: weight for own, weight in weights.items() if own.repeats}
    counts = {
        own: int((seconds - spent) * weight / sum(repeats.values()) / _WITH_FINAL / own.cost(task) + 0.5)
        for own, weight in repeats.items()
    }
    if further := [
        turn(own, fold % len(folds)) for own, count in counts.items() for fold in range(min(count, 2 * FOLDS))
    ]:
        task.monitor.enter("sampling", 0.65)
        contest.run(further)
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


def _describe(contest: Contest, weights: dict[Solver, float]) -> str:
    if len(contest.trials) == 1 or not len(blended := contest.losses(weights)):
        return ""
    spread = float(contest.task.data.values.var()) or 1.0
    errors = {own: np.sqrt(contest.losses({own: 1.0}).mean() / spread) for own in contest.trials}
    shaped = ", hidden in the shapes of the gaps," * bool(contest.gap_share)
    listed = ", ".join(f"{own.name} {error:.3g}" for own, error in errors.items())
    shares = ", ".join(
        f"{own.name} {weights[own]:.2f}" for own in sorted(weights, key=weights.__getitem__, reverse=True)
    )
    outcome = f"The blend has {np.sqrt(blended.mean() / spread):.3g}, with the weights {shares}."
    if len(weights) == 1:
        outcome = f"No blend was clearly better than one model, so the weights are {shares}."
    return f"On {len(blended):,} held-out cells{shaped} the errors were: {listed}. {outcome}"


def _settle(
    contest: Contest, weights: dict[Solver, float], reason: str, found: Trial | None, ties: Ties, unmeasured: Unmeasured
) -> Choice:
    task, held = contest.task, contest.held_out(weights)
    task.monitor.enter("final fit", 0.8)
    alone = len(weights) == 1 and not any(own.tabulated for own in weights)
    sampled = all(own.repeats and "squared" in own.options for own in weights)
    blend = Blend(list(weights.values()), contest.finish(list(weights)), task.tabulable and (sampled or not alone))
    lead = contest.first(max(weights, key=weights.__getitem__))
    return Choice(
        blend=blend,
        held=held,
        reason=reason,
        lead=lead,
        scout=found,
        ties=ties,
        unmeasured=unmeasured,
        gap_share=contest.gap_share,
    )


def find_subspace(task: Task, solver: Solver) -> Fit:
    """A subspace predicts no cell, so its trial only tells the solver which way to take."""
    task.monitor.enter("subspace", 0.1)
    return solver.fit(task, Turn(cells=task.data, start=try_out(task, solver, Splitter(task).first()).fit))


def flatness(task: Task, choice: Choice) -> float | None:
    """A point of the learning curve: how much higher the error is from half of the cells, if that is surely little."""
    lead, data = choice.lead, task.data
    keep = ~lead.fold.mask(data) & (task.generator(20).random(len(data)) < 0.5)
    if keep.sum() < 2 or len(lead.fold.cells) < 2:
        return None
    quiet = replace(task, monitor=replace(task.monitor, errors=[], on_checkpoint=None), start=None)
    start = lead.fit if lead.fit.determined or lead.solver.follows else None
    half = lead.solver.fit(quiet, Turn(cells=data.select(keep), check=lead.check, start=start, guide=lead.fit))
    fewer = replace(lead, fit=half).losses
    if not clearly_below(fewer, lead.losses, (1 + _FLAT) ** 2, significance=2):
        return None
    return float(np.sqrt(fewer.mean() / lead.losses.mean())) - 1
