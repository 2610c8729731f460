"""From observations to a result: check the request, standardise the values, select a model, and assess it."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace

from numpy.typing import ArrayLike

from ._assessment import assess, describe_subspace
from ._data.axes import Axis, check_axes, is_described
from ._data.cells import canonical, distinct_cells
from ._data.constraints import Forbidden, Rules
from ._data.names import Names
from ._data.observations import Observations
from ._data.transform import Transform
from ._data.validation import check_count, check_errors, check_indices, check_seed, check_shape, check_values
from ._errors import InvalidInputError
from ._evaluation.own_units import measurement_noise
from ._evaluation.unmeasured import Unmeasured
from ._kernels.threads import using_threads
from ._models import CPModel
from ._plan import Plan
from ._result import Result
from ._runtime.progress import Monitor, Progress
from ._runtime.random_streams import Stream
from ._selection.auto import select_model
from ._selection.splits import Splitter
from ._selection.subsample import solve_from_subsample
from ._solvers.checkpoint import Journal
from ._solvers.paper.suitability import check_paper_job
from ._solvers.registry import METHODS, SUBSPACE_ESTIMATORS, Method
from ._solvers.task import Task
from ._types import Shape

# A rank up to this is accepted for any shape, however tiny: terms that are not needed are left out.
_SMALL_RANK = 10


def complete(
    shape: Iterable[int],
    indices: ArrayLike,
    values: ArrayLike,
    *,
    errors: ArrayLike | None = None,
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
        indices: The measured cells, shape (cells, order). A cell that is repeated has replicates.
        values: Their finite values, shape (cells,).
        errors: The standard error of each value in its units, or NaN for none. More precise values count more.
        method: "auto", "als", "bayes", "process", "train", "gd", "spectral" or "subspace".
        rank: The number of terms. "auto", "als" and "bayes" find it if it is not given.
        symmetric: Whether the permutations of an index are one cell.
        variant: "robust", or "paper" for the estimators of Luo, Ma, Stephan and Zhu to the letter.
        plan: The "bernoulli" plan that the variant "paper" needs.
        mode: The unfolding whose subspace the method "subspace" finds.
        nonnegative: Keep the predictions at or above zero; the factors too, but for "log" and `units_axis`.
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
    chosen, transform = _check_request(
        shape, method, rank, symmetric, variant, plan, mode, nonnegative, loss, bounds, scale, units_axis
    )
    described, rules = check_axes(shape, axes), Forbidden.check(shape, forbidden, symmetric)
    threads = None if threads is None else check_count("threads", threads)
    with using_threads(threads):
        data = _gather(shape, indices, values, errors, bool(symmetric), described, rules, transform, chosen)
    may_centre = bool(chosen.candidates) and all(solver.fits_intercept for solver in chosen.candidates)
    if nonnegative and transform.keeps_signs and data.values.min() < 0:
        may_centre = False  # the intercept would have to be negative
    transform, data = transform.standardise(data, may_centre=may_centre)
    unmeasurable = distinct_cells(check_indices(shape, [] if unmeasurable is None else unmeasurable), symmetric)
    start = _start_model(shape, start)
    journal = Journal(checkpoint, start, dict(start._journal or {}) if start else {})
    task = Task(
        data=data,
        method=method,
        rank=None if rank is None else int(rank),
        seed=check_seed(seed),
        monitor=Monitor(progress, journal.save if checkpoint else None),
        journal=journal,
        axes=described,
        mode=int(mode),
        plan=plan,
        nonnegative=bool(nonnegative) and transform.keeps_signs,
        loss=loss,
        start=start,
    )
    with using_threads(threads):
        unmeasured = Unmeasured.find(task, rules, unmeasurable)
        if method == "subspace":
            task.monitor.enter("subspace", 0.1)
            fold, rng = Splitter(task).pilot_fold, task.generator(Stream.FITS)
            subspace, note = SUBSPACE_ESTIMATORS[variant](task, fold.train, fold.validation.cells, rng)
            result = describe_subspace(task, subspace, note, unmeasured, rules)
        else:
            chosen = chosen.for_task(task)
            selection, task = solve_from_subsample(task, chosen, unmeasured)
            selection = selection or select_model(task, chosen, unmeasured)
            result = assess(selection, transform, rules)
    return replace(result, noise=measurement_noise(data, transform))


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
    _check_request(shape, method, rank, symmetric, variant, plan, mode, nonnegative, loss, bounds, scale, units_axis)


def _gather(
    shape: Shape,
    indices: ArrayLike,
    values: ArrayLike,
    errors: ArrayLike | None,
    symmetric: bool,
    axes: tuple[Axis, ...],
    rules: Forbidden,
    transform: Transform,
    method: Method,
) -> Observations:
    """The checked rows, without those of forbidden cells, grouped by cell."""
    cells = check_indices(shape, indices)
    measured, stated = check_values(values, len(cells)), check_errors(errors, len(cells))
    if not len(cells):
        raise InvalidInputError("There are no observations. Measure some cells first.")
    if rules:
        allowed = ~rules.holds(canonical(cells, symmetric))
        cells, measured, stated = cells[allowed], measured[allowed], None if stated is None else stated[allowed]
        if not len(cells):
            raise InvalidInputError("Every observation is of a forbidden cell. Change the rules, or measure others.")
    transform.check_values(cells, measured, Names(axes).cell)
    measured, stated = transform.take_logarithms(measured, stated)
    whole_axes = []
    if method.predicts_new_rows:
        whole_axes = [
            number for number, axis in enumerate(axes) if is_described(axis) and number != transform.units_axis
        ]
    return Observations.gather(shape, cells, measured, symmetric, errors=stated, whole_axes=whole_axes)


def _check_request(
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
) -> tuple[Method, Transform]:
    _check_choice("method", method, dict.fromkeys(name for name, _ in METHODS))
    _check_choice(f'variant of the method "{method}"', variant, [known for name, known in METHODS if name == method])
    chosen, transform = METHODS[method, variant], Transform.check(shape, scale, loss, bounds, units_axis)
    if check_count("mode", mode, least=0) >= len(shape):
        raise InvalidInputError(f"mode is {mode}, but the tensor has the modes 0 to {len(shape) - 1}.")
    if rank is not None:
        _check_rank(shape, check_count("rank", rank), method, mode)
    elif "no rank" not in chosen.options:
        raise InvalidInputError(f'The method "{method}" needs a rank. Give one, or let the method "auto" find it.')
    if symmetric and units_axis is not None:
        raise InvalidInputError(
            "The axes of a symmetric tensor are alike, so none has units of its own. Leave out units_axis."
        )
    in_use = {
        "rank": rank is not None,
        "bounds": bounds is not None,
        "units_axis": units_axis is not None,
        "symmetric": symmetric,
        "nonnegative": nonnegative,
        "scale": transform.log,
        loss: True,
    }
    for option in sorted(option for option, used in in_use.items() if used and option not in chosen.options):
        named = {loss: f'the loss "{loss}"', "symmetric": "a symmetric tensor"}.get(option, option)
        raise InvalidInputError(f'The method "{method}" does not take {named}. Use the method "auto".')
    if variant == "paper":
        check_paper_job(shape, symmetric, method, mode, plan)
    return chosen, transform.within((0.0, None)) if nonnegative else transform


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
