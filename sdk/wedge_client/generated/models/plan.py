from __future__ import annotations

import datetime
from collections.abc import Mapping
from typing import Any, TypeVar, cast

from attrs import define as _attrs_define
from attrs import field as _attrs_field

from ..types import UNSET, Unset

T = TypeVar("T", bound="Plan")


@_attrs_define
class Plan:
    """A list of cells to measure.

    Attributes:
        id (str):
        tensor_id (str):
        design (str): The design that was used; never `auto`.
        seed (int):
        entry_count (int):
        wedge_count (int):
        width (int | None):
        reason (str): Why this design, width and budget. A plan of no cells says that none is left.
        created_at (datetime.datetime):
        pending_count (int | None | Unset): How many of its cells other plans had, without an answer, when it was made.
            Null for a plan of version 0.1.
    """

    id: str
    tensor_id: str
    design: str
    seed: int
    entry_count: int
    wedge_count: int
    width: int | None
    reason: str
    created_at: datetime.datetime
    pending_count: int | None | Unset = UNSET
    additional_properties: dict[str, Any] = _attrs_field(init=False, factory=dict)

    def to_dict(self) -> dict[str, Any]:
        id = self.id

        tensor_id = self.tensor_id

        design = self.design

        seed = self.seed

        entry_count = self.entry_count

        wedge_count = self.wedge_count

        width: int | None
        width = self.width

        reason = self.reason

        created_at = self.created_at.isoformat()

        pending_count: int | None | Unset
        if isinstance(self.pending_count, Unset):
            pending_count = UNSET
        else:
            pending_count = self.pending_count

        field_dict: dict[str, Any] = {}
        field_dict.update(self.additional_properties)
        field_dict.update(
            {
                "id": id,
                "tensor_id": tensor_id,
                "design": design,
                "seed": seed,
                "entry_count": entry_count,
                "wedge_count": wedge_count,
                "width": width,
                "reason": reason,
                "created_at": created_at,
            }
        )
        if pending_count is not UNSET:
            field_dict["pending_count"] = pending_count

        return field_dict

    @classmethod
    def from_dict(cls: type[T], src_dict: Mapping[str, Any]) -> T:
        d = dict(src_dict)
        id = d.pop("id")

        tensor_id = d.pop("tensor_id")

        design = d.pop("design")

        seed = d.pop("seed")

        entry_count = d.pop("entry_count")

        wedge_count = d.pop("wedge_count")

        def _parse_width(data: object) -> int | None:
            if data is None:
                return data
            return cast(int | None, data)

        width = _parse_width(d.pop("width"))

        reason = d.pop("reason")

        created_at = datetime.datetime.fromisoformat(d.pop("created_at"))

        def _parse_pending_count(data: object) -> int | None | Unset:
            if data is None:
                return data
            if isinstance(data, Unset):
                return data
            return cast(int | None | Unset, data)

        pending_count = _parse_pending_count(d.pop("pending_count", UNSET))

        plan = cls(
            id=id,
            tensor_id=tensor_id,
            design=design,
            seed=seed,
            entry_count=entry_count,
            wedge_count=wedge_count,
            width=width,
            reason=reason,
            created_at=created_at,
            pending_count=pending_count,
        )

        plan.additional_properties = d
        return plan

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
