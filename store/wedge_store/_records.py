"""The immutable records that the store hands out.

Records are also kept as the answers to idempotency keys, so a field that a later format adds needs a default.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum
from typing import Any, Generic, NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

#: Owns everything on a service that runs without keys.
DEFAULT_TENANT = "default"

Json = dict[str, Any]
Arrays = dict[str, NDArray[Any]]
#: A cell cannot exist if, for some rule, its index on every axis of that rule is among those listed.
Rules = tuple[dict[int, tuple[int, ...]], ...]
T = TypeVar("T")


@dataclass(frozen=True)
class Axis:
    size: int
    name: str | None = None
    labels: tuple[str, ...] | None = field(default=None, repr=False)
    coordinates: tuple[float, ...] | None = field(default=None, repr=False)
    features: tuple[tuple[float, ...], ...] | None = field(default=None, repr=False)
    continuous: bool = False
    targets: bool = False


@dataclass(frozen=True)
class Tensor:
    """``revision`` rises with each change of batches, axes or rules. ``layout`` is that of the last of axes or rules.

    ``value_count`` counts replicates and superseded values too. ``value_name`` says what the values are, such as
    "yield". No result depends on it, so changing it starts no revision.
    """

    id: str
    tenant: str
    name: str | None
    axes: tuple[Axis, ...]
    symmetric: bool
    revision: int
    batch_count: int
    value_count: int
    created_at: datetime
    layout: int = 0
    forbidden: Rules = field(default=(), repr=False)
    value_name: str | None = None

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(axis.size for axis in self.axes)


@dataclass(frozen=True)
class Plan:
    """``details`` is the caller's own description: design, seed, counts, and what the plan was asked for.

    ``pending_count`` cells were in other plans, without an answer, when this one was stored. Format 1 did not count.
    """

    id: str
    tenant: str
    tensor_id: str
    details: Json
    blob: str
    created_at: datetime
    revision: int = 0
    pending_count: int | None = None


@dataclass(frozen=True)
class Batch:
    """``count`` rows have a value, ``unmeasurable`` rows have none. ``details`` is the caller's own.

    With ``replace``, the rows supersede those of earlier batches for the same cells, for as long as the batch exists.
    """

    id: str
    tenant: str
    tensor_id: str
    count: int
    unmeasurable: int
    details: Json
    blob: str
    created_at: datetime
    replace: bool = False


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

    ``request`` holds the options of ``wedge_core.complete``: method, rank, variant, mode, nonnegative, loss, seed,
    bounds, scale, units_axis and goal. ``stale`` says that the tensor has changed since.
    ``progress`` is empty at first, then has stage, fraction, rank, sweeps and error.
    ``result`` has method, rank, kind, verdict, estimated_error, rmse, rmse_by_index, noise, predictable, advice,
    reason, seed, seconds, bytes, groups, targets, forbidden_values, and from the diagnostics more_cells,
    empty_rows, empty_row_counts and outliers.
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
    stale: bool = False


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


@dataclass(frozen=True, eq=False)
class Observations:
    """Rows in the order of arrival, replicates included.

    Attributes:
        indices: The cells, shape (rows, order).
        values: NaN where a cell could not be measured.
        errors: The standard error of each value, or NaN. None if no batch has stated any.
        groups: The name of each value's plate, day or run, or None. None if no batch has named any.
    """

    indices: NDArray[np.int64]
    values: NDArray[np.float64]
    errors: NDArray[np.float64] | None = None
    groups: NDArray[np.object_] | None = None

    def __len__(self) -> int:
        return len(self.values)

    def arrays(self) -> Arrays:
        """The fields that are present."""
        return {name: array for name, array in vars(self).items() if array is not None}

    def select(self, rows: slice | NDArray[np.bool_]) -> Self:
        return type(self)(**{name: array[rows] for name, array in self.arrays().items()})

    def measured(self) -> Self:
        """The rows that have a value."""
        missing = np.isnan(self.values)
        return self.select(~missing) if missing.any() else self

    def without_blank_fields(self) -> Self:
        """Without ``errors`` or ``groups`` if no row has one."""
        errors = None if self.errors is None or np.isnan(self.errors).all() else self.errors
        return type(self)(
            self.indices, self.values, errors, self.groups if self.groups is not None and any(self.groups) else None
        )

    @classmethod
    def concatenate(cls, parts: Sequence[Self]) -> Self:
        """A field that only some parts have is blank in the rows of the others."""
        present = [part.arrays() for part in parts]

        def joined(name: str) -> NDArray[Any]:
            return np.concatenate(
                [arrays[name] if name in arrays else blank(name, len(arrays["values"])) for arrays in present]
            )

        return cls(**{name: joined(name) for name in set().union(*present)})


def blank(name: str, count: int) -> NDArray[Any]:
    """An optional field of ``Observations``, for rows that have no item in it."""
    return np.full(count, None if name == "groups" else np.nan)


class Earlier(NamedTuple):
    """For some cells, the latest value that stands, or NaN; and a sample of such values from the whole tensor."""

    values: NDArray[np.float64]
    sample: NDArray[np.float64]
