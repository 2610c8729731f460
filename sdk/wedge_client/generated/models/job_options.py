from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeVar, cast

from attrs import define as _attrs_define
from attrs import field as _attrs_field

from ..types import UNSET, Unset

if TYPE_CHECKING:
    from ..models.job_options_bounds_by_target_type_0 import JobOptionsBoundsByTargetType0
    from ..models.job_options_scale_by_target_type_0 import JobOptionsScaleByTargetType0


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
        bounds (list[float | None] | None | Unset):
        scale (str | Unset):  Default: 'linear'.
        units_axis (int | None | Unset):
        bounds_by_target (JobOptionsBoundsByTargetType0 | None | Unset): Set in place of `bounds`, if that was a
            mapping.
        scale_by_target (JobOptionsScaleByTargetType0 | None | Unset): Set in place of `scale`, if that was a mapping.
    """

    method: str
    rank: int | None
    mode: int
    variant: str
    plan_id: None | str
    nonnegative: bool
    loss: str
    start_job_id: None | str
    bounds: list[float | None] | None | Unset = UNSET
    scale: str | Unset = "linear"
    units_axis: int | None | Unset = UNSET
    bounds_by_target: JobOptionsBoundsByTargetType0 | None | Unset = UNSET
    scale_by_target: JobOptionsScaleByTargetType0 | None | Unset = UNSET
    additional_properties: dict[str, Any] = _attrs_field(init=False, factory=dict)

    def to_dict(self) -> dict[str, Any]:
        from ..models.job_options_bounds_by_target_type_0 import (
            JobOptionsBoundsByTargetType0,  # noqa: PLC0415
        )
        from ..models.job_options_scale_by_target_type_0 import (
            JobOptionsScaleByTargetType0,  # noqa: PLC0415
        )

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

        bounds: list[float | None] | None | Unset
        if isinstance(self.bounds, Unset):
            bounds = UNSET
        elif isinstance(self.bounds, list):
            bounds = []
            for bounds_type_0_item_data in self.bounds:
                bounds_type_0_item: float | None
                bounds_type_0_item = bounds_type_0_item_data
                bounds.append(bounds_type_0_item)

        else:
            bounds = self.bounds

        scale = self.scale

        units_axis: int | None | Unset
        if isinstance(self.units_axis, Unset):
            units_axis = UNSET
        else:
            units_axis = self.units_axis

        bounds_by_target: dict[str, Any] | None | Unset
        if isinstance(self.bounds_by_target, Unset):
            bounds_by_target = UNSET
        elif isinstance(self.bounds_by_target, JobOptionsBoundsByTargetType0):
            bounds_by_target = self.bounds_by_target.to_dict()
        else:
            bounds_by_target = self.bounds_by_target

        scale_by_target: dict[str, Any] | None | Unset
        if isinstance(self.scale_by_target, Unset):
            scale_by_target = UNSET
        elif isinstance(self.scale_by_target, JobOptionsScaleByTargetType0):
            scale_by_target = self.scale_by_target.to_dict()
        else:
            scale_by_target = self.scale_by_target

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
        if bounds is not UNSET:
            field_dict["bounds"] = bounds
        if scale is not UNSET:
            field_dict["scale"] = scale
        if units_axis is not UNSET:
            field_dict["units_axis"] = units_axis
        if bounds_by_target is not UNSET:
            field_dict["bounds_by_target"] = bounds_by_target
        if scale_by_target is not UNSET:
            field_dict["scale_by_target"] = scale_by_target

        return field_dict

    @classmethod
    def from_dict(cls: type[T], src_dict: Mapping[str, Any]) -> T:
        from ..models.job_options_bounds_by_target_type_0 import (
            JobOptionsBoundsByTargetType0,  # noqa: PLC0415
        )
        from ..models.job_options_scale_by_target_type_0 import (
            JobOptionsScaleByTargetType0,  # noqa: PLC0415
        )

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

        def _parse_bounds(data: object) -> list[float | None] | None | Unset:
            if data is None:
                return data
            if isinstance(data, Unset):
                return data
            try:
                if not isinstance(data, list):
                    raise TypeError()
                bounds_type_0 = []
                _bounds_type_0 = data
                for bounds_type_0_item_data in _bounds_type_0:

                    def _parse_bounds_type_0_item(data: object) -> float | None:
                        if data is None:
                            return data
                        return cast(float | None, data)

                    bounds_type_0_item = _parse_bounds_type_0_item(bounds_type_0_item_data)

                    bounds_type_0.append(bounds_type_0_item)

                return bounds_type_0
            except (TypeError, ValueError, AttributeError, KeyError):
                pass
            return cast(list[float | None] | None | Unset, data)

        bounds = _parse_bounds(d.pop("bounds", UNSET))

        scale = d.pop("scale", UNSET)

        def _parse_units_axis(data: object) -> int | None | Unset:
            if data is None:
                return data
            if isinstance(data, Unset):
                return data
            return cast(int | None | Unset, data)

        units_axis = _parse_units_axis(d.pop("units_axis", UNSET))

        def _parse_bounds_by_target(data: object) -> JobOptionsBoundsByTargetType0 | None | Unset:
            if data is None:
                return data
            if isinstance(data, Unset):
                return data
            try:
                if not isinstance(data, dict):
                    raise TypeError()
                bounds_by_target_type_0 = JobOptionsBoundsByTargetType0.from_dict(data)

                return bounds_by_target_type_0
            except (TypeError, ValueError, AttributeError, KeyError):
                pass
            return cast(JobOptionsBoundsByTargetType0 | None | Unset, data)

        bounds_by_target = _parse_bounds_by_target(d.pop("bounds_by_target", UNSET))

        def _parse_scale_by_target(data: object) -> JobOptionsScaleByTargetType0 | None | Unset:
            if data is None:
                return data
            if isinstance(data, Unset):
                return data
            try:
                if not isinstance(data, dict):
                    raise TypeError()
                scale_by_target_type_0 = JobOptionsScaleByTargetType0.from_dict(data)

                return scale_by_target_type_0
            except (TypeError, ValueError, AttributeError, KeyError):
                pass
            return cast(JobOptionsScaleByTargetType0 | None | Unset, data)

        scale_by_target = _parse_scale_by_target(d.pop("scale_by_target", UNSET))

        job_options = cls(
            method=method,
            rank=rank,
            mode=mode,
            variant=variant,
            plan_id=plan_id,
            nonnegative=nonnegative,
            loss=loss,
            start_job_id=start_job_id,
            bounds=bounds,
            scale=scale,
            units_axis=units_axis,
            bounds_by_target=bounds_by_target,
            scale_by_target=scale_by_target,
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
