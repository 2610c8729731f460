from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeVar, cast

from attrs import define as _attrs_define
from attrs import field as _attrs_field

T = TypeVar("T", bound="Wedge")


@_attrs_define
class Wedge:
    """Two cells that differ only in axis `mode`.

    Attributes:
        mode (int):
        rows (list[int]): The two indices in axis `mode`.
        column (list[int]): The indices in the other axes, in order.
    """

    mode: int
    rows: list[int]
    column: list[int]
    additional_properties: dict[str, Any] = _attrs_field(init=False, factory=dict)

    def to_dict(self) -> dict[str, Any]:
        mode = self.mode

        rows = self.rows

        column = self.column

        field_dict: dict[str, Any] = {}
        field_dict.update(self.additional_properties)
        field_dict.update(
            {
                "mode": mode,
                "rows": rows,
                "column": column,
            }
        )

        return field_dict

    @classmethod
    def from_dict(cls: type[T], src_dict: Mapping[str, Any]) -> T:
        d = dict(src_dict)
        mode = d.pop("mode")

        rows = cast(list[int], d.pop("rows"))

        column = cast(list[int], d.pop("column"))

        wedge = cls(
            mode=mode,
            rows=rows,
            column=column,
        )

        wedge.additional_properties = d
        return wedge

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
