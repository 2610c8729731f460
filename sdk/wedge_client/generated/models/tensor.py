from __future__ import annotations

import datetime
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeVar, cast

from attrs import define as _attrs_define
from attrs import field as _attrs_field

from ..types import UNSET, Unset

if TYPE_CHECKING:
    from ..models.tensor_axis import TensorAxis
    from ..models.tensor_forbidden_item import TensorForbiddenItem


T = TypeVar("T", bound="Tensor")


@_attrs_define
class Tensor:
    """A table with several axes, some of whose cells are measured.

    Attributes:
        id (str):
        name (None | str):
        shape (list[int]):
        symmetric (bool):
        created_at (datetime.datetime):
        axes (list[TensorAxis]):
        observed (int): The number of distinct cells with a value.
        forbidden (list[TensorForbiddenItem] | Unset): The rules for cells that cannot exist.
        value_name (None | str | Unset): What the values are, such as `yield`.
        forbidden_values (int | None | Unset): In the answer to new rules: how many measured values they leave out of
            later jobs. Otherwise null.
    """

    id: str
    name: None | str
    shape: list[int]
    symmetric: bool
    created_at: datetime.datetime
    axes: list[TensorAxis]
    observed: int
    forbidden: list[TensorForbiddenItem] | Unset = UNSET
    value_name: None | str | Unset = UNSET
    forbidden_values: int | None | Unset = UNSET
    additional_properties: dict[str, Any] = _attrs_field(init=False, factory=dict)

    def to_dict(self) -> dict[str, Any]:
        id = self.id

        name: None | str
        name = self.name

        shape = self.shape

        symmetric = self.symmetric

        created_at = self.created_at.isoformat()

        axes = []
        for axes_item_data in self.axes:
            axes_item = axes_item_data.to_dict()
            axes.append(axes_item)

        observed = self.observed

        forbidden: list[dict[str, Any]] | Unset = UNSET
        if not isinstance(self.forbidden, Unset):
            forbidden = []
            for forbidden_item_data in self.forbidden:
                forbidden_item = forbidden_item_data.to_dict()
                forbidden.append(forbidden_item)

        value_name: None | str | Unset
        if isinstance(self.value_name, Unset):
            value_name = UNSET
        else:
            value_name = self.value_name

        forbidden_values: int | None | Unset
        if isinstance(self.forbidden_values, Unset):
            forbidden_values = UNSET
        else:
            forbidden_values = self.forbidden_values

        field_dict: dict[str, Any] = {}
        field_dict.update(self.additional_properties)
        field_dict.update(
            {
                "id": id,
                "name": name,
                "shape": shape,
                "symmetric": symmetric,
                "created_at": created_at,
                "axes": axes,
                "observed": observed,
            }
        )
        if forbidden is not UNSET:
            field_dict["forbidden"] = forbidden
        if value_name is not UNSET:
            field_dict["value_name"] = value_name
        if forbidden_values is not UNSET:
            field_dict["forbidden_values"] = forbidden_values

        return field_dict

    @classmethod
    def from_dict(cls: type[T], src_dict: Mapping[str, Any]) -> T:
        from ..models.tensor_axis import TensorAxis  # noqa: PLC0415
        from ..models.tensor_forbidden_item import TensorForbiddenItem  # noqa: PLC0415

        d = dict(src_dict)
        id = d.pop("id")

        def _parse_name(data: object) -> None | str:
            if data is None:
                return data
            return cast(None | str, data)

        name = _parse_name(d.pop("name"))

        shape = cast(list[int], d.pop("shape"))

        symmetric = d.pop("symmetric")

        created_at = datetime.datetime.fromisoformat(d.pop("created_at"))

        axes = []
        _axes = d.pop("axes")
        for axes_item_data in _axes:
            axes_item = TensorAxis.from_dict(axes_item_data)

            axes.append(axes_item)

        observed = d.pop("observed")

        _forbidden = d.pop("forbidden", UNSET)
        forbidden: list[TensorForbiddenItem] | Unset = UNSET
        if _forbidden is not UNSET:
            forbidden = []
            for forbidden_item_data in _forbidden:
                forbidden_item = TensorForbiddenItem.from_dict(forbidden_item_data)

                forbidden.append(forbidden_item)

        def _parse_value_name(data: object) -> None | str | Unset:
            if data is None:
                return data
            if isinstance(data, Unset):
                return data
            return cast(None | str | Unset, data)

        value_name = _parse_value_name(d.pop("value_name", UNSET))

        def _parse_forbidden_values(data: object) -> int | None | Unset:
            if data is None:
                return data
            if isinstance(data, Unset):
                return data
            return cast(int | None | Unset, data)

        forbidden_values = _parse_forbidden_values(d.pop("forbidden_values", UNSET))

        tensor = cls(
            id=id,
            name=name,
            shape=shape,
            symmetric=symmetric,
            created_at=created_at,
            axes=axes,
            observed=observed,
            forbidden=forbidden,
            value_name=value_name,
            forbidden_values=forbidden_values,
        )

        tensor.additional_properties = d
        return tensor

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
