"""Where everything starts."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Self

import numpy as np

from ._axes import Axes, axis_requests
from ._collector import Collector, Measure
from ._connection import Connection, answer
from ._errors import InvalidInputError
from ._files import Source, upload_of
from ._job import Job
from ._plan import Plan
from ._progress import Reporter, reporter
from ._rounds import Rounds
from ._tensor import Tensor
from .generated import models
from .generated.api.files import import_table
from .generated.api.jobs import get_job, list_jobs
from .generated.api.plans import get_plan
from .generated.api.tensors import create_tensor, get_tensor, list_tensors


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
    ) -> Job:
        """Plan, measure and solve, in rounds, until the result is exact or good enough, or the budget is spent.

        Args:
            shape: The axes' lengths; a mapping of their names to lengths or labels; or a tensor to go on with.
            measure: Takes indices, shape (cells, order), and returns their values. NaN is "cannot be measured".
            budget: The most cells to pass to `measure`, counting those that the tensor has already.
            target_error: Stop at this estimated error. Without a budget, also when more cells would not help.
            rank: The number of terms, if it is known.
            noisy: Whether the values are noisy, or only roughly of low rank.
            name: Makes the call resumable: a tensor of this name is taken up where it was left.
            batch_size: The cells in one call of `measure`. By default, as many as take about a second.

        Returns:
            The last job. Its `result` says how far to trust it.
        """
        if budget is None and target_error is None and rank is None:
            raise InvalidInputError("Give a budget, a target_error or a rank, so that it is clear when to stop.")
        for option, value in (("budget", budget), ("batch_size", batch_size)):
            if value is not None and not (value >= 1 and value == int(value)):
                raise InvalidInputError(f"{option} must be a whole number of at least 1, not {value!r}.")
        if loss not in ("squared", "robust"):
            raise InvalidInputError(f"The loss must be one of squared, robust, not {loss!r}.")
        tensor = shape if isinstance(shape, Tensor) else self._named(shape, symmetric, name)
        collector = Collector(tensor, measure, batch_size and int(batch_size), self._connection.report)
        request = {"rank": rank, "nonnegative": nonnegative, "loss": loss, "seed": seed}
        try:
            return Rounds(tensor, collector, budget and int(budget), target_error, noisy, request).run()
        except BaseException as error:
            error.add_note(f"What was measured is kept. To go on, pass client.tensor({tensor.id!r}) as the shape.")
            raise

    def create_tensor(self, shape: Iterable[int] | Axes, *, symmetric: bool = False, name: str | None = None) -> Tensor:
        """`shape` lists the axes' lengths, or maps their names to lengths or labels."""
        return self._create(_tensor_request(shape, symmetric, name))

    def import_table(
        self, source: Source, *, axes: Sequence[str], value: str = "value", format: str | None = None, **options: Any
    ) -> Tensor:
        """A tensor with the labels and values of a long table. `options` are the API's, such as `empty_cells`."""
        upload = upload_of(source, format, options | {"axis_columns": list(axes), "value_column": value})
        return Tensor(self._connection, answer(import_table.sync(client=self._connection.api, **upload)).tensor)

    def tensor(self, tensor_id: str) -> Tensor:
        return Tensor(self._connection, answer(get_tensor.sync(tensor_id, client=self._connection.api)))

    def plan(self, plan_id: str) -> Plan:
        return Plan(self._connection, answer(get_plan.sync(plan_id, client=self._connection.api)))

    def job(self, job_id: str) -> Job:
        return Job(self._connection, answer(get_job.sync(job_id, client=self._connection.api)))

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

    def _create(self, request: models.TensorRequest) -> Tensor:
        return Tensor(self._connection, answer(create_tensor.sync(client=self._connection.api, body=request)))

    def _named(self, shape: Iterable[int] | Axes, symmetric: bool, name: str | None) -> Tensor:
        request = _tensor_request(shape, symmetric, name)
        earlier = None if name is None else next((own for own in self.tensors() if own.name == name), None)
        if earlier is None:
            return self._create(request)
        tensor = self.tensor(earlier.id)
        wanted = [*(request.shape or ()), *(axis.labels or axis.size for axis in request.axes or ())]
        present = [axis.size if request.shape else axis.labels or axis.size for axis in tensor.info.axes]
        if (wanted, symmetric) != (present, tensor.info.symmetric):
            raise InvalidInputError(f"The tensor named {name!r} has other axes than these. Choose another name.")
        return tensor


def _tensor_request(shape: Iterable[int] | Axes, symmetric: bool, name: str | None) -> models.TensorRequest:
    if isinstance(shape, Mapping):
        return models.TensorRequest(axes=axis_requests(shape), symmetric=symmetric, name=name)
    return models.TensorRequest(shape=np.asarray(list(shape)).tolist(), symmetric=symmetric, name=name)
