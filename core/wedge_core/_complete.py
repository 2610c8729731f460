"""From observations to a result: check the request, and run a job for each target."""

from collections.abc import Callable, Iterable, Mapping

from numpy.typing import ArrayLike

from ._data.axes import Axis, check_axes
from ._data.cells import distinct_cells
from ._data.constraints import Forbidden, Rules
from ._data.readings import Readings
from ._data.targets import Target, check_goal, find_targets_axis
from ._data.validation import check_count, check_indices, check_seed, check_shape
from ._designs.prospects import advise_on_search
from ._errors import InvalidInputError
from ._job import Job, run_for_each_target, with_advice
from ._job_options import Bounds, check_options
from ._kernels.threads import using_threads
from ._models import CPModel
from ._plan import Plan
from ._result import Result
from ._runtime.progress import Progress
from ._types import Shape


def complete(
    shape: Iterable[int],
    indices: ArrayLike,
    values: ArrayLike,
    *,
    errors: ArrayLike | None = None,
    groups: Iterable[str | None] | None = None,
    method: str = "auto",
    rank: int | None = None,
    symmetric: bool = False,
    variant: str = "robust",
    plan: Plan | None = None,
    mode: int = 0,
    nonnegative: bool = False,
    loss: str = "squared",
    bounds: Bounds | Mapping[Target, Bounds] = None,
    scale: str | Mapping[Target, str] = "linear",
    units_axis: int | None = None,
    axes: Iterable[Axis] | None = None,
    unmeasurable: ArrayLike | None = None,
    forbidden: Rules | None = None,
    goal: str | None = None,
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
        groups: The plate, day or run of each value, or None. Predictions are for a typical group.
        method: "auto", "als", "bayes", "process", "train", "gd", "spectral" or "subspace".
        rank: The number of terms. "auto", "als" and "bayes" find it if it is not given.
        symmetric: Whether the permutations of an index are one cell.
        variant: "robust", or "paper" for the estimators of Luo, Ma, Stephan and Zhu to the letter.
        plan: The "bernoulli" plan that the variant "paper" needs.
        mode: The unfolding whose subspace the method "subspace" finds.
        nonnegative: Keep the predictions at or above zero; the factors too, but for "log" and `units_axis`.
        loss: "squared", "robust" to discount gross errors, "poisson" for counts, or "bernoulli" for 0 or 1.
        bounds: The lower and the upper end for predictions and intervals. Either may be None. Or these by target.
        scale: "linear", or "log" for positive values whose errors are relative. Or this by target.
        units_axis: An axis on which each index has its own units and offset.
        axes: What is known about each axis.
        unmeasurable: Cells that the advice must not ask for, shape (cells, order).
        forbidden: Rules for the cells that cannot exist, as for `plan`. They are neither fitted nor predicted.
        goal: "max" or "min", during a search for the best cell. The advice then says how much is still to be gained.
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
    described = check_axes(shape, axes)
    chosen, transforms = check_options(
        shape, described, method, rank, symmetric, variant, plan, mode, nonnegative, loss, bounds, scale, units_axis
    )
    readings = Readings.check(shape, indices, values, errors, groups)
    _check_start(shape, start)
    job = Job(
        axes=described,
        rules=Forbidden.check(shape, forbidden, symmetric),
        method_name=method,
        method=chosen,
        variant=variant,
        transform=transforms[0],
        rank=None if rank is None else int(rank),
        mode=int(mode),
        plan=plan,
        nonnegative=bool(nonnegative),
        unmeasurable=distinct_cells(check_indices(shape, [] if unmeasurable is None else unmeasurable), symmetric),
        start=start,
        seed=check_seed(seed),
        progress=progress,
        checkpoint=checkpoint,
    )
    goal = None if goal is None else check_goal(goal)
    with using_threads(None if threads is None else check_count("threads", threads)):
        if find_targets_axis(described) is not None:
            return run_for_each_target(job, readings, transforms)
        result = job.run(readings)
        if goal and method != "subspace":
            prospects = advise_on_search(result, goal, job.rules, readings.cells, job.unmeasurable)
            result = with_advice(result, prospects)
    return result


def _check_start(shape: Shape, start: Result | CPModel | None) -> None:
    model = start.model if isinstance(start, Result) else start
    if model is not None and model.shape != shape:
        raise InvalidInputError(f"start is a model of shape {list(model.shape)}, not {list(shape)}.")
