from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeVar, cast

from attrs import define as _attrs_define
from attrs import field as _attrs_field

T = TypeVar("T", bound="IndexRmse")


@_attrs_define
class IndexRmse:
    """The estimated error at one index of a job's `units_axis`.

    Attributes:
        index (int):
        rmse (float | None): In that index's own units.
    """

    index: int
    rmse: float | None
    additional_properties: dict[str, Any] = _attrs_field(init=False, factory=dict)

    def to_dict(self) -> dict[str, Any]:
        index = self.index

        rmse: float | None
        rmse = self.rmse

        field_dict: dict[str, Any] = {}
        field_dict.update(self.additional_properties)
        field_dict.update(
            {
                "index": index,
                "rmse": rmse,
            }
        )

        return field_dict

    @classmethod
    def from_dict(cls: type[T], src_dict: Mapping[str, Any]) -> T:
        d = dict(src_dict)
        index = d.pop("index")

        def _parse_rmse(data: object) -> float | None:
            if data is None:
                return data
            return cast(float | None, data)

        rmse = _parse_rmse(d.pop("rmse"))

        index_rmse = cls(
            index=index,
            rmse=rmse,
        )

        index_rmse.additional_properties = d
        return index_rmse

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
