from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeVar, cast

from attrs import define as _attrs_define

from ..types import UNSET, Unset

T = TypeVar("T", bound="PredictRequest")


@_attrs_define
class PredictRequest:
    """Cells to predict, or points between them.

    Attributes:
        indices (list[list[int]] | Unset): One list for each cell, with its 0-based index in each axis.
        labels (list[list[int | str]] | Unset): In place of `indices`: for each cell, a label in each axis that has
            labels and an index in the others.
        points (list[list[float | str]] | Unset): In place of `indices`: any number within the range on a continuous
            axis, and an index on the others. A string
            is a label.
        level (float | None | Unset): Also give intervals that hold a new measurement with this probability.
    """

    indices: list[list[int]] | Unset = UNSET
    labels: list[list[int | str]] | Unset = UNSET
    points: list[list[float | str]] | Unset = UNSET
    level: float | None | Unset = UNSET

    def to_dict(self) -> dict[str, Any]:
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

        points: list[list[float | str]] | Unset = UNSET
        if not isinstance(self.points, Unset):
            points = []
            for points_item_data in self.points:
                points_item = []
                for points_item_item_data in points_item_data:
                    points_item_item: float | str
                    points_item_item = points_item_item_data
                    points_item.append(points_item_item)

                points.append(points_item)

        level: float | None | Unset
        if isinstance(self.level, Unset):
            level = UNSET
        else:
            level = self.level

        field_dict: dict[str, Any] = {}

        field_dict.update({})
        if indices is not UNSET:
            field_dict["indices"] = indices
        if labels is not UNSET:
            field_dict["labels"] = labels
        if points is not UNSET:
            field_dict["points"] = points
        if level is not UNSET:
            field_dict["level"] = level

        return field_dict

    @classmethod
    def from_dict(cls: type[T], src_dict: Mapping[str, Any]) -> T:
        d = dict(src_dict)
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

        _points = d.pop("points", UNSET)
        points: list[list[float | str]] | Unset = UNSET
        if _points is not UNSET:
            points = []
            for points_item_data in _points:
                points_item = []
                _points_item = points_item_data
                for points_item_item_data in _points_item:

                    def _parse_points_item_item(data: object) -> float | str:
                        return cast(float | str, data)

                    points_item_item = _parse_points_item_item(points_item_item_data)

                    points_item.append(points_item_item)

                points.append(points_item)

        def _parse_level(data: object) -> float | None | Unset:
            if data is None:
                return data
            if isinstance(data, Unset):
                return data
            return cast(float | None | Unset, data)

        level = _parse_level(d.pop("level", UNSET))

        predict_request = cls(
            indices=indices,
            labels=labels,
            points=points,
            level=level,
        )

        return predict_request
