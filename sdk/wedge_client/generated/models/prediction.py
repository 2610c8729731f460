from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeVar, cast

from attrs import define as _attrs_define
from attrs import field as _attrs_field

from ..types import UNSET, Unset

T = TypeVar("T", bound="Prediction")


@_attrs_define
class Prediction:
    """One item for each cell. Null where the cell is forbidden, or the observations do not tie it down.

    Attributes:
        values (list[float | None]):
        lower (list[float | None] | Unset):
        upper (list[float | None] | Unset):
        failure_chance (list[float] | Unset): The chance that measuring the cell fails. Only if the job found a pattern
            in the unmeasurable cells.
    """

    values: list[float | None]
    lower: list[float | None] | Unset = UNSET
    upper: list[float | None] | Unset = UNSET
    failure_chance: list[float] | Unset = UNSET
    additional_properties: dict[str, Any] = _attrs_field(init=False, factory=dict)

    def to_dict(self) -> dict[str, Any]:
        values = []
        for values_item_data in self.values:
            values_item: float | None
            values_item = values_item_data
            values.append(values_item)

        lower: list[float | None] | Unset = UNSET
        if not isinstance(self.lower, Unset):
            lower = []
            for lower_item_data in self.lower:
                lower_item: float | None
                lower_item = lower_item_data
                lower.append(lower_item)

        upper: list[float | None] | Unset = UNSET
        if not isinstance(self.upper, Unset):
            upper = []
            for upper_item_data in self.upper:
                upper_item: float | None
                upper_item = upper_item_data
                upper.append(upper_item)

        failure_chance: list[float] | Unset = UNSET
        if not isinstance(self.failure_chance, Unset):
            failure_chance = self.failure_chance

        field_dict: dict[str, Any] = {}
        field_dict.update(self.additional_properties)
        field_dict.update(
            {
                "values": values,
            }
        )
        if lower is not UNSET:
            field_dict["lower"] = lower
        if upper is not UNSET:
            field_dict["upper"] = upper
        if failure_chance is not UNSET:
            field_dict["failure_chance"] = failure_chance

        return field_dict

    @classmethod
    def from_dict(cls: type[T], src_dict: Mapping[str, Any]) -> T:
        d = dict(src_dict)
        values = []
        _values = d.pop("values")
        for values_item_data in _values:

            def _parse_values_item(data: object) -> float | None:
                if data is None:
                    return data
                return cast(float | None, data)

            values_item = _parse_values_item(values_item_data)

            values.append(values_item)

        _lower = d.pop("lower", UNSET)
        lower: list[float | None] | Unset = UNSET
        if _lower is not UNSET:
            lower = []
            for lower_item_data in _lower:

                def _parse_lower_item(data: object) -> float | None:
                    if data is None:
                        return data
                    return cast(float | None, data)

                lower_item = _parse_lower_item(lower_item_data)

                lower.append(lower_item)

        _upper = d.pop("upper", UNSET)
        upper: list[float | None] | Unset = UNSET
        if _upper is not UNSET:
            upper = []
            for upper_item_data in _upper:

                def _parse_upper_item(data: object) -> float | None:
                    if data is None:
                        return data
                    return cast(float | None, data)

                upper_item = _parse_upper_item(upper_item_data)

                upper.append(upper_item)

        failure_chance = cast(list[float], d.pop("failure_chance", UNSET))

        prediction = cls(
            values=values,
            lower=lower,
            upper=upper,
            failure_chance=failure_chance,
        )

        prediction.additional_properties = d
        return prediction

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
