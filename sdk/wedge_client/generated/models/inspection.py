from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeVar, cast

from attrs import define as _attrs_define
from attrs import field as _attrs_field

if TYPE_CHECKING:
    from ..models.corner_cell import CornerCell
    from ..models.inspected_axis import InspectedAxis
    from ..models.left_out import LeftOut


T = TypeVar("T", bound="Inspection")


@_attrs_define
class Inspection:
    """The tensor that a file would make, and what became of its numbers.

    Attributes:
        shape (list[int]): Empty if no axes were named and the proposed ones do not fit. `notes` then says why.
        axes (list[InspectedAxis]):
        count (int): The distinct cells that have a value.
        repeated (int): Those that have several.
        notes (list[str]):
        left_out (list[LeftOut]): Every number that became neither a value nor a label.
        corner (list[list[CornerCell]]): The top left of the table, row by row. An array has none.
        axis_candidates (list[str]): The headers that could name an axis.
        axis_columns (list[str] | None): The option as it was given, or as it was proposed.
        value_column (None | str): Likewise.
        layout (None | str): Likewise.
    """

    shape: list[int]
    axes: list[InspectedAxis]
    count: int
    repeated: int
    notes: list[str]
    left_out: list[LeftOut]
    corner: list[list[CornerCell]]
    axis_candidates: list[str]
    axis_columns: list[str] | None
    value_column: None | str
    layout: None | str
    additional_properties: dict[str, Any] = _attrs_field(init=False, factory=dict)

    def to_dict(self) -> dict[str, Any]:
        shape = self.shape

        axes = []
        for axes_item_data in self.axes:
            axes_item = axes_item_data.to_dict()
            axes.append(axes_item)

        count = self.count

        repeated = self.repeated

        notes = self.notes

        left_out = []
        for left_out_item_data in self.left_out:
            left_out_item = left_out_item_data.to_dict()
            left_out.append(left_out_item)

        corner = []
        for corner_item_data in self.corner:
            corner_item = []
            for corner_item_item_data in corner_item_data:
                corner_item_item = corner_item_item_data.to_dict()
                corner_item.append(corner_item_item)

            corner.append(corner_item)

        axis_candidates = self.axis_candidates

        axis_columns: list[str] | None
        if isinstance(self.axis_columns, list):
            axis_columns = self.axis_columns

        else:
            axis_columns = self.axis_columns

        value_column: None | str
        value_column = self.value_column

        layout: None | str
        layout = self.layout

        field_dict: dict[str, Any] = {}
        field_dict.update(self.additional_properties)
        field_dict.update(
            {
                "shape": shape,
                "axes": axes,
                "count": count,
                "repeated": repeated,
                "notes": notes,
                "left_out": left_out,
                "corner": corner,
                "axis_candidates": axis_candidates,
                "axis_columns": axis_columns,
                "value_column": value_column,
                "layout": layout,
            }
        )

        return field_dict

    @classmethod
    def from_dict(cls: type[T], src_dict: Mapping[str, Any]) -> T:
        from ..models.corner_cell import CornerCell  # noqa: PLC0415
        from ..models.inspected_axis import InspectedAxis  # noqa: PLC0415
        from ..models.left_out import LeftOut  # noqa: PLC0415

        d = dict(src_dict)
        shape = cast(list[int], d.pop("shape"))

        axes = []
        _axes = d.pop("axes")
        for axes_item_data in _axes:
            axes_item = InspectedAxis.from_dict(axes_item_data)

            axes.append(axes_item)

        count = d.pop("count")

        repeated = d.pop("repeated")

        notes = cast(list[str], d.pop("notes"))

        left_out = []
        _left_out = d.pop("left_out")
        for left_out_item_data in _left_out:
            left_out_item = LeftOut.from_dict(left_out_item_data)

            left_out.append(left_out_item)

        corner = []
        _corner = d.pop("corner")
        for corner_item_data in _corner:
            corner_item = []
            _corner_item = corner_item_data
            for corner_item_item_data in _corner_item:
                corner_item_item = CornerCell.from_dict(corner_item_item_data)

                corner_item.append(corner_item_item)

            corner.append(corner_item)

        axis_candidates = cast(list[str], d.pop("axis_candidates"))

        def _parse_axis_columns(data: object) -> list[str] | None:
            if data is None:
                return data
            try:
                if not isinstance(data, list):
                    raise TypeError()
                axis_columns_type_0 = cast(list[str], data)

                return axis_columns_type_0
            except (TypeError, ValueError, AttributeError, KeyError):
                pass
            return cast(list[str] | None, data)

        axis_columns = _parse_axis_columns(d.pop("axis_columns"))

        def _parse_value_column(data: object) -> None | str:
            if data is None:
                return data
            return cast(None | str, data)

        value_column = _parse_value_column(d.pop("value_column"))

        def _parse_layout(data: object) -> None | str:
            if data is None:
                return data
            return cast(None | str, data)

        layout = _parse_layout(d.pop("layout"))

        inspection = cls(
            shape=shape,
            axes=axes,
            count=count,
            repeated=repeated,
            notes=notes,
            left_out=left_out,
            corner=corner,
            axis_candidates=axis_candidates,
            axis_columns=axis_columns,
            value_column=value_column,
            layout=layout,
        )

        inspection.additional_properties = d
        return inspection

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
