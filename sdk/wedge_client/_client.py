"""Where everything starts."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import closing, contextmanager, suppress
from difflib import get_close_matches
from itertools import islice
from typing import Any, Literal, Self

import numpy as np

from ._axes import Axes, axis_fields
from ._collector import Collector, Function
from ._connection import Connection, answer, body_of
from ._errors import InvalidInputError, NotFoundError
from ._evaluation import Measure
from ._executor import ExecutorCollector
from ._experiments import Experiments
from ._files import PathLike, Source, upload_of
from ._job import Job
from ._local import local_service
from ._plan import Plan
from ._points import Points, with_listed_labels
from ._progress import Reporter, reporter
from ._rounds import Loop, Rounds, Search
from ._spool import Spool
from ._tensor import Tensor
from .generated import models
from .generated.api.files import import_table, inspect_file
from .generated.api.jobs import get_job, list_jobs
from .generated.api.observations import delete_batch, get_batch
from .generated.api.plans import get_plan
from .generated.api.tensors import create_tensor, get_tensor, list_tensors

_ID = re.compile(r"tensor_\w+")
# The newest tensors, among whose names a misspelt one is looked for.
_NAMES_COMPARED = 100


class Client:
    """A connection to a service.

    Args:
        url: By default `WEDGE_URL`, or else http://127.0.0.1:8000.
        key: By default `WEDGE_KEY`.
        timeout: Seconds to wait for one answer.
        patience: Seconds to keep trying while the service is away or busy.
        progress: A function to call with each `Progress`, or whether to draw a bar. By default, on a terminal.
    """

    def __init__(
        self,
        url: str | None = None,
        *,
        key: str | None = None,
        timeout: float = 600,
        patience: float = 120,
        progress: bool | Reporter | None = None,
    ) -> None:
        url = url or os.environ.get("WEDGE_URL") or "http://127.0.0.1:8000"
        key = (key or os.environ.get("WEDGE_KEY", "")).strip()
        self._connection = Connection(url, key, timeout, patience, reporter(progress))

    @classmethod
    @contextmanager
    def local(cls, data_dir: PathLike | None = None, *, progress: bool | Reporter | None = None) -> Iterator[Self]:
        """A client of a private service on this machine, for the length of a `with` block.

        Args:
            data_dir: Where the service keeps its data, so that a run can resume. By default, nothing is kept.
            progress: As for `Client`.
        """
        with local_service(data_dir) as url, cls(url, progress=progress) as client:
            client._connection.http.headers.pop("Authorization", None)  # WEDGE_KEY is for another service.
            yield client

    def complete(
        self,
        shape: Iterable[int] | Axes | Tensor,
        *,
        measure: Measure,
        budget: int | None = None,
        target_error: float | None = None,
        rank: int | None = None,
        noisy: bool = False,
        symmetric: bool = False,
        name: str | None = None,
        batch_size: int | None = None,
        nonnegative: bool = False,
        loss: str = "squared",
        seed: int | None = None,
        executor: Executor | None = None,
        by_name: bool = False,
        on_error: Literal["raise", "record"] = "raise",
        **options: Any,
    ) -> Job:
        """Plan, measure and solve, in rounds, until the result is exact or good enough, or the budget is spent.

        Args:
            shape: The axes' lengths; a mapping of names to lengths, labels or `Axis`es; or a tensor to go on with.
            measure: Takes indices, shape (cells, order), and returns their values. NaN is "cannot be measured".
                If an axis holds targets, the indices lack that axis, and it returns an array of shape
                (experiments, targets), a mapping by target, or a tuple with an item for each target.
            budget: The most cells or experiments to pass to `measure`, counting those that the tensor has already.
            target_error: Stop at this estimated error. Without a budget, also when more cells would not help.
            rank: The number of terms, if it is known.
            noisy: Whether the values are noisy, or only roughly of low rank.
            name: Makes the call resumable: a tensor of this name is taken up where it was left.
            batch_size: The cells in one call of `measure`. By default, as many as take about a second,
                or one on an executor.
            executor: Runs the calls of `measure` side by side. It is left open.
            by_name: Call `measure` for one point, with a keyword for each axis: its label, coordinate or index.
            on_error: Whether an exception in `measure` stops the loop, or records the cell as unmeasurable.
            options: Further options of the jobs, such as `bounds`, `scale` and `units_axis`.

        Returns:
            The last job. Its `result` says how far to trust it.
        """
        if budget is None and target_error is None and rank is None:
            raise InvalidInputError("Give a budget, a target_error or a rank, so that it is clear when to stop.")
        _check_counts(budget=budget, batch_size=batch_size)
        request = options | {"rank": rank, "nonnegative": nonnegative, "loss": loss, "seed": seed}
        _check_calling(executor, on_error)
        tensor, points = self._prepare(shape, symmetric, name, measure if by_name else None)
        cells = batch_size and int(batch_size)
        function = _function(tensor, measure, points, on_error, cells)
        collector = self._collector(tensor, function, executor)
        return _run(Rounds(tensor, collector, budget and int(budget), request, target_error, noisy))

    def optimize(
        self,
        axes: Iterable[int] | Axes | Tensor,
        measure: Measure,
        *,
        goal: str = "max",
        budget: int,
        batch: int = 5,
        across: str | int | None = None,
        only: Mapping[Any, object] | None = None,
        goals: Mapping[Any, str] | None = None,
        require: Mapping[Any, Sequence[float | None]] | None = None,
        symmetric: bool = False,
        name: str | None = None,
        seed: int | None = None,
        executor: Executor | None = None,
        by_name: bool = False,
        on_error: Literal["raise", "record"] = "raise",
        **options: Any,
    ) -> Job:
        """Look for the best cell: plan a batch, measure it and solve, until the budget is spent or no cell is left.

        Args:
            axes: As the `shape` of `complete`. Pass a tensor to go on with it, or to forbid cells first.
            measure: As in `complete`.
            goal: "max" or "min".
            budget: The most cells or experiments to pass to `measure`, counting those that the tensor has already.
            batch: The cells in one round, and in one call of `measure`. On an executor, the cells under way at once.
            across: An axis. Look for the settings of the other axes whose mean over it is best.
            only: For some axes, the labels to keep to, as in `{"aniline": ["An4"]}`.
            goals: In place of `goal`, if an axis holds targets: "max" or "min" for one or more of them.
            require: With `goals`: the lowest and highest acceptable value of some targets.
            name: Makes the call resumable: a tensor of this name is taken up where it was left.
            executor: As in `complete`, like `by_name` and `on_error`.
            options: Those of the jobs, such as `bounds` and `scale`.

        Returns:
            The last job. Its `best(goal)` ranks the cells, and `front(goals)` gives the best trade-offs.
        """
        _check_counts(budget=budget, batch=batch)
        if budget is None or batch is None:
            raise InvalidInputError("Give a budget and a batch size, so that it is clear when to stop.")
        if goal not in ("max", "min"):
            raise InvalidInputError(f"The goal must be max or min, not {goal!r}.")
        if goals is not None and goal != "max":
            raise InvalidInputError("Give either a goal, or goals by target.")
        purpose: dict[str, Any] = {"goal": goal if goals is None else None, "goals": goals, "require": require}
        purpose |= {"across": across, "only": only}
        request = options | {"seed": seed}
        _check_calling(executor, on_error)
        tensor, points = self._prepare(axes, symmetric, name, measure if by_name else None)
        cells = None if by_name or executor is not None else int(batch)
        function = _function(tensor, measure, points, on_error, cells)
        collector = self._collector(tensor, function, executor)
        return _run(Search(tensor, collector, int(budget), request, purpose, int(batch)))

    def create_tensor(
        self,
        shape: Iterable[int] | Axes,
        *,
        symmetric: bool = False,
        name: str | None = None,
        value_name: str | None = None,
    ) -> Tensor:
        """`shape` lists the axes' lengths, or maps their names to lengths, labels or `Axis`es.

        `value_name` says what the values are, such as "yield".
        """
        return self._create(_tensor_request(shape, symmetric, name) | {"value_name": value_name})

    def import_table(
        self,
        source: Source,
        *,
        axes: Sequence[str] | None = None,
        value: str | Sequence[str] = "value",
        format: str | None = None,
        **options: Any,
    ) -> Tensor:
        """A tensor with the labels and values of a table or an array. `options` are the API's, such as `missing`.

        Several columns in `value` become an axis of targets. With a list of paths, an axis that the files lack takes
        their names.
        """
        column = value if isinstance(value, str) else ",".join(value)
        upload = upload_of(
            source, format, options | {"axis_columns": None if axes is None else list(axes), "value_column": column}
        )
        return Tensor(self._connection, answer(import_table.sync(client=self._connection.api, **upload)).tensor)

    def inspect(
        self,
        source: Source,
        *,
        axes: Sequence[str] | None = None,
        value: str | Sequence[str] | None = None,
        format: str | None = None,
        **options: Any,
    ) -> models.Inspection:
        """How `import_table` would read the source. Nothing is stored. Without `axes`, some are proposed."""
        column = value if value is None or isinstance(value, str) else ",".join(value)
        upload = upload_of(
            source, format, options | {"axis_columns": None if axes is None else list(axes), "value_column": column}
        )
        return answer(inspect_file.sync(client=self._connection.api, **upload))

    def tensor(self, tensor_id: str) -> Tensor:
        """The tensor with this id, or else the newest of this name."""
        if _ID.fullmatch(tensor_id):
            with suppress(NotFoundError):
                return self._read(tensor_id)
        if found := self._find(tensor_id):
            return found
        names = {own.name for own in islice(self.tensors(), _NAMES_COMPARED) if own.name}
        hint = "".join(f" Did you mean {close!r}?" for close in get_close_matches(tensor_id, names, 1))
        detail = f"There is no tensor with the id or the name {tensor_id[:80]!r}. It may have been deleted.{hint}"
        raise NotFoundError(detail, status=404, code="not_found")

    def plan(self, plan_id: str) -> Plan:
        return Plan(self._connection, answer(get_plan.sync(plan_id, client=self._connection.api)))

    def job(self, job_id: str) -> Job:
        return Job(self._connection, answer(get_job.sync(job_id, client=self._connection.api)))

    def batch(self, batch_id: str) -> models.Batch:
        return answer(get_batch.sync(batch_id, client=self._connection.api))

    def delete_batch(self, batch_id: str) -> None:
        """Withdraw a batch. Values that it replaced count again."""
        delete_batch.sync(batch_id, client=self._connection.api)

    def tensors(self) -> Iterator[models.TensorSummary]:
        """Newest first."""
        return self._connection.pages(list_tensors.sync, "tensors")

    def jobs(self) -> Iterator[Job]:
        """Newest first."""
        return (Job(self._connection, info) for info in self._connection.pages(list_jobs.sync, "jobs"))

    def close(self) -> None:
        self._connection.http.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _create(self, request: dict[str, Any]) -> Tensor:
        return Tensor(self._connection, answer(create_tensor.sync(client=self._connection.api, body=body_of(request))))

    def _read(self, tensor_id: str) -> Tensor:
        return Tensor(self._connection, answer(get_tensor.sync(tensor_id, client=self._connection.api)))

    def _find(self, name: str) -> Tensor | None:
        found = answer(list_tensors.sync(client=self._connection.api, named=name, page_size=1)).tensors
        return self._read(found[0].id) if found else None

    def _prepare(
        self, shape: Iterable[int] | Axes | Tensor, symmetric: bool, name: str | None, of_point: Measure | None
    ) -> tuple[Tensor, Points | None]:
        """The tensor of a loop, and its points if there is a function of a point."""
        labels: dict[str, list[Any]] = {}
        if of_point is not None and isinstance(shape, Mapping):
            shape, labels = with_listed_labels(shape)
        tensor = shape if isinstance(shape, Tensor) else self._named(shape, symmetric, name)
        if of_point is None:
            return tensor, None
        axes = self._read(tensor.id).info.axes
        if isinstance(shape, Mapping) and list(shape) != [axis.name for axis in axes]:
            raise InvalidInputError(
                f"The tensor named {name!r} has the axes {[axis.name for axis in axes]}, in that order. "
                "Give those, or choose another name."
            )
        points = Points(Experiments(axes).axes, labels)
        points.check(of_point)
        return tensor, points

    def _collector(self, tensor: Tensor, function: Function, executor: Executor | None) -> Collector:
        if executor is None:
            return Collector(function, Spool(tensor), self._connection.report)
        return ExecutorCollector(function, Spool(tensor), self._connection.report, executor)

    def _named(self, shape: Iterable[int] | Axes, symmetric: bool, name: str | None) -> Tensor:
        request = _tensor_request(shape, symmetric, name)
        tensor = None if name is None else self._find(name)
        if tensor is None:
            return self._create(request)
        wanted = request.get("axes") or [{"size": size} for size in request.get("shape", ())]
        present = [axis.to_dict() for axis in tensor.info.axes]
        alike = len(wanted) == len(present) and all(
            ("shape" in request or own.get("labels") == axis["labels"])
            and all(axis.get(field) == own[field] for field in own.keys() - {"name"})
            for own, axis in zip(wanted, present, strict=True)
        )
        if not alike or symmetric != tensor.info.symmetric:
            raise InvalidInputError(
                f"The tensor named {name!r} has other axes than these. Choose another name, "
                f"or pass client.tensor({name!r}) to go on with its own."
            )
        return tensor


def _tensor_request(shape: Iterable[int] | Axes, symmetric: bool, name: str | None) -> dict[str, Any]:
    request = {"symmetric": symmetric, "name": name}
    if isinstance(shape, Mapping):
        return request | {"axes": [{"name": axis, **axis_fields(own)} for axis, own in shape.items()]}
    return request | {"shape": np.asarray(list(shape)).tolist()}


def _function(tensor: Tensor, measure: Measure, points: Points | None, on_error: str, cells: int | None) -> Function:
    experiments = Experiments(tensor.info.axes)
    return Function(
        measure=measure, experiments=experiments, points=points, record_errors=on_error == "record", batch_size=cells
    )


def _check_counts(**counts: float | None) -> None:
    for option, value in counts.items():
        if value is not None and not (value >= 1 and value == int(value)):
            raise InvalidInputError(f"{option} must be a whole number of at least 1, not {value!r}.")


def _check_calling(executor: Executor | None, on_error: str) -> None:
    if on_error not in ("raise", "record"):
        raise InvalidInputError(f"on_error must be raise or record, not {on_error!r}.")
    if hasattr(executor, "get_executor"):
        raise InvalidInputError("executor is a Dask client. Pass its get_executor().")
    if executor is not None and (isinstance(executor, type) or not hasattr(executor, "submit")):
        raise InvalidInputError(f"executor must be like concurrent.futures.ProcessPoolExecutor(), not {executor!r}.")


def _run(loop: Loop) -> Job:
    try:
        with closing(loop.collector):
            return loop.run()
    except BaseException as error:
        error.add_note(f"What was measured is kept. To go on, pass client.tensor({loop.tensor.id!r}) as the shape.")
        raise
