from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeVar

from attrs import define as _attrs_define
from attrs import field as _attrs_field

from ..models.front_request_goals_additional_property import (
    FrontRequestGoalsAdditionalProperty,
    check_front_request_goals_additional_property,
)

T = TypeVar("T", bound="FrontRequestGoals")


@_attrs_define
class FrontRequestGoals:
    """Whether to raise or to lower each of one or more targets."""

    additional_properties: dict[str, FrontRequestGoalsAdditionalProperty] = _attrs_field(init=False, factory=dict)

    def to_dict(self) -> dict[str, Any]:

        field_dict: dict[str, Any] = {}
        for prop_name, prop in self.additional_properties.items():
            field_dict[prop_name] = prop

        return field_dict

    @classmethod
    def from_dict(cls: type[T], src_dict: Mapping[str, Any]) -> T:
        d = dict(src_dict)
        front_request_goals = cls()

        additional_properties = {}
        for prop_name, prop_dict in d.items():
            additional_property = check_front_request_goals_additional_property(prop_dict)

            additional_properties[prop_name] = additional_property

        front_request_goals.additional_properties = additional_properties
        return front_request_goals

    @property
    def additional_keys(self) -> list[str]:
        return list(self.additional_properties.keys())

    def __getitem__(self, key: str) -> FrontRequestGoalsAdditionalProperty:
        return self.additional_properties[key]

    def __setitem__(self, key: str, value: FrontRequestGoalsAdditionalProperty) -> None:
        self.additional_properties[key] = value

    def __delitem__(self, key: str) -> None:
        del self.additional_properties[key]

    def __contains__(self, key: str) -> bool:
        return key in self.additional_properties
