from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeVar, cast

from attrs import define as _attrs_define
from attrs import field as _attrs_field

T = TypeVar("T", bound="TargetResult")


@_attrs_define
class TargetResult:
    """How far to trust the predictions of one target. The fields are those of a result.

    Attributes:
        name (str):
        verdict (None | str):
        estimated_error (float | None):
        rmse (float | None): In the target's own units.
    """

    name: str
    verdict: None | str
    estimated_error: float | None
    rmse: float | None
    additional_properties: dict[str, Any] = _attrs_field(init=False, factory=dict)

    def to_dict(self) -> dict[str, Any]:
        name = self.name

        verdict: None | str
        verdict = self.verdict

        estimated_error: float | None
        estimated_error = self.estimated_error

        rmse: float | None
        rmse = self.rmse

        field_dict: dict[str, Any] = {}
        field_dict.update(self.additional_properties)
        field_dict.update(
            {
                "name": name,
                "verdict": verdict,
                "estimated_error": estimated_error,
                "rmse": rmse,
            }
        )

        return field_dict

    @classmethod
    def from_dict(cls: type[T], src_dict: Mapping[str, Any]) -> T:
        d = dict(src_dict)
        name = d.pop("name")

        def _parse_verdict(data: object) -> None | str:
            if data is None:
                return data
            return cast(None | str, data)

        verdict = _parse_verdict(d.pop("verdict"))

        def _parse_estimated_error(data: object) -> float | None:
            if data is None:
                return data
            return cast(float | None, data)

        estimated_error = _parse_estimated_error(d.pop("estimated_error"))

        def _parse_rmse(data: object) -> float | None:
            if data is None:
                return data
            return cast(float | None, data)

        rmse = _parse_rmse(d.pop("rmse"))

        target_result = cls(
            name=name,
            verdict=verdict,
            estimated_error=estimated_error,
            rmse=rmse,
        )

        target_result.additional_properties = d
        return target_result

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
