"""The immutable records that the store hands out."""

from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

#: Owns everything on a service that runs without keys.
DEFAULT_TENANT = "default"

Json = dict[str, Any]
Arrays = dict[str, NDArray[Any]]
T = TypeVar("T")


@dataclass(frozen=True)
class Axis:
    size: int
    name: str | None = None
    labels: tuple[str, ...] | None = field(default=None, repr=False)


@dataclass(frozen=True)
class Tensor:
    """``revision`` rises with each batch added or deleted. ``value_count`` counts replicates too."""

    id: str
    tenant: str
    name: str | None
    axes: tuple[Axis, ...]
    symmetric: bool
    revision: int
    batch_count: int
    value_count: int
    created_at: datetime

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(axis.size for axis in self.axes)


@dataclass(frozen=True)
class Plan:
    """``details`` is the caller's own description: design, seed, counts."""

    id: str
    tenant: str
    tensor_id: str
    details: Json
    blob: str
    created_at: datetime


@dataclass(frozen=True)
class Batch:
    """``count`` rows have a value, ``unmeasurable`` rows have none. ``details`` is the caller's own."""

    id: str
    tenant: str
    tensor_id: str
    count: int
    unmeasurable: int
    details: Json
    blob: str
    created_at: datetime


@dataclass(frozen=True)
class Imported:
    """A tensor that was created together with its first batch."""

    tensor: Tensor
    batch: Batch


class JobState(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    SUCCEEDED = "succeeded"
    FAILED = "failed"
    CANCELLED = "cancelled"

    @property
    def ended(self) -> bool:
        return self not in (JobState.QUEUED, JobState.RUNNING)


@dataclass(frozen=True)
class Job:
    """One completion of a tensor as it was at ``revision``: ``batch_count`` batches with ``value_count`` values.

    ``request`` holds the options of ``wedge_core.complete``: method, rank, variant, mode, nonnegative, loss, seed.
    ``progress`` is empty at first, then has stage, fraction, rank, sweeps and error.
    ``result`` has method, rank, kind, verdict, estimated_error, advice, reason, seed and seconds,
    and from the diagnostics more_cells, empty_rows, empty_row_counts and outliers.
    """

    id: str
    tenant: str
    tensor_id: str
    state: JobState
    request: Json
    plan_id: str | None
    start_job_id: str | None
    revision: int
    batch_count: int
    value_count: int
    attempt: int
    progress: Json
    result: Json | None
    error: str | None
    blob: str | None
    created_at: datetime
    started_at: datetime | None
    ended_at: datetime | None


@dataclass(frozen=True)
class Key:
    id: str
    tenant: str
    created_at: datetime
    revoked_at: datetime | None


@dataclass(frozen=True)
class Once:
    """An idempotency key, and a digest of the request (method, path, query and body) that came with it."""

    key: str
    fingerprint: str


@dataclass(frozen=True)
class Page(Generic[T]):
    items: list[T]
    next_page_token: str | None


class Observations(NamedTuple):
    """Cells (N, order) and their values (N,), in the order of arrival, replicates included."""

    indices: NDArray[np.int64]
    values: NDArray[np.float64]
