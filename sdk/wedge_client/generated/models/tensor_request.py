from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeVar, cast

from attrs import define as _attrs_define

from ..types import UNSET, Unset

if TYPE_CHECKING:
    from ..models.axis_request import AxisRequest


T = TypeVar("T", bound="TensorRequest")


@_attrs_define
class TensorRequest:
    """A tensor, by its `shape` or by its `axes`.

    Attributes:
        shape (list[int] | None | Unset): The length of each axis.
        axes (list[AxisRequest] | None | Unset):
        symmetric (bool | Unset): Whether the permutations of an index are one cell. Default: False.
        name (None | str | Unset): For people to know the tensor by. It need not be unique.
        value_name (None | str | Unset): What the values are, such as `yield`. By default, that of the first upload that
            names its value column.
    """

    shape: list[int] | None | Unset = UNSET
    axes: list[AxisRequest] | None | Unset = UNSET
    symmetric: bool | Unset = False
    name: None | str | Unset = UNSET
    value_name: None | str | Unset = UNSET

    def to_dict(self) -> dict[str, Any]:
        shape: list[int] | None | Unset
        if isinstance(self.shape, Unset):
            shape = UNSET
        elif isinstance(self.shape, list):
            shape = self.shape

        else:
            shape = self.shape

        axes: list[dict[str, Any]] | None | Unset
        if isinstance(self.axes, Unset):
            axes = UNSET
        elif isinstance(self.axes, list):
            axes = []
            for axes_type_0_item_data in self.axes:
                axes_type_0_item = axes_type_0_item_data.to_dict()
                axes.append(axes_type_0_item)

        else:
            axes = self.axes

        symmetric = self.symmetric

        name: None | str | Unset
        if isinstance(self.name, Unset):
            name = UNSET
        else:
            name = self.name

        value_name: None | str | Unset
        if isinstance(self.value_name, Unset):
            value_name = UNSET
        else:
            value_name = self.value_name

        field_dict: dict[str, Any] = {}

        field_dict.update({})
        if shape is not UNSET:
            field_dict["shape"] = shape
        if axes is not UNSET:
            field_dict["axes"] = axes
        if symmetric is not UNSET:
            field_dict["symmetric"] = symmetric
        if name is not UNSET:
            field_dict["name"] = name
        if value_name is not UNSET:
            field_dict["value_name"] = value_name

        return field_dict

    @classmethod
    def from_dict(cls: type[T], src_dict: Mapping[str, Any]) -> T:
        from ..models.axis_request import AxisRequest  # noqa: PLC0415

        d = dict(src_dict)

        def _parse_shape(data: object) -> list[int] | None | Unset:
            if data is None:
                return data
            if isinstance(data, Unset):
                return data
            try:
                if not isinstance(data, list):
                    raise TypeError()
                shape_type_0 = cast(list[int], data)

                return shape_type_0
            except (TypeError, ValueError, AttributeError, KeyError):
                pass
            return cast(list[int] | None | Unset, data)

        shape = _parse_shape(d.pop("shape", UNSET))

        def _parse_axes(data: object) -> list[AxisRequest] | None | Unset:
            if data is None:
                return data
            if isinstance(data, Unset):
                return data
            try:
                if not isinstance(data, list):
                    raise TypeError()
                axes_type_0 = []
                _axes_type_0 = data
                for axes_type_0_item_data in _axes_type_0:
                    axes_type_0_item = AxisRequest.from_dict(axes_type_0_item_data)

                    axes_type_0.append(axes_type_0_item)

                return axes_type_0
            except (TypeError, ValueError, AttributeError, KeyError):
                pass
            return cast(list[AxisRequest] | None | Unset, data)

        axes = _parse_axes(d.pop("axes", UNSET))

        symmetric = d.pop("symmetric", UNSET)

        def _parse_name(data: object) -> None | str | Unset:
            if data is None:
                return data
            if isinstance(data, Unset):
                return data
            return cast(None | str | Unset, data)

        name = _parse_name(d.pop("name", UNSET))

        def _parse_value_name(data: object) -> None | str | Unset:
            if data is None:
                return data
            if isinstance(data, Unset):
                return data
            return cast(None | str | Unset, data)

        value_name = _parse_value_name(d.pop("value_name", UNSET))

        tensor_request = cls(
            shape=shape,
            axes=axes,
            symmetric=symmetric,
            name=name,
            value_name=value_name,
        )

        return tensor_request
