from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeVar, cast

from attrs import define as _attrs_define
from attrs import field as _attrs_field

T = TypeVar("T", bound="Components")


@_attrs_define
class Components:
    """The few terms that come back when the cells are resampled, strongest first. For reading, not for predicting.

    Attributes:
        weights (list[float]):
        factors (list[list[list[float | None]]]): One matrix for each axis, of the axis's length by the number of terms.
        stability (list[float]): For each term, from 0 to 1: how closely it comes back.
    """

    weights: list[float]
    factors: list[list[list[float | None]]]
    stability: list[float]
    additional_properties: dict[str, Any] = _attrs_field(init=False, factory=dict)

    def to_dict(self) -> dict[str, Any]:
        weights = self.weights

        factors = []
        for factors_item_data in self.factors:
            factors_item = []
            for factors_item_item_data in factors_item_data:
                factors_item_item = []
                for factors_item_item_item_data in factors_item_item_data:
                    factors_item_item_item: float | None
                    factors_item_item_item = factors_item_item_item_data
                    factors_item_item.append(factors_item_item_item)

                factors_item.append(factors_item_item)

            factors.append(factors_item)

        stability = self.stability

        field_dict: dict[str, Any] = {}
        field_dict.update(self.additional_properties)
        field_dict.update(
            {
                "weights": weights,
                "factors": factors,
                "stability": stability,
            }
        )

        return field_dict

    @classmethod
    def from_dict(cls: type[T], src_dict: Mapping[str, Any]) -> T:
        d = dict(src_dict)
        weights = cast(list[float], d.pop("weights"))

        factors = []
        _factors = d.pop("factors")
        for factors_item_data in _factors:
            factors_item = []
            _factors_item = factors_item_data
            for factors_item_item_data in _factors_item:
                factors_item_item = []
                _factors_item_item = factors_item_item_data
                for factors_item_item_item_data in _factors_item_item:

                    def _parse_factors_item_item_item(data: object) -> float | None:
                        if data is None:
                            return data
                        return cast(float | None, data)

                    factors_item_item_item = _parse_factors_item_item_item(factors_item_item_item_data)

                    factors_item_item.append(factors_item_item_item)

                factors_item.append(factors_item_item)

            factors.append(factors_item)

        stability = cast(list[float], d.pop("stability"))

        components = cls(
            weights=weights,
            factors=factors,
            stability=stability,
        )

        components.additional_properties = d
        return components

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
