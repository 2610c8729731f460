from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeVar, cast

from attrs import define as _attrs_define
from attrs import field as _attrs_field

T = TypeVar("T", bound="JobOptions")


@_attrs_define
class JobOptions:
    """What a job was asked for, with the defaults filled in.

    Attributes:
        method (str):
        rank (int | None):
        mode (int):
        variant (str):
        plan_id (None | str):
        nonnegative (bool):
        loss (str):
        start_job_id (None | str):
    """

    method: str
    rank: int | None
    mode: int
    variant: str
    plan_id: None | str
    nonnegative: bool
    loss: str
    start_job_id: None | str
    additional_properties: dict[str, Any] = _attrs_field(init=False, factory=dict)

    def to_dict(self) -> dict[str, Any]:
        method = self.method

        rank: int | None
        rank = self.rank

        mode = self.mode

        variant = self.variant

        plan_id: None | str
        plan_id = self.plan_id

        nonnegative = self.nonnegative

        loss = self.loss

        start_job_id: None | str
        start_job_id = self.start_job_id

        field_dict: dict[str, Any] = {}
        field_dict.update(self.additional_properties)
        field_dict.update(
            {
                "method": method,
                "rank": rank,
                "mode": mode,
                "variant": variant,
                "plan_id": plan_id,
                "nonnegative": nonnegative,
                "loss": loss,
                "start_job_id": start_job_id,
            }
        )

        return field_dict

    @classmethod
    def from_dict(cls: type[T], src_dict: Mapping[str, Any]) -> T:
        d = dict(src_dict)
        method = d.pop("method")

        def _parse_rank(data: object) -> int | None:
            if data is None:
                return data
            return cast(int | None, data)

        rank = _parse_rank(d.pop("rank"))

        mode = d.pop("mode")

        variant = d.pop("variant")

        def _parse_plan_id(data: object) -> None | str:
            if data is None:
                return data
            return cast(None | str, data)

        plan_id = _parse_plan_id(d.pop("plan_id"))

        nonnegative = d.pop("nonnegative")

        loss = d.pop("loss")

        def _parse_start_job_id(data: object) -> None | str:
            if data is None:
                return data
            return cast(None | str, data)

        start_job_id = _parse_start_job_id(d.pop("start_job_id"))

        job_options = cls(
            method=method,
            rank=rank,
            mode=mode,
            variant=variant,
            plan_id=plan_id,
            nonnegative=nonnegative,
            loss=loss,
            start_job_id=start_job_id,
        )

        job_options.additional_properties = d
        return job_options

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
