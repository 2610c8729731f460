"""What routes work with: the parts that live as long as the process, and one tenant's view of them."""

import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

import wedge_core
from wedge_formats import Axis, axes_of
from wedge_store import Corrections, Job, NotFoundError, Part, Piece, Plan, Settings, Store, Tensor

from ._axes import core_axes
from ._cache import Cache
from ._heavy.errors import BusyError, HeavyError
from ._http.rate import RateLimiter
from ._limits import described_numbers
from ._watch import JobWatch

# Holds a few large models, and leaves most of 2 GiB for requests. A child keeps only what it read last.
_CACHE_BYTES = 384 * 2**20
# The Python objects around an entry's arrays, and around each label in its look-up table.
_ENTRY_BYTES = 16_384
_LABEL_BYTES = 200
# The numbers that a request may work on in the API's process. With its temporaries that is some 30 MB, for each of
# the 40 threads. What is only read, and shared through the cache, may be larger.
_LIGHT, _LIGHT_TO_READ = 500_000, 8_000_000
# Counting is done for one large tensor at a time, and holds these numbers for each cell besides its indices.
_LIGHT_TO_COUNT, _NUMBERS_TO_COUNT = 160_000_000, 5
# Long enough to count 20 million cells, twice.
_COUNTING_SECONDS = 30


class Service:
    """`capped` says that this process is a child, which takes heavy requests."""

    def __init__(self, store: Store, *, capped: bool = False) -> None:
        self.store = store
        self.settings = store.settings
        self.capped = capped
        self.cache = Cache(_CACHE_BYTES // 8 if capped else _CACHE_BYTES, store.blobs.holding)
        self.counting = threading.Lock()
        # The API has counted a child's requests already.
        self.rate = None if capped else RateLimiter(store.settings.max_requests_per_second)
        self.watch = JobWatch(store)


@dataclass(frozen=True)
class Context:
    """A look-up by id asks the database, so it sees tenants and deletions. What a record leads to is cached.

    Every method blocks. Those that weigh or load may raise `HeavyError`, so call them before anything is stored.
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

    def weigh(self, numbers: float, light: int = _LIGHT) -> None:
        """Say that the request is about to hold this many numbers. If they are many, it moves to a child."""
        if numbers > light and not self.service.capped:
            raise HeavyError

    def weigh_observations(self, tensor: Tensor) -> None:
        width = len(tensor.axes) + 1
        self.weigh(tensor.value_count * width)
        if not self.service.capped:
            self.weigh(sum(piece.length for piece in self.store.batches.pieces(tensor)) * width)

    def countable(self, tensor_id: str) -> Tensor:
        """A tensor whose cells the request will count. The API's process does that for up to a batch of the largest."""
        tensor = self.tensor(tensor_id)
        self.weigh(tensor.value_count * (len(tensor.axes) + _NUMBERS_TO_COUNT), _LIGHT_TO_COUNT)
        return tensor

    @contextmanager
    def room(self, cells: int, order: int) -> Iterator[int]:
        """For work that finds its size as it goes: the cells to limit it to. Past those, it moves to a child."""
        try:
            yield cells if self.service.capped else min(cells, _LIGHT // (order + 1))
        except wedge_core.LimitError:
            if self.service.capped:
                raise
            raise HeavyError from None

    @contextmanager
    def counting(self, tensor: Tensor) -> Iterator[None]:
        """Around the store's look-ups among a tensor's cells. The first sorts them all, so large ones take turns."""
        if tensor.value_count <= _LIGHT:
            yield
            return
        if not self.service.counting.acquire(timeout=_COUNTING_SECONDS):
            raise BusyError
        try:
            yield
        finally:
            self.service.counting.release()

    def axes(self, record: Tensor | Plan | Job) -> tuple[Axis, ...]:
        """The axes of a tensor, or those that a plan or job was made with."""
        tensor = record if isinstance(record, Tensor) else self.store.tensors.of(record)

        def load() -> tuple[tuple[Axis, ...], int]:
            label_count = sum(len(axis.labels or ()) for axis in tensor.axes)
            return axes_of(tensor.shape, list(map(vars, tensor.axes))), _ENTRY_BYTES + _LABEL_BYTES * label_count

        return self.service.cache.get((tensor.id, tensor.layout), load)

    def shape(self, job: Job) -> tuple[int, ...]:
        """The shape that a job was accepted with. Empty if its tensor has been deleted, and the job with it."""
        try:
            key = job.tensor_id, "shape", job.revision
            return self.service.cache.get(key, lambda: (self.store.tensors.of(job).shape, _ENTRY_BYTES))
        except NotFoundError:
            return ()

    def core_axes(self, tensor: Tensor) -> tuple[wedge_core.Axis, ...]:
        self.weigh(sum(len(axis.labels or ()) + described_numbers(axis) for axis in tensor.axes))
        return core_axes(tensor.axes)

    def load_plan(self, plan: Plan) -> wedge_core.Plan:
        def load() -> tuple[wedge_core.Plan, int]:
            self.weigh(2 * plan.details["entry_count"] * len(self.axes(plan)), _LIGHT_TO_READ)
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

    def load_piece(self, tensor: Tensor, piece: Piece) -> Part:
        """For a piece that is read over several pages."""

        def load() -> tuple[Part, int]:
            self.weigh(piece.length * (len(tensor.axes) + 1), _LIGHT_TO_READ)
            (part,) = self.store.batches.read(tensor, [piece])
            return part, _size(part.rows.arrays()) + (part.added.nbytes if piece.batch_count > 1 else 0)

        return self.service.cache.get(piece, load)

    def corrections(self, tensor: Tensor) -> Corrections:
        def load() -> tuple[Corrections, int]:
            self.weigh_observations(tensor)
            found = self.store.batches.corrections(tensor)
            return found, _ENTRY_BYTES + found.keys.nbytes + found.revisions.nbytes

        return self.service.cache.get((tensor.id, "corrections", tensor.revision), load)

    def result(self, job: Job) -> wedge_core.Result:
        """Raises `ConflictError` unless the job has succeeded."""

        def load() -> tuple[wedge_core.Result, int]:
            self.weigh(self.result_numbers(job), 2 * _LIGHT_TO_READ)
            arrays = self.store.jobs.load(job)
            return wedge_core.Result.from_arrays(arrays), _size(arrays)

        return self.service.cache.get(job.id, load)

    def result_numbers(self, job: Job) -> int:
        """Roughly the numbers in a job's stored result."""
        summary = job.result or {"bytes": 0}
        if "bytes" in summary:
            return int(summary["bytes"] // 8)
        # Version 0.1 did not say. Each row has its factor, and a covariance or a few dozen draws.
        rows = sum(min(axis.size, job.value_count) for axis in self.axes(job))
        return int(rows * summary["rank"] * (2 + min(summary["rank"], 64)))


def _size(arrays: Mapping[str, NDArray[Any]]) -> int:
    return _ENTRY_BYTES + sum(array.nbytes for array in arrays.values())
