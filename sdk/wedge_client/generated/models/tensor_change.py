from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeVar, cast

from attrs import define as _attrs_define

from ..types import UNSET, Unset

T = TypeVar("T", bound="TensorChange")


@_attrs_define
class TensorChange:
    """A field that is left out stays as it is, and null removes it.

    Attributes:
        value_name (None | str | Unset): What the values are. It heads their column in worksheets.
    """

    value_name: None | str | Unset = UNSET

    def to_dict(self) -> dict[str, Any]:
        value_name: None | str | Unset
        if isinstance(self.value_name, Unset):
            value_name = UNSET
        else:
            value_name = self.value_name

        field_dict: dict[str, Any] = {}

        field_dict.update({})
        if value_name is not UNSET:
            field_dict["value_name"] = value_name

        return field_dict

    @classmethod
    def from_dict(cls: type[T], src_dict: Mapping[str, Any]) -> T:
        d = dict(src_dict)

        def _parse_value_name(data: object) -> None | str | Unset:
            if data is None:
                return data
            if isinstance(data, Unset):
                return data
            return cast(None | str | Unset, data)

        value_name = _parse_value_name(d.pop("value_name", UNSET))

        tensor_change = cls(
            value_name=value_name,
        )

        return tensor_change
