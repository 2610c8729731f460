"""From observations to a result: check the request, pick the solver, run it."""

import math
from collections.abc import Callable, Iterable

from numpy.typing import ArrayLike

from ._errors import InvalidInputError
from ._kernels.threads import using_threads
from ._models import CPModel
from ._observations import Observations
from ._plan import Plan
from ._progress import Monitor, Progress
from ._result import Result
from ._solvers.paper.suitability import check_paper_job
from ._solvers.table import SOLVERS
from ._solvers.task import Task
from ._types import Shape
from ._validation import check_count, check_indices, check_seed, check_shape, check_values

_LOSSES = ("squared", "robust")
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
        method: "auto", "als", "bayes", "gd", "spectral" or "subspace".
        rank: The number of terms. "auto", "als" and "bayes" find it if it is not given.
        symmetric: Whether the permutations of an index are one cell.
        variant: "robust", or "paper" for the estimators of Luo, Ma, Stephan and Zhu to the letter.
        plan: The "bernoulli" plan that the variant "paper" needs.
        mode: The unfolding whose subspace the method "subspace" finds.
        nonnegative: Keep the factors, and so the predictions, at or above zero.
        loss: "squared", or "robust" to discount gross errors.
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
    check_job(
        shape,
        method=method,
        rank=rank,
        symmetric=symmetric,
        variant=variant,
        plan=plan,
        mode=mode,
        nonnegative=nonnegative,
        loss=loss,
    )
    cells = check_indices(shape, indices)
    measured = check_values(values, len(cells))
    if not len(cells):
        raise InvalidInputError("There are no observations. Measure some cells first.")
    task = Task(
        data=Observations.gather(shape, cells, measured, bool(symmetric)),
        method=method,
        rank=None if rank is None else int(rank),
        seed=check_seed(seed),
        monitor=Monitor(progress, checkpoint),
        mode=int(mode),
        plan=plan,
        nonnegative=bool(nonnegative),
        robust=loss == "robust",
        start=_start_model(shape, start),
    )
    del cells, measured
    with using_threads(None if threads is None else check_count("threads", threads)):
        return SOLVERS[method, variant].solve(task)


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
) -> None:
    """Raise `InvalidInputError` for options that `complete` would refuse whatever the observations."""
    shape = check_shape(shape, symmetric)
    methods = list(dict.fromkeys(name for name, _ in SOLVERS))
    _check_choice("method", method, methods)
    _check_choice(f'variant of the method "{method}"', variant, [own for name, own in SOLVERS if name == method])
    _check_choice("loss", loss, _LOSSES)
    solver = SOLVERS[method, variant]
    if check_count("mode", mode, least=0) >= len(shape):
        raise InvalidInputError(f"mode is {mode}, but the tensor has the modes 0 to {len(shape) - 1}.")
    if rank is not None:
        _check_rank(shape, check_count("rank", rank), method, mode)
    elif not solver.finds_rank:
        raise InvalidInputError(f'The method "{method}" needs a rank. Give one, or let the method "auto" find it.')
    if (nonnegative or loss != "squared") and not solver.takes_constraints:
        raise InvalidInputError(f'The method "{method}" takes neither nonnegative nor a loss. Use the method "auto".')
    if variant == "paper":
        check_paper_job(shape, symmetric, method, mode, plan)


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
