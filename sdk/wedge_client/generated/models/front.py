from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeVar, cast

from attrs import define as _attrs_define
from attrs import field as _attrs_field

T = TypeVar("T", bound="Front")


@_attrs_define
class Front:
    """The experiments that no other is predicted to beat on every goal.

    Attributes:
        indices (list[list[int]]): Without the axis of targets.
        labels (list[list[int | str]]): The same experiments by label, and by index on an axis without labels.
        targets (list[str]):
        values (list[list[float | None]]): For each experiment, a prediction for each of `targets`.
        lower (list[list[float | None]]):
        upper (list[list[float | None]]):
        measured (list[bool]): Whether each experiment has a measured value of some target by now.
        proven (bool): Whether all experiments were compared. If not, these are the best that a search found.
    """

    indices: list[list[int]]
    labels: list[list[int | str]]
    targets: list[str]
    values: list[list[float | None]]
    lower: list[list[float | None]]
    upper: list[list[float | None]]
    measured: list[bool]
    proven: bool
    additional_properties: dict[str, Any] = _attrs_field(init=False, factory=dict)

    def to_dict(self) -> dict[str, Any]:
        indices = []
        for indices_item_data in self.indices:
            indices_item = indices_item_data

            indices.append(indices_item)

        labels = []
        for labels_item_data in self.labels:
            labels_item = []
            for labels_item_item_data in labels_item_data:
                labels_item_item: int | str
                labels_item_item = labels_item_item_data
                labels_item.append(labels_item_item)

            labels.append(labels_item)

        targets = self.targets

        values = []
        for values_item_data in self.values:
            values_item = []
            for values_item_item_data in values_item_data:
                values_item_item: float | None
                values_item_item = values_item_item_data
                values_item.append(values_item_item)

            values.append(values_item)

        lower = []
        for lower_item_data in self.lower:
            lower_item = []
            for lower_item_item_data in lower_item_data:
                lower_item_item: float | None
                lower_item_item = lower_item_item_data
                lower_item.append(lower_item_item)

            lower.append(lower_item)

        upper = []
        for upper_item_data in self.upper:
            upper_item = []
            for upper_item_item_data in upper_item_data:
                upper_item_item: float | None
                upper_item_item = upper_item_item_data
                upper_item.append(upper_item_item)

            upper.append(upper_item)

        measured = self.measured

        proven = self.proven

        field_dict: dict[str, Any] = {}
        field_dict.update(self.additional_properties)
        field_dict.update(
            {
                "indices": indices,
                "labels": labels,
                "targets": targets,
                "values": values,
                "lower": lower,
                "upper": upper,
                "measured": measured,
                "proven": proven,
            }
        )

        return field_dict

    @classmethod
    def from_dict(cls: type[T], src_dict: Mapping[str, Any]) -> T:
        d = dict(src_dict)
        indices = []
        _indices = d.pop("indices")
        for indices_item_data in _indices:
            indices_item = cast(list[int], indices_item_data)

            indices.append(indices_item)

        labels = []
        _labels = d.pop("labels")
        for labels_item_data in _labels:
            labels_item = []
            _labels_item = labels_item_data
            for labels_item_item_data in _labels_item:

                def _parse_labels_item_item(data: object) -> int | str:
                    return cast(int | str, data)

                labels_item_item = _parse_labels_item_item(labels_item_item_data)

                labels_item.append(labels_item_item)

            labels.append(labels_item)

        targets = cast(list[str], d.pop("targets"))

        values = []
        _values = d.pop("values")
        for values_item_data in _values:
            values_item = []
            _values_item = values_item_data
            for values_item_item_data in _values_item:

                def _parse_values_item_item(data: object) -> float | None:
                    if data is None:
                        return data
                    return cast(float | None, data)

                values_item_item = _parse_values_item_item(values_item_item_data)

                values_item.append(values_item_item)

            values.append(values_item)

        lower = []
        _lower = d.pop("lower")
        for lower_item_data in _lower:
            lower_item = []
            _lower_item = lower_item_data
            for lower_item_item_data in _lower_item:

                def _parse_lower_item_item(data: object) -> float | None:
                    if data is None:
                        return data
                    return cast(float | None, data)

                lower_item_item = _parse_lower_item_item(lower_item_item_data)

                lower_item.append(lower_item_item)

            lower.append(lower_item)

        upper = []
        _upper = d.pop("upper")
        for upper_item_data in _upper:
            upper_item = []
            _upper_item = upper_item_data
            for upper_item_item_data in _upper_item:

                def _parse_upper_item_item(data: object) -> float | None:
                    if data is None:
                        return data
                    return cast(float | None, data)

                upper_item_item = _parse_upper_item_item(upper_item_item_data)

                upper_item.append(upper_item_item)

            upper.append(upper_item)

        measured = cast(list[bool], d.pop("measured"))

        proven = d.pop("proven")

        front = cls(
            indices=indices,
            labels=labels,
            targets=targets,
            values=values,
            lower=lower,
            upper=upper,
            measured=measured,
            proven=proven,
        )

        front.additional_properties = d
        return front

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
