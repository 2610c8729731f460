from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeVar, cast

from attrs import define as _attrs_define
from attrs import field as _attrs_field

from ..types import UNSET, Unset

T = TypeVar("T", bound="ObservationPage")


@_attrs_define
class ObservationPage:
    """Observations as they were sent, oldest batch first.

    Attributes:
        next_page_token (None | str): Pass it as `page_token` for the next page. Null on the last page.
        indices (list[list[int]]):
        values (list[float | None]): Null for a cell that could not be measured.
        errors (list[float | None] | Unset): The standard error of each value, or null. Left out if no batch on this
            page has any.
        groups (list[None | str] | Unset): The group of each value, or null. Left out if no batch on this page has any.
        labels (list[list[int | str]] | Unset): With `labels=true`: the same cells by label, and by index on an axis
            without labels.
        superseded (list[bool] | Unset): Whether a later batch has replaced each value. Left out if none on this page
            is.
    """

    next_page_token: None | str
    indices: list[list[int]]
    values: list[float | None]
    errors: list[float | None] | Unset = UNSET
    groups: list[None | str] | Unset = UNSET
    labels: list[list[int | str]] | Unset = UNSET
    superseded: list[bool] | Unset = UNSET
    additional_properties: dict[str, Any] = _attrs_field(init=False, factory=dict)

    def to_dict(self) -> dict[str, Any]:
        next_page_token: None | str
        next_page_token = self.next_page_token

        indices = []
        for indices_item_data in self.indices:
            indices_item = indices_item_data

            indices.append(indices_item)

        values = []
        for values_item_data in self.values:
            values_item: float | None
            values_item = values_item_data
            values.append(values_item)

        errors: list[float | None] | Unset = UNSET
        if not isinstance(self.errors, Unset):
            errors = []
            for errors_item_data in self.errors:
                errors_item: float | None
                errors_item = errors_item_data
                errors.append(errors_item)

        groups: list[None | str] | Unset = UNSET
        if not isinstance(self.groups, Unset):
            groups = []
            for groups_item_data in self.groups:
                groups_item: None | str
                groups_item = groups_item_data
                groups.append(groups_item)

        labels: list[list[int | str]] | Unset = UNSET
        if not isinstance(self.labels, Unset):
            labels = []
            for labels_item_data in self.labels:
                labels_item = []
                for labels_item_item_data in labels_item_data:
                    labels_item_item: int | str
                    labels_item_item = labels_item_item_data
                    labels_item.append(labels_item_item)

                labels.append(labels_item)

        superseded: list[bool] | Unset = UNSET
        if not isinstance(self.superseded, Unset):
            superseded = self.superseded

        field_dict: dict[str, Any] = {}
        field_dict.update(self.additional_properties)
        field_dict.update(
            {
                "next_page_token": next_page_token,
                "indices": indices,
                "values": values,
            }
        )
        if errors is not UNSET:
            field_dict["errors"] = errors
        if groups is not UNSET:
            field_dict["groups"] = groups
        if labels is not UNSET:
            field_dict["labels"] = labels
        if superseded is not UNSET:
            field_dict["superseded"] = superseded

        return field_dict

    @classmethod
    def from_dict(cls: type[T], src_dict: Mapping[str, Any]) -> T:
        d = dict(src_dict)

        def _parse_next_page_token(data: object) -> None | str:
            if data is None:
                return data
            return cast(None | str, data)

        next_page_token = _parse_next_page_token(d.pop("next_page_token"))

        indices = []
        _indices = d.pop("indices")
        for indices_item_data in _indices:
            indices_item = cast(list[int], indices_item_data)

            indices.append(indices_item)

        values = []
        _values = d.pop("values")
        for values_item_data in _values:

            def _parse_values_item(data: object) -> float | None:
                if data is None:
                    return data
                return cast(float | None, data)

            values_item = _parse_values_item(values_item_data)

            values.append(values_item)

        _errors = d.pop("errors", UNSET)
        errors: list[float | None] | Unset = UNSET
        if _errors is not UNSET:
            errors = []
            for errors_item_data in _errors:

                def _parse_errors_item(data: object) -> float | None:
                    if data is None:
                        return data
                    return cast(float | None, data)

                errors_item = _parse_errors_item(errors_item_data)

                errors.append(errors_item)

        _groups = d.pop("groups", UNSET)
        groups: list[None | str] | Unset = UNSET
        if _groups is not UNSET:
            groups = []
            for groups_item_data in _groups:

                def _parse_groups_item(data: object) -> None | str:
                    if data is None:
                        return data
                    return cast(None | str, data)

                groups_item = _parse_groups_item(groups_item_data)

                groups.append(groups_item)

        _labels = d.pop("labels", UNSET)
        labels: list[list[int | str]] | Unset = UNSET
        if _labels is not UNSET:
            labels = []
            for labels_item_data in _labels:
                labels_item = []
                _labels_item = labels_item_data
                for labels_item_item_data in _labels_item:

                    def _parse_labels_item_item(data: object) -> int | str:
                        return cast(int | str, data)

                    labels_item_item = _parse_labels_item_item(labels_item_item_data)

                    labels_item.append(labels_item_item)

                labels.append(labels_item)

        superseded = cast(list[bool], d.pop("superseded", UNSET))

        observation_page = cls(
            next_page_token=next_page_token,
            indices=indices,
            values=values,
            errors=errors,
            groups=groups,
            labels=labels,
            superseded=superseded,
        )

        observation_page.additional_properties = d
        return observation_page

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
