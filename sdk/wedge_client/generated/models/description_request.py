from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeVar, cast

from attrs import define as _attrs_define

from ..types import UNSET, Unset

T = TypeVar("T", bound="DescriptionRequest")


@_attrs_define
class DescriptionRequest:
    """What is known about the indices of an axis. A field that is left out stays as it is, and null removes it.

    Attributes:
        coordinates (list[float] | None | Unset): Where each index lies.
        features (list[list[float]] | None | Unset): A row of numbers for each index.
        continuous (bool | None | Unset): Whether values vary smoothly between the coordinates.
    """

    coordinates: list[float] | None | Unset = UNSET
    features: list[list[float]] | None | Unset = UNSET
    continuous: bool | None | Unset = UNSET

    def to_dict(self) -> dict[str, Any]:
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

        continuous: bool | None | Unset
        if isinstance(self.continuous, Unset):
            continuous = UNSET
        else:
            continuous = self.continuous

        field_dict: dict[str, Any] = {}

        field_dict.update({})
        if coordinates is not UNSET:
            field_dict["coordinates"] = coordinates
        if features is not UNSET:
            field_dict["features"] = features
        if continuous is not UNSET:
            field_dict["continuous"] = continuous

        return field_dict

    @classmethod
    def from_dict(cls: type[T], src_dict: Mapping[str, Any]) -> T:
        d = dict(src_dict)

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

        def _parse_continuous(data: object) -> bool | None | Unset:
            if data is None:
                return data
            if isinstance(data, Unset):
                return data
            return cast(bool | None | Unset, data)

        continuous = _parse_continuous(d.pop("continuous", UNSET))

        description_request = cls(
            coordinates=coordinates,
            features=features,
            continuous=continuous,
        )

        return description_request
