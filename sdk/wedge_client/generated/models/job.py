from __future__ import annotations

import datetime
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeVar, cast

from attrs import define as _attrs_define
from attrs import field as _attrs_field

from ..models.job_state import JobState, check_job_state
from ..types import UNSET, Unset

if TYPE_CHECKING:
    from ..models.job_options import JobOptions
    from ..models.progress import Progress
    from ..models.result import Result


T = TypeVar("T", bound="Job")


@_attrs_define
class Job:
    """One completion of a tensor, from the observations that were stored when it was accepted.

    Attributes:
        id (str):
        tensor_id (str):
        state (JobState):
        seed (int):
        options (JobOptions): What a job was asked for, with the defaults filled in.
        observation_count (int): The values that the job works on, replicates included.
        attempt (int): How many times a worker has taken the job.
        progress (Progress): How far a job has come.
        result (None | Result): Set once the job has succeeded.
        error (None | str): Why the job failed.
        created_at (datetime.datetime):
        started_at (datetime.datetime | None):
        ended_at (datetime.datetime | None):
        shape (list[int] | Unset): The tensor's shape when the job was accepted. Labels that were appended later are not
            in its model.
        stale (bool | Unset): Whether the tensor's observations, axes or rules have changed since. A new job would take
            that in. Default: False.
    """

    id: str
    tensor_id: str
    state: JobState
    seed: int
    options: JobOptions
    observation_count: int
    attempt: int
    progress: Progress
    result: None | Result
    error: None | str
    created_at: datetime.datetime
    started_at: datetime.datetime | None
    ended_at: datetime.datetime | None
    shape: list[int] | Unset = UNSET
    stale: bool | Unset = False
    additional_properties: dict[str, Any] = _attrs_field(init=False, factory=dict)

    def to_dict(self) -> dict[str, Any]:
        from ..models.result import Result  # noqa: PLC0415

        id = self.id

        tensor_id = self.tensor_id

        state: str = self.state

        seed = self.seed

        options = self.options.to_dict()

        observation_count = self.observation_count

        attempt = self.attempt

        progress = self.progress.to_dict()

        result: dict[str, Any] | None
        if isinstance(self.result, Result):
            result = self.result.to_dict()
        else:
            result = self.result

        error: None | str
        error = self.error

        created_at = self.created_at.isoformat()

        started_at: None | str
        if isinstance(self.started_at, datetime.datetime):
            started_at = self.started_at.isoformat()
        else:
            started_at = self.started_at

        ended_at: None | str
        if isinstance(self.ended_at, datetime.datetime):
            ended_at = self.ended_at.isoformat()
        else:
            ended_at = self.ended_at

        shape: list[int] | Unset = UNSET
        if not isinstance(self.shape, Unset):
            shape = self.shape

        stale = self.stale

        field_dict: dict[str, Any] = {}
        field_dict.update(self.additional_properties)
        field_dict.update(
            {
                "id": id,
                "tensor_id": tensor_id,
                "state": state,
                "seed": seed,
                "options": options,
                "observation_count": observation_count,
                "attempt": attempt,
                "progress": progress,
                "result": result,
                "error": error,
                "created_at": created_at,
                "started_at": started_at,
                "ended_at": ended_at,
            }
        )
        if shape is not UNSET:
            field_dict["shape"] = shape
        if stale is not UNSET:
            field_dict["stale"] = stale

        return field_dict

    @classmethod
    def from_dict(cls: type[T], src_dict: Mapping[str, Any]) -> T:
        from ..models.job_options import JobOptions  # noqa: PLC0415
        from ..models.progress import Progress  # noqa: PLC0415
        from ..models.result import Result  # noqa: PLC0415

        d = dict(src_dict)
        id = d.pop("id")

        tensor_id = d.pop("tensor_id")

        state = check_job_state(d.pop("state"))

        seed = d.pop("seed")

        options = JobOptions.from_dict(d.pop("options"))

        observation_count = d.pop("observation_count")

        attempt = d.pop("attempt")

        progress = Progress.from_dict(d.pop("progress"))

        def _parse_result(data: object) -> None | Result:
            if data is None:
                return data
            try:
                if not isinstance(data, dict):
                    raise TypeError()
                result_type_0 = Result.from_dict(data)

                return result_type_0
            except (TypeError, ValueError, AttributeError, KeyError):
                pass
            return cast(None | Result, data)

        result = _parse_result(d.pop("result"))

        def _parse_error(data: object) -> None | str:
            if data is None:
                return data
            return cast(None | str, data)

        error = _parse_error(d.pop("error"))

        created_at = datetime.datetime.fromisoformat(d.pop("created_at"))

        def _parse_started_at(data: object) -> datetime.datetime | None:
            if data is None:
                return data
            try:
                if not isinstance(data, str):
                    raise TypeError()
                started_at_type_0 = datetime.datetime.fromisoformat(data)

                return started_at_type_0
            except (TypeError, ValueError, AttributeError, KeyError):
                pass
            return cast(datetime.datetime | None, data)

        started_at = _parse_started_at(d.pop("started_at"))

        def _parse_ended_at(data: object) -> datetime.datetime | None:
            if data is None:
                return data
            try:
                if not isinstance(data, str):
                    raise TypeError()
                ended_at_type_0 = datetime.datetime.fromisoformat(data)

                return ended_at_type_0
            except (TypeError, ValueError, AttributeError, KeyError):
                pass
            return cast(datetime.datetime | None, data)

        ended_at = _parse_ended_at(d.pop("ended_at"))

        shape = cast(list[int], d.pop("shape", UNSET))

        stale = d.pop("stale", UNSET)

        job = cls(
            id=id,
            tensor_id=tensor_id,
            state=state,
            seed=seed,
            options=options,
            observation_count=observation_count,
            attempt=attempt,
            progress=progress,
            result=result,
            error=error,
            created_at=created_at,
            started_at=started_at,
            ended_at=ended_at,
            shape=shape,
            stale=stale,
        )

        job.additional_properties = d
        return job

    @property
    def additional_keys(self) -> list[str]:
        return list(self.additional_properties.keys())

    def __getitem__(self, key: str) -> Any:
        return self.additional_properties[key]

    def __setitem__(self, key: str, value: Any) -> None:
        self.additional_properties[key] = value

    def __delitem__(self, key: str) -> None:
        del self.additional_properties[key]

    def __contains__(self, key: str) -> bool:
        return key in self.additional_properties
