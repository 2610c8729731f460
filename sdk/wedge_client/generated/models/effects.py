from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeVar

from attrs import define as _attrs_define
from attrs import field as _attrs_field

if TYPE_CHECKING:
    from ..models.axis_effect import AxisEffect
    from ..models.pair_effect import PairEffect


T = TypeVar("T", bound="Effects")


@_attrs_define
class Effects:
    """Sobol indices of the predictions over all cells.

    Attributes:
        axes (list[AxisEffect]):
        pairs (list[PairEffect]):
    """

    axes: list[AxisEffect]
    pairs: list[PairEffect]
    additional_properties: dict[str, Any] = _attrs_field(init=False, factory=dict)

    def to_dict(self) -> dict[str, Any]:
        axes = []
        for axes_item_data in self.axes:
            axes_item = axes_item_data.to_dict()
            axes.append(axes_item)

        pairs = []
        for pairs_item_data in self.pairs:
            pairs_item = pairs_item_data.to_dict()
            pairs.append(pairs_item)

        field_dict: dict[str, Any] = {}
        field_dict.update(self.additional_properties)
        field_dict.update(
            {
                "axes": axes,
                "pairs": pairs,
            }
        )

        return field_dict

    @classmethod
    def from_dict(cls: type[T], src_dict: Mapping[str, Any]) -> T:
        from ..models.axis_effect import AxisEffect  # noqa: PLC0415
        from ..models.pair_effect import PairEffect  # noqa: PLC0415

        d = dict(src_dict)
        axes = []
        _axes = d.pop("axes")
        for axes_item_data in _axes:
            axes_item = AxisEffect.from_dict(axes_item_data)

            axes.append(axes_item)

        pairs = []
        _pairs = d.pop("pairs")
        for pairs_item_data in _pairs:
            pairs_item = PairEffect.from_dict(pairs_item_data)

            pairs.append(pairs_item)

        effects = cls(
            axes=axes,
            pairs=pairs,
        )

        effects.additional_properties = d
        return effects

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
