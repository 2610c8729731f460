from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeVar, cast

from attrs import define as _attrs_define

from ..types import UNSET, Unset

T = TypeVar("T", bound="AxisRequest")


@_attrs_define
class AxisRequest:
    """One axis, with a `size` or with `labels`.

    Attributes:
        name (None | str | Unset): Heads the axis's column in tables. By default `axis_0`, `axis_1` and so on.
        size (int | None | Unset):
        labels (list[str] | None | Unset): One distinct string for each index. Labels that are all numbers or dates
            serve as coordinates.
        coordinates (list[float] | None | Unset): Where each index lies, in any order and spacing. An index without
            observations is then predicted too.
        features (list[list[float]] | None | Unset): A row of numbers that describe each index, in any units. An index
            without observations is then predicted too.
        continuous (bool | Unset): Values vary smoothly between the coordinates, so jobs also predict at `points`
            between them. It needs distinct
            coordinates, or labels that are numbers. Default: False.
        targets (bool | Unset): The indices are outcomes, such as yield and cost, each in its own units. A setting of
            the other axes is then
            an experiment, which gives all of them. At most one axis holds targets. Default: False.
    """

    name: None | str | Unset = UNSET
    size: int | None | Unset = UNSET
    labels: list[str] | None | Unset = UNSET
    coordinates: list[float] | None | Unset = UNSET
    features: list[list[float]] | None | Unset = UNSET
    continuous: bool | Unset = False
    targets: bool | Unset = False

    def to_dict(self) -> dict[str, Any]:
        name: None | str | Unset
        if isinstance(self.name, Unset):
            name = UNSET
        else:
            name = self.name

        size: int | None | Unset
        if isinstance(self.size, Unset):
            size = UNSET
        else:
            size = self.size

        labels: list[str] | None | Unset
        if isinstance(self.labels, Unset):
            labels = UNSET
        elif isinstance(self.labels, list):
            labels = self.labels

        else:
            labels = self.labels

        coordinates: list[float] | None | Unset
        if isinstance(self.coordinates, Unset):
            coordinates = UNSET
        elif isinstance(self.coordinates, list):
            coordinates = self.coordinates

        else:
            coordinates = self.coordinates

        features: list[list[float]] | None | Unset
        if isinstance(self.features, Unset):
            features = UNSET
        elif isinstance(self.features, list):
            features = []
            for features_type_0_item_data in self.features:
                features_type_0_item = features_type_0_item_data

                features.append(features_type_0_item)

        else:
            features = self.features

        continuous = self.continuous

        targets = self.targets

        field_dict: dict[str, Any] = {}

        field_dict.update({})
        if name is not UNSET:
            field_dict["name"] = name
        if size is not UNSET:
            field_dict["size"] = size
        if labels is not UNSET:
            field_dict["labels"] = labels
        if coordinates is not UNSET:
            field_dict["coordinates"] = coordinates
        if features is not UNSET:
            field_dict["features"] = features
        if continuous is not UNSET:
            field_dict["continuous"] = continuous
        if targets is not UNSET:
            field_dict["targets"] = targets

        return field_dict

    @classmethod
    def from_dict(cls: type[T], src_dict: Mapping[str, Any]) -> T:
        d = dict(src_dict)

        def _parse_name(data: object) -> None | str | Unset:
            if data is None:
                return data
            if isinstance(data, Unset):
                return data
            return cast(None | str | Unset, data)

        name = _parse_name(d.pop("name", UNSET))

        def _parse_size(data: object) -> int | None | Unset:
            if data is None:
                return data
            if isinstance(data, Unset):
                return data
            return cast(int | None | Unset, data)

        size = _parse_size(d.pop("size", UNSET))

        def _parse_labels(data: object) -> list[str] | None | Unset:
            if data is None:
                return data
            if isinstance(data, Unset):
                return data
            try:
                if not isinstance(data, list):
                    raise TypeError()
                labels_type_0 = cast(list[str], data)

                return labels_type_0
            except (TypeError, ValueError, AttributeError, KeyError):
                pass
            return cast(list[str] | None | Unset, data)

        labels = _parse_labels(d.pop("labels", UNSET))

        def _parse_coordinates(data: object) -> list[float] | None | Unset:
            if data is None:
                return data
            if isinstance(data, Unset):
                return data
            try:
                if not isinstance(data, list):
                    raise TypeError()
                coordinates_type_0 = cast(list[float], data)

                return coordinates_type_0
            except (TypeError, ValueError, AttributeError, KeyError):
                pass
            return cast(list[float] | None | Unset, data)

        coordinates = _parse_coordinates(d.pop("coordinates", UNSET))

        def _parse_features(data: object) -> list[list[float]] | None | Unset:
            if data is None:
                return data
            if isinstance(data, Unset):
                return data
            try:
                if not isinstance(data, list):
                    raise TypeError()
                features_type_0 = []
                _features_type_0 = data
                for features_type_0_item_data in _features_type_0:
                    features_type_0_item = cast(list[float], features_type_0_item_data)

                    features_type_0.append(features_type_0_item)

                return features_type_0
            except (TypeError, ValueError, AttributeError, KeyError):
                pass
            return cast(list[list[float]] | None | Unset, data)

        features = _parse_features(d.pop("features", UNSET))

        continuous = d.pop("continuous", UNSET)

        targets = d.pop("targets", UNSET)

        axis_request = cls(
            name=name,
            size=size,
            labels=labels,
            coordinates=coordinates,
            features=features,
            continuous=continuous,
            targets=targets,
        )

        return axis_request
