from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeVar, cast

from attrs import define as _attrs_define
from attrs import field as _attrs_field

from ..types import UNSET, Unset

if TYPE_CHECKING:
    from ..models.slice_axis import SliceAxis


T = TypeVar("T", bound="Slice")


@_attrs_define
class Slice:
    """Predictions for a block of cells.

    Attributes:
        shape (list[int]):
        axes (list[SliceAxis]):
        values (Any): Nested lists of this shape, or one number if every axis is fixed. Null as in a prediction.
        lower (Any | Unset):
        upper (Any | Unset):
        failure_chance (Any | Unset): As in a prediction.
    """

    shape: list[int]
    axes: list[SliceAxis]
    values: Any
    lower: Any | Unset = UNSET
    upper: Any | Unset = UNSET
    failure_chance: Any | Unset = UNSET
    additional_properties: dict[str, Any] = _attrs_field(init=False, factory=dict)

    def to_dict(self) -> dict[str, Any]:
        shape = self.shape

        axes = []
        for axes_item_data in self.axes:
            axes_item = axes_item_data.to_dict()
            axes.append(axes_item)

        values = self.values

        lower = self.lower

        upper = self.upper

        failure_chance = self.failure_chance

        field_dict: dict[str, Any] = {}
        field_dict.update(self.additional_properties)
        field_dict.update(
            {
                "shape": shape,
                "axes": axes,
                "values": values,
            }
        )
        if lower is not UNSET:
            field_dict["lower"] = lower
        if upper is not UNSET:
            field_dict["upper"] = upper
        if failure_chance is not UNSET:
            field_dict["failure_chance"] = failure_chance

        return field_dict

    @classmethod
    def from_dict(cls: type[T], src_dict: Mapping[str, Any]) -> T:
        from ..models.slice_axis import SliceAxis  # noqa: PLC0415

        d = dict(src_dict)
        shape = cast(list[int], d.pop("shape"))

        axes = []
        _axes = d.pop("axes")
        for axes_item_data in _axes:
            axes_item = SliceAxis.from_dict(axes_item_data)

            axes.append(axes_item)

        values = d.pop("values")

        lower = d.pop("lower", UNSET)

        upper = d.pop("upper", UNSET)

        failure_chance = d.pop("failure_chance", UNSET)

        slice_ = cls(
            shape=shape,
            axes=axes,
            values=values,
            lower=lower,
            upper=upper,
            failure_chance=failure_chance,
        )

        slice_.additional_properties = d
        return slice_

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
