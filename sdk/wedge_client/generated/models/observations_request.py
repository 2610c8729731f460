from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeVar, cast

from attrs import define as _attrs_define

from ..types import UNSET, Unset

T = TypeVar("T", bound="ObservationsRequest")


@_attrs_define
class ObservationsRequest:
    """Measured cells. They are stored all or none. Repeated cells are replicates, unless `replace` is set.

    Attributes:
        values (list[float | None]): One for each cell. Null says that the cell could not be measured, and later plans
            avoid it.
        indices (list[list[int]] | Unset): One list for each cell, with its 0-based index in each axis.
        labels (list[list[int | str]] | Unset): In place of `indices`: for each cell, a label in each axis that has
            labels and an index in the others.
        errors (list[float | None] | Unset): The standard error of each value, in its units: a positive number. Beside a
            null value it may be null.
        groups (list[None | str] | Unset): The plate, day or run of each value, or null. Jobs find an offset and a
            factor for each group.
        replace (bool | Unset): These values supersede earlier ones for their cells. Deleting the batch brings those
            back. Default: False.
    """

    values: list[float | None]
    indices: list[list[int]] | Unset = UNSET
    labels: list[list[int | str]] | Unset = UNSET
    errors: list[float | None] | Unset = UNSET
    groups: list[None | str] | Unset = UNSET
    replace: bool | Unset = False

    def to_dict(self) -> dict[str, Any]:
        values = []
        for values_item_data in self.values:
            values_item: float | None
            values_item = values_item_data
            values.append(values_item)

        indices: list[list[int]] | Unset = UNSET
        if not isinstance(self.indices, Unset):
            indices = []
            for indices_item_data in self.indices:
                indices_item = indices_item_data

                indices.append(indices_item)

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

        replace = self.replace

        field_dict: dict[str, Any] = {}

        field_dict.update(
            {
                "values": values,
            }
        )
        if indices is not UNSET:
            field_dict["indices"] = indices
        if labels is not UNSET:
            field_dict["labels"] = labels
        if errors is not UNSET:
            field_dict["errors"] = errors
        if groups is not UNSET:
            field_dict["groups"] = groups
        if replace is not UNSET:
            field_dict["replace"] = replace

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

        _indices = d.pop("indices", UNSET)
        indices: list[list[int]] | Unset = UNSET
        if _indices is not UNSET:
            indices = []
            for indices_item_data in _indices:
                indices_item = cast(list[int], indices_item_data)

                indices.append(indices_item)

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

        replace = d.pop("replace", UNSET)

        observations_request = cls(
            values=values,
            indices=indices,
            labels=labels,
            errors=errors,
            groups=groups,
            replace=replace,
        )

        return observations_request
