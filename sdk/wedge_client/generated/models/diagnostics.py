from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeVar, cast

from attrs import define as _attrs_define
from attrs import field as _attrs_field

if TYPE_CHECKING:
    from ..models.axis_diagnostics import AxisDiagnostics


T = TypeVar("T", bound="Diagnostics")


@_attrs_define
class Diagnostics:
    """The evidence behind a job's verdict, thinned out for plotting.

    Attributes:
        held_out_values (list[float]):
        held_out_predictions (list[float]): What trial fits that did not see those values predicted.
        convergence (list[float | None]): The relative error on the fitted cells, as the work went on.
        axes (list[AxisDiagnostics]):
    """

    held_out_values: list[float]
    held_out_predictions: list[float]
    convergence: list[float | None]
    axes: list[AxisDiagnostics]
    additional_properties: dict[str, Any] = _attrs_field(init=False, factory=dict)

    def to_dict(self) -> dict[str, Any]:
        held_out_values = self.held_out_values

        held_out_predictions = self.held_out_predictions

        convergence = []
        for convergence_item_data in self.convergence:
            convergence_item: float | None
            convergence_item = convergence_item_data
            convergence.append(convergence_item)

        axes = []
        for axes_item_data in self.axes:
            axes_item = axes_item_data.to_dict()
            axes.append(axes_item)

        field_dict: dict[str, Any] = {}
        field_dict.update(self.additional_properties)
        field_dict.update(
            {
                "held_out_values": held_out_values,
                "held_out_predictions": held_out_predictions,
                "convergence": convergence,
                "axes": axes,
            }
        )

        return field_dict

    @classmethod
    def from_dict(cls: type[T], src_dict: Mapping[str, Any]) -> T:
        from ..models.axis_diagnostics import AxisDiagnostics  # noqa: PLC0415

        d = dict(src_dict)
        held_out_values = cast(list[float], d.pop("held_out_values"))

        held_out_predictions = cast(list[float], d.pop("held_out_predictions"))

        convergence = []
        _convergence = d.pop("convergence")
        for convergence_item_data in _convergence:

            def _parse_convergence_item(data: object) -> float | None:
                if data is None:
                    return data
                return cast(float | None, data)

            convergence_item = _parse_convergence_item(convergence_item_data)

            convergence.append(convergence_item)

        axes = []
        _axes = d.pop("axes")
        for axes_item_data in _axes:
            axes_item = AxisDiagnostics.from_dict(axes_item_data)

            axes.append(axes_item)

        diagnostics = cls(
            held_out_values=held_out_values,
            held_out_predictions=held_out_predictions,
            convergence=convergence,
            axes=axes,
        )

        diagnostics.additional_properties = d
        return diagnostics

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
