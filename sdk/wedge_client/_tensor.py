"""A tensor: its plans, its observations and its jobs."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._axes import label_columns, to_frame
from ._connection import Connection, answer
from ._files import Floats, Ints, PathLike, Source, format_of, narrowed, numbers, pack, save, unpack, upload_of
from ._job import Job
from ._plan import Plan
from .generated import models
from .generated.api.files import download_observations, upload_observations
from .generated.api.jobs import create_job, list_tensor_jobs
from .generated.api.observations import delete_batch, list_batches
from .generated.api.plans import create_plan, list_plans
from .generated.api.tensors import delete_tensor, get_tensor
from .generated.types import UNSET


class Tensor:
    """`info` is the tensor as it was last read, with its name and its axes."""

    def __init__(self, connection: Connection, info: models.Tensor) -> None:
        self._connection, self.info, self.id, self.shape = connection, info, info.id, tuple(info.shape)

    def __repr__(self) -> str:
        return f"Tensor({self.id!r}, shape={self.shape})"

    @property
    def observed(self) -> int:
        """The number of distinct cells with a value, now."""
        self.info = answer(get_tensor.sync(self.id, client=self._connection.api))
        return self.info.observed

    def labels(self, indices: ArrayLike) -> dict[str, Any]:
        """For each axis's name, the labels of these cells, or their indices if it has none."""
        return label_columns(self.info.axes, np.asarray(indices))

    def plan(self, **request: Any) -> Plan:
        """Choose cells to measure. The keywords are the API's: `budget`, `rank`, `design`, `seed` and so on."""
        body: Any = _Request(request)
        return Plan(self._connection, answer(create_plan.sync(self.id, client=self._connection.api, body=body)))

    def plans(self) -> Iterator[Plan]:
        """Newest first."""
        return (Plan(self._connection, info) for info in self._connection.pages(list_plans.sync, "plans", self.id))

    def observe(self, indices: ArrayLike, values: ArrayLike, *, idempotency_key: str | None = None) -> models.Batch:
        """Store measured cells, all or none. NaN says that a cell could not be measured, and later plans avoid it."""
        body = pack(indices=narrowed(numbers("indices", indices)), values=numbers("values", values))
        options: dict[str, Any] = {"missing": "unmeasurable", "idempotency_key": idempotency_key or UNSET}
        return answer(
            upload_observations.sync(self.id, client=self._connection.api, body=body, format_="npz", **options)
        )

    def upload(self, source: Source, *, format: str | None = None, **options: Any) -> models.Batch:
        """Store the values of a file or a data frame. `options` are the API's, such as `value_column`."""
        upload = upload_of(source, format, options)
        return answer(upload_observations.sync(self.id, client=self._connection.api, **upload))

    def observations(self) -> tuple[Ints, Floats]:
        """All indices and values as they were sent, oldest first."""
        found = unpack(answer(download_observations.sync(self.id, client=self._connection.api, format_="npz")))
        return found["indices"], found["values"]

    def to_frame(self) -> Any:
        """The observations as a pandas frame, by label."""
        indices, values = self.observations()
        return to_frame(self.info.axes, indices, value=values)

    def save_observations(self, path: PathLike, *, format: str | None = None, labels: bool = True) -> Path:
        api, format_ = self._connection.api, format_of(path, format)
        return save(answer(download_observations.sync(self.id, client=api, format_=format_, labels=labels)), path)

    def batches(self) -> Iterator[models.Batch]:
        """Newest first."""
        return self._connection.pages(list_batches.sync, "batches", self.id)

    def delete_batch(self, batch_id: str) -> None:
        """Withdraw a batch, which is how a wrong measurement is corrected."""
        delete_batch.sync(batch_id, client=self._connection.api)

    def submit(self, **request: Any) -> Job:
        """Start a job. The keywords are the API's: `method`, `rank`, `nonnegative`, `loss`, `seed` and so on."""
        body: Any = _Request(request)
        return Job(self._connection, answer(create_job.sync(self.id, client=self._connection.api, body=body)))

    def solve(self, **request: Any) -> Job:
        """`submit`, and wait for the result."""
        return self.submit(**request).wait()

    def jobs(self) -> Iterator[Job]:
        """Newest first."""
        return (Job(self._connection, info) for info in self._connection.pages(list_tensor_jobs.sync, "jobs", self.id))

    def delete(self) -> None:
        """Delete the tensor with its plans, observations and jobs."""
        delete_tensor.sync(self.id, client=self._connection.api)


class _Request:
    """A body whose every check is left to the service, which knows its newest fields and words its own errors."""

    def __init__(self, fields: dict[str, Any]) -> None:
        self._fields = fields

    def to_dict(self) -> dict[str, Any]:
        return {name: np.asarray(value).tolist() for name, value in self._fields.items() if value is not None}
