from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeVar, cast

from attrs import define as _attrs_define
from attrs import field as _attrs_field

T = TypeVar("T", bound="BestCells")


@_attrs_define
class BestCells:
    """The cells with the best predictions, best first.

    Attributes:
        indices (list[list[int]]): A request with `across` gets null on that axis, here and in `labels`. No other
            request gets a null.
        labels (list[list[int | str]]): The same cells by label, and by index on an axis without labels.
        values (list[float]):
        lower (list[float | None]): With `upper`, an interval for a new measurement. Null for a job that an earlier
            release stored without any.
        upper (list[float | None]):
        measured (list[bool]): Whether each cell has a measured value by now. With `across`: whether all the cells of
            its mean have.
        proven (bool): Whether no other cell has a better prediction. If not, these are the best that a search found.
    """

    indices: list[list[int]]
    labels: list[list[int | str]]
    values: list[float]
    lower: list[float | None]
    upper: list[float | None]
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

        values = self.values

        lower = []
        for lower_item_data in self.lower:
            lower_item: float | None
            lower_item = lower_item_data
            lower.append(lower_item)

        upper = []
        for upper_item_data in self.upper:
            upper_item: float | None
            upper_item = upper_item_data
            upper.append(upper_item)

        measured = self.measured

        proven = self.proven

        field_dict: dict[str, Any] = {}
        field_dict.update(self.additional_properties)
        field_dict.update(
            {
                "indices": indices,
                "labels": labels,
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

        values = cast(list[float], d.pop("values"))

        lower = []
        _lower = d.pop("lower")
        for lower_item_data in _lower:

            def _parse_lower_item(data: object) -> float | None:
                if data is None:
                    return data
                return cast(float | None, data)

            lower_item = _parse_lower_item(lower_item_data)

            lower.append(lower_item)

        upper = []
        _upper = d.pop("upper")
        for upper_item_data in _upper:

            def _parse_upper_item(data: object) -> float | None:
                if data is None:
                    return data
                return cast(float | None, data)

            upper_item = _parse_upper_item(upper_item_data)

            upper.append(upper_item)

        measured = cast(list[bool], d.pop("measured"))

        proven = d.pop("proven")

        best_cells = cls(
            indices=indices,
            labels=labels,
            values=values,
            lower=lower,
            upper=upper,
            measured=measured,
            proven=proven,
        )

        best_cells.additional_properties = d
        return best_cells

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
