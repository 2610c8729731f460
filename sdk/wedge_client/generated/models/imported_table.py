from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeVar

from attrs import define as _attrs_define
from attrs import field as _attrs_field

if TYPE_CHECKING:
    from ..models.batch import Batch
    from ..models.tensor import Tensor


T = TypeVar("T", bound="ImportedTable")


@_attrs_define
class ImportedTable:
    """A tensor that was created from a file, and the file's values as its first batch.

    Attributes:
        tensor (Tensor): A table with several axes, some of whose cells are measured.
        batch (Batch): Observations that were sent together. Deleting a batch withdraws them.
    """

    tensor: Tensor
    batch: Batch
    additional_properties: dict[str, Any] = _attrs_field(init=False, factory=dict)

    def to_dict(self) -> dict[str, Any]:
        tensor = self.tensor.to_dict()

        batch = self.batch.to_dict()

        field_dict: dict[str, Any] = {}
        field_dict.update(self.additional_properties)
        field_dict.update(
            {
                "tensor": tensor,
                "batch": batch,
            }
        )

        return field_dict

    @classmethod
    def from_dict(cls: type[T], src_dict: Mapping[str, Any]) -> T:
        from ..models.batch import Batch  # noqa: PLC0415
        from ..models.tensor import Tensor  # noqa: PLC0415

        d = dict(src_dict)
        tensor = Tensor.from_dict(d.pop("tensor"))

        batch = Batch.from_dict(d.pop("batch"))

        imported_table = cls(
            tensor=tensor,
            batch=batch,
        )

        imported_table.additional_properties = d
        return imported_table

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
