"""From observations to a result: check the request, scale the values, choose a fit, and judge it."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace

from numpy.typing import ArrayLike

from ._assessment import assess, leave_unjudged
from ._data.axes import Axis, check_axes, is_described
from ._data.cells import canonical, distinct_cells
from ._data.constraints import Forbidden, Rules
from ._data.names import Names
from ._data.observations import Observations
from ._data.transform import Scale
from ._data.validation import check_count, check_indices, check_seed, check_shape, check_values
from ._errors import InvalidInputError
from ._evaluation.unmeasured import Unmeasured
from ._kernels.threads import using_threads
from ._models import CPModel
from ._plan import Plan
from ._result import Result
from ._runtime.progress import Monitor, Progress
from ._selection.auto import find_subspace
from ._selection.budget import is_affordable
from ._selection.subsample import choose_sparingly
from ._solvers.checkpoint import Journal
from ._solvers.paper.suitability import check_paper_job
from ._solvers.registry import SOLVERS, Solver, solvers_for
from ._solvers.task import Task
from ._types import Shape

# A rank up to this is accepted for any shape, however tiny: terms that are not needed are left out.
_SMALL_RANK = 10


def complete(
    shape: Iterable[int],
    indices: ArrayLike,
    values: ArrayLike,
    *,
    method: str = "auto",
    rank: int | None = None,
    symmetric: bool = False,
    variant: str = "robust",
    plan: Plan | None = None,
    mode: int = 0,
    nonnegative: bool = False,
    loss: str = "squared",
    bounds: Iterable[float | None] | None = None,
    scale: str = "linear",
    units_axis: int | None = None,
    axes: Iterable[Axis] | None = None,
    unmeasurable: ArrayLike | None = None,
    forbidden: Rules | None = None,
    start: Result | CPModel | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
    checkpoint: Callable[[CPModel], object] | None = None,
) -> Result:
    """Fit a model to measured cells, and say how far to trust it.

    Args:
        shape: The length of each axis.
        indices: The measured cells, shape (cells, order). Repeated cells are averaged.
        values: Their finite values, shape (cells,).
        method: "auto", "als", "bayes", "process", "gd", "spectral" or "subspace".
        rank: The number of terms. "auto", "als" and "bayes" find it if it is not given.
        symmetric: Whether the permutations of an index are one cell.
        variant: "robust", or "paper" for the estimators of Luo, Ma, Stephan and Zhu to the letter.
        plan: The "bernoulli" plan that the variant "paper" needs.
        mode: The unfolding whose subspace the method "subspace" finds.
        nonnegative: Keep the factors, and so the predictions, at or above zero.
        loss: "squared", "robust" to discount gross errors, "poisson" for counts, or "bernoulli" for 0 or 1.
        bounds: The lower and the upper end for predictions and intervals. Either may be None.
        scale: "linear", or "log" for positive values whose errors are relative.
        units_axis: An axis on which each index has its own units and offset.
        axes: What is known about each axis.
        unmeasurable: Cells that the advice must not ask for, shape (cells, order).
        forbidden: Rules for the cells that cannot exist, as for `plan`. They are neither fitted nor predicted.
        start: An earlier result or a checkpoint to start from.
        seed: Seeds every random step. Drawn if not given, and kept in the result.
        threads: By default `NUMBA_NUM_THREADS`, or else all cores. The result does not depend on it, beyond rounding.
        progress: Called after each sweep. It may raise to cancel.
        checkpoint: Called now and then with a model to pass as `start` if the work is interrupted.

    Raises:
        InvalidInputError: The input cannot be used.
        SolverError: The solver could not produce a model.
    """
    shape = check_shape(shape, symmetric)
    solvers, scaling = _check(
        shape, method, rank, symmetric, variant, plan, mode, nonnegative, loss, bounds, scale, units_axis
    )
    described, rules = check_axes(shape, axes), Forbidden.check(shape, forbidden, symmetric)
    cells = check_indices(shape, indices)
    measured = check_values(values, len(cells))
    if not len(cells):
        raise InvalidInputError("There are no observations. Measure some cells first.")
    if rules:
        allowed = ~rules.holds(canonical(cells, symmetric))
        cells, measured = cells[allowed], measured[allowed]
        if not len(cells):
            raise InvalidInputError("Every observation is of a forbidden cell. Change the rules, or measure others.")
    lost = distinct_cells(check_indices(shape, [] if unmeasurable is None else unmeasurable), symmetric)
    scaling, measured = scaling.inward(cells, measured, Names(described).cell)
    first = _start_model(shape, start)
    journal = Journal(checkpoint, first, dict(first._journal or {}) if first else {})
    task = Task(
        data=Observations.gather(shape, cells, measured, bool(symmetric)),
        method=method,
        rank=None if rank is None else int(rank),
        seed=check_seed(seed),
        monitor=Monitor(progress, journal.note if checkpoint else None),
        journal=journal,
        axes=described,
        mode=int(mode),
        plan=plan,
        nonnegative=bool(nonnegative) and scaling.keeps_signs,
        loss=loss,
        start=first,
    )
    whole = [axis for axis, own in enumerate(described) if is_described(own) and axis != units_axis]
    if any(task.data.lengths[axis] < shape[axis] for axis in whole) and is_affordable(task, solvers):
        task = replace(task, data=Observations.gather(shape, cells, measured, bool(symmetric), whole))
    del cells, measured
    with using_threads(None if threads is None else check_count("threads", threads)):
        unmeasured = Unmeasured.find(task.data, rules, lost, task.generator(22))
        if not solvers[0].predicts:
            found = find_subspace(task, solvers[0])
            return leave_unjudged(task, found.model(), found.note, unmeasured, rules)
        solvers = [own for own in solvers if own.suits(task)]
        scouts = [own for own in solvers if own.scouts]
        if not scouts and any(own.follows for own in solvers):
            scouts = [own for own in SOLVERS if own.scouts and own.automatic and own.suits(task)]
        task = replace(task, hasty=task.tabulable and not all(own.scouts for own in solvers))
        return assess(task, choose_sparingly(task, solvers, scouts, unmeasured), scaling, rules)


def check_job(
    shape: Iterable[int],
    *,
    method: str = "auto",
    rank: int | None = None,
    symmetric: bool = False,
    variant: str = "robust",
    plan: Plan | None = None,
    mode: int = 0,
    nonnegative: bool = False,
    loss: str = "squared",
    bounds: Iterable[float | None] | None = None,
    scale: str = "linear",
    units_axis: int | None = None,
) -> None:
    """Raise `InvalidInputError` for options that `complete` would refuse whatever the observations."""
    shape = check_shape(shape, symmetric)
    _check(shape, method, rank, symmetric, variant, plan, mode, nonnegative, loss, bounds, scale, units_axis)


def _check(
    shape: Shape,
    method: str,
    rank: int | None,
    symmetric: bool,
    variant: str,
    plan: Plan | None,
    mode: int,
    nonnegative: bool,
    loss: str,
    bounds: Iterable[float | None] | None,
    scale: str,
    units_axis: int | None,
) -> tuple[list[Solver], Scale]:
    """The solvers that understand the request, and its scale."""
    _check_choice("method", method, ["auto", *dict.fromkeys(own.method for own in SOLVERS)])
    variants = dict.fromkeys(own.variant for own in SOLVERS if own.method == method or own.automatic)
    _check_choice(f'variant of the method "{method}"', variant, variants)
    scaling = Scale.check(shape, scale, loss, bounds, units_axis)
    if check_count("mode", mode, least=0) >= len(shape):
        raise InvalidInputError(f"mode is {mode}, but the tensor has the modes 0 to {len(shape) - 1}.")
    if rank is not None:
        _check_rank(shape, check_count("rank", rank), method, mode)
    elif not solvers_for(method, variant, {"free"}):
        raise InvalidInputError(f'The method "{method}" needs a rank. Give one, or let the method "auto" find it.')
    if symmetric and units_axis is not None:
        raise InvalidInputError(
            "The axes of a symmetric tensor are alike, so none has units of its own. Leave out units_axis."
        )
    given = {"rank": rank, "bounds": bounds, "units_axis": units_axis}
    switches = {"symmetric": symmetric, "nonnegative": nonnegative, "scale": scale != "linear", loss: True}
    options = {name for name, value in given.items() if value is not None} | {
        name for name, on in switches.items() if on
    }
    for option in sorted(options):
        if not solvers_for(method, variant, {option}):
            named = (
                f'the loss "{loss}"' if option == loss else "a symmetric tensor" if option == "symmetric" else option
            )
            raise InvalidInputError(f'The method "{method}" does not take {named}. Use the method "auto".')
    if variant == "paper":
        check_paper_job(shape, symmetric, method, mode, plan)
    return solvers_for(method, variant, options), scaling.within((0.0, None)) if nonnegative else scaling


def _check_choice(name: str, given: str, choices: Iterable[str]) -> None:
    if given not in choices:
        raise InvalidInputError(f"The {name} must be one of {', '.join(choices)}, not {given!r}.")


def _check_rank(shape: Shape, rank: int, method: str, mode: int) -> None:
    if method == "subspace" and rank > shape[mode]:
        raise InvalidInputError(
            f"rank is {rank}, but a subspace along axis {mode} has at most {shape[mode]} dimensions."
        )
    # Every tensor is a sum of its longest fibres. Up to the longest axis, a needless rank is a natural guess.
    highest = max(math.prod(shape) // max(shape), *shape, _SMALL_RANK)
    if rank > highest:
        raise InvalidInputError(
            f"rank is {rank}, more than any tensor of shape {list(shape)} has. Give at most {highest}."
        )


def _start_model(shape: Shape, start: Result | CPModel | None) -> CPModel | None:
    if start is None:
        return None
    if (theirs := (start.model if isinstance(start, Result) else start).shape) != shape:
        raise InvalidInputError(f"start is a model of shape {list(theirs)}, not {list(shape)}.")
    return start._start if isinstance(start, Result) else start
