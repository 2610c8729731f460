"""What routes work with: the parts that live as long as the process, and one tenant's view of them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

import wedge_core
from wedge_formats import Axis, axes_of
from wedge_store import Batch, Job, Observations, Plan, Settings, Store, Tensor

from ._cache import Cache
from ._http.rate import RateLimiter
from ._watch import JobWatch

# Holds a plan of ten million cells beside a few large models, and leaves most of 2 GiB for requests.
_CACHE_BYTES = 512 * 2**20
# The Python objects around an entry's arrays, and around each label in its look-up table.
_ENTRY_BYTES = 16_384
_LABEL_BYTES = 200


class Service:
    def __init__(self, store: Store) -> None:
        self.store = store
        self.settings = store.settings
        self.cache = Cache(_CACHE_BYTES)
        self.rate = RateLimiter(store.settings.max_requests_per_second)
        self.watch = JobWatch(store)


@dataclass(frozen=True)
class Context:
    """A look-up by id asks the database, so it sees tenants and deletions. What a record leads to is cached.

    Every method blocks.
    """

    service: Service
    tenant: str

    @property
    def store(self) -> Store:
        return self.service.store

    @property
    def settings(self) -> Settings:
        return self.service.settings

    def tensor(self, tensor_id: str) -> Tensor:
        return self.store.tensors.get(self.tenant, tensor_id)

    def plan(self, plan_id: str) -> Plan:
        return self.store.plans.get(self.tenant, plan_id)

    def job(self, job_id: str) -> Job:
        return self.store.jobs.get(self.tenant, job_id)

    def axes(self, record: Tensor | Plan | Job) -> tuple[Axis, ...]:
        """The axes of a tensor, or of the tensor that a plan or job belongs to."""
        tensor_id = record.id if isinstance(record, Tensor) else record.tensor_id

        def load() -> tuple[tuple[Axis, ...], int]:
            tensor = record if isinstance(record, Tensor) else self.tensor(tensor_id)
            label_count = sum(len(axis.labels or ()) for axis in tensor.axes)
            return axes_of(
                tensor.shape, [vars(axis) for axis in tensor.axes]
            ), _ENTRY_BYTES + _LABEL_BYTES * label_count

        return self.service.cache.get(tensor_id, load)

    def load_plan(self, plan: Plan) -> wedge_core.Plan:
        def load() -> tuple[wedge_core.Plan, int]:
            arrays = self.store.plans.load(plan)
            loaded = wedge_core.Plan.from_arrays(arrays)
            return loaded, _size(arrays) + loaded.indices.nbytes

        return self.service.cache.get(plan.id, load)

    def entries(self, plan: Plan, stage: str | None = None) -> NDArray[np.int64]:
        """A plan's cells, or those of one stage."""

        def load() -> tuple[NDArray[np.int64], int]:
            cells = np.asarray(self.load_plan(plan).entries(stage), np.int64)
            return cells, _ENTRY_BYTES + cells.nbytes

        return load()[0] if stage is None else self.service.cache.get((plan.id, stage), load)

    def load_batch(self, batch: Batch) -> Observations:
        def load() -> tuple[Observations, int]:
            rows = self.store.batches.load(batch)
            return rows, _size(rows._asdict())

        return self.service.cache.get(batch.id, load)

    def result(self, job: Job) -> wedge_core.Result:
        """Raises `ConflictError` unless the job has succeeded."""

        def load() -> tuple[wedge_core.Result, int]:
            arrays = self.store.jobs.load(job)
            return wedge_core.Result.from_arrays(arrays), _size(arrays)

        return self.service.cache.get(job.id, load)


def _size(arrays: Mapping[str, NDArray[Any]]) -> int:
    return _ENTRY_BYTES + sum(array.nbytes for array in arrays.values())
