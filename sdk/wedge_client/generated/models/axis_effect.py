from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeVar, cast

from attrs import define as _attrs_define
from attrs import field as _attrs_field

T = TypeVar("T", bound="AxisEffect")


@_attrs_define
class AxisEffect:
    """How much one axis matters.

    Attributes:
        name (str):
        main (float | None): The share of the predictions' variance that this axis explains alone.
        total (float | None): The share that it has a part in, alone or with other axes.
        means (list[float | None]): The mean prediction at each index.
    """

    name: str
    main: float | None
    total: float | None
    means: list[float | None]
    additional_properties: dict[str, Any] = _attrs_field(init=False, factory=dict)

    def to_dict(self) -> dict[str, Any]:
        name = self.name

        main: float | None
        main = self.main

        total: float | None
        total = self.total

        means = []
        for means_item_data in self.means:
            means_item: float | None
            means_item = means_item_data
            means.append(means_item)

        field_dict: dict[str, Any] = {}
        field_dict.update(self.additional_properties)
        field_dict.update(
            {
                "name": name,
                "main": main,
                "total": total,
                "means": means,
            }
        )

        return field_dict

    @classmethod
    def from_dict(cls: type[T], src_dict: Mapping[str, Any]) -> T:
        d = dict(src_dict)
        name = d.pop("name")

        def _parse_main(data: object) -> float | None:
            if data is None:
                return data
            return cast(float | None, data)

        main = _parse_main(d.pop("main"))

        def _parse_total(data: object) -> float | None:
            if data is None:
                return data
            return cast(float | None, data)

        total = _parse_total(d.pop("total"))

        means = []
        _means = d.pop("means")
        for means_item_data in _means:

            def _parse_means_item(data: object) -> float | None:
                if data is None:
                    return data
                return cast(float | None, data)

            means_item = _parse_means_item(means_item_data)

            means.append(means_item)

        axis_effect = cls(
            name=name,
            main=main,
            total=total,
            means=means,
        )

        axis_effect.additional_properties = d
        return axis_effect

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
