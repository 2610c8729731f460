from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeVar, cast

from attrs import define as _attrs_define
from attrs import field as _attrs_field

T = TypeVar("T", bound="AxisDiagnostics")


@_attrs_define
class AxisDiagnostics:
    """One axis, in at most a few hundred stretches of neighbouring indices.

    Attributes:
        axis (int):
        name (str):
        size (int):
        starts (list[int]): The first index of each stretch.
        labels (list[str] | None): The label of that index.
        coverage (list[float]): The mean number of observations for an index in each stretch.
        terms (list[list[float | None]]): For each of the strongest terms, its factor at each stretch's first observed
            index. Null if there is none.
            For a train, the first entries of the axis's core.
    """

    axis: int
    name: str
    size: int
    starts: list[int]
    labels: list[str] | None
    coverage: list[float]
    terms: list[list[float | None]]
    additional_properties: dict[str, Any] = _attrs_field(init=False, factory=dict)

    def to_dict(self) -> dict[str, Any]:
        axis = self.axis

        name = self.name

        size = self.size

        starts = self.starts

        labels: list[str] | None
        if isinstance(self.labels, list):
            labels = self.labels

        else:
            labels = self.labels

        coverage = self.coverage

        terms = []
        for terms_item_data in self.terms:
            terms_item = []
            for terms_item_item_data in terms_item_data:
                terms_item_item: float | None
                terms_item_item = terms_item_item_data
                terms_item.append(terms_item_item)

            terms.append(terms_item)

        field_dict: dict[str, Any] = {}
        field_dict.update(self.additional_properties)
        field_dict.update(
            {
                "axis": axis,
                "name": name,
                "size": size,
                "starts": starts,
                "labels": labels,
                "coverage": coverage,
                "terms": terms,
            }
        )

        return field_dict

    @classmethod
    def from_dict(cls: type[T], src_dict: Mapping[str, Any]) -> T:
        d = dict(src_dict)
        axis = d.pop("axis")

        name = d.pop("name")

        size = d.pop("size")

        starts = cast(list[int], d.pop("starts"))

        def _parse_labels(data: object) -> list[str] | None:
            if data is None:
                return data
            try:
                if not isinstance(data, list):
                    raise TypeError()
                labels_type_0 = cast(list[str], data)

                return labels_type_0
            except (TypeError, ValueError, AttributeError, KeyError):
                pass
            return cast(list[str] | None, data)

        labels = _parse_labels(d.pop("labels"))

        coverage = cast(list[float], d.pop("coverage"))

        terms = []
        _terms = d.pop("terms")
        for terms_item_data in _terms:
            terms_item = []
            _terms_item = terms_item_data
            for terms_item_item_data in _terms_item:

                def _parse_terms_item_item(data: object) -> float | None:
                    if data is None:
                        return data
                    return cast(float | None, data)

                terms_item_item = _parse_terms_item_item(terms_item_item_data)

                terms_item.append(terms_item_item)

            terms.append(terms_item)

        axis_diagnostics = cls(
            axis=axis,
            name=name,
            size=size,
            starts=starts,
            labels=labels,
            coverage=coverage,
            terms=terms,
        )

        axis_diagnostics.additional_properties = d
        return axis_diagnostics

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
