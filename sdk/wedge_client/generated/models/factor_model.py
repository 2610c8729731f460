from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeVar, cast

from attrs import define as _attrs_define
from attrs import field as _attrs_field

from ..types import UNSET, Unset

T = TypeVar("T", bound="FactorModel")


@_attrs_define
class FactorModel:
    """A job's model. Rows without an observation are zeros.

    It knows nothing of `bounds` and rules. Under `scale`, `units_axis` or a loss for counts or for 0 and 1, it is a
    model of transformed values, so ask for predictions.

        Attributes:
            kind (str):
            factors (list[list[list[float]]]): One matrix for each axis, of the axis's length by the rank. A subspace has
                one matrix. For `train`, row
                i of a matrix is `core[:, i, :]`, flattened.
            weights (list[float] | Unset): For `cp`: the weight of each term.
            core (list[Any] | Unset): For `tucker`: the core, as nested lists.
            cores (list[list[list[list[float]]]] | Unset): For `train`: an array for each axis, of the rank on its left by
                the axis's length by the rank on its right.
    """

    kind: str
    factors: list[list[list[float]]]
    weights: list[float] | Unset = UNSET
    core: list[Any] | Unset = UNSET
    cores: list[list[list[list[float]]]] | Unset = UNSET
    additional_properties: dict[str, Any] = _attrs_field(init=False, factory=dict)

    def to_dict(self) -> dict[str, Any]:
        kind = self.kind

        factors = []
        for factors_item_data in self.factors:
            factors_item = []
            for factors_item_item_data in factors_item_data:
                factors_item_item = factors_item_item_data

                factors_item.append(factors_item_item)

            factors.append(factors_item)

        weights: list[float] | Unset = UNSET
        if not isinstance(self.weights, Unset):
            weights = self.weights

        core: list[Any] | Unset = UNSET
        if not isinstance(self.core, Unset):
            core = self.core

        cores: list[list[list[list[float]]]] | Unset = UNSET
        if not isinstance(self.cores, Unset):
            cores = []
            for cores_item_data in self.cores:
                cores_item = []
                for cores_item_item_data in cores_item_data:
                    cores_item_item = []
                    for cores_item_item_item_data in cores_item_item_data:
                        cores_item_item_item = cores_item_item_item_data

                        cores_item_item.append(cores_item_item_item)

                    cores_item.append(cores_item_item)

                cores.append(cores_item)

        field_dict: dict[str, Any] = {}
        field_dict.update(self.additional_properties)
        field_dict.update(
            {
                "kind": kind,
                "factors": factors,
            }
        )
        if weights is not UNSET:
            field_dict["weights"] = weights
        if core is not UNSET:
            field_dict["core"] = core
        if cores is not UNSET:
            field_dict["cores"] = cores

        return field_dict

    @classmethod
    def from_dict(cls: type[T], src_dict: Mapping[str, Any]) -> T:
        d = dict(src_dict)
        kind = d.pop("kind")

        factors = []
        _factors = d.pop("factors")
        for factors_item_data in _factors:
            factors_item = []
            _factors_item = factors_item_data
            for factors_item_item_data in _factors_item:
                factors_item_item = cast(list[float], factors_item_item_data)

                factors_item.append(factors_item_item)

            factors.append(factors_item)

        weights = cast(list[float], d.pop("weights", UNSET))

        core = cast(list[Any], d.pop("core", UNSET))

        _cores = d.pop("cores", UNSET)
        cores: list[list[list[list[float]]]] | Unset = UNSET
        if _cores is not UNSET:
            cores = []
            for cores_item_data in _cores:
                cores_item = []
                _cores_item = cores_item_data
                for cores_item_item_data in _cores_item:
                    cores_item_item = []
                    _cores_item_item = cores_item_item_data
                    for cores_item_item_item_data in _cores_item_item:
                        cores_item_item_item = cast(list[float], cores_item_item_item_data)

                        cores_item_item.append(cores_item_item_item)

                    cores_item.append(cores_item_item)

                cores.append(cores_item)

        factor_model = cls(
            kind=kind,
            factors=factors,
            weights=weights,
            core=core,
            cores=cores,
        )

        factor_model.additional_properties = d
        return factor_model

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
