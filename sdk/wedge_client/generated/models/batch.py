from __future__ import annotations

import datetime
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeVar, cast

from attrs import define as _attrs_define
from attrs import field as _attrs_field

from ..types import UNSET, Unset

if TYPE_CHECKING:
    from ..models.left_out import LeftOut


T = TypeVar("T", bound="Batch")


@_attrs_define
class Batch:
    """Observations that were sent together. Deleting a batch withdraws them.

    Attributes:
        id (str):
        tensor_id (str):
        count (int): The values in the batch, replicates included and nulls not.
        unmeasurable_count (int): The nulls in the batch.
        index_base (int | None): For a file that holds indices: whether they were read as counting from 0 or from 1.
        encoding (None | str): For a text file: the encoding that it was read in.
        empty_rows (int): A file's rows that have no value yet. Default: 0.
        skipped_rows (int): A file's rows that were left out for another reason, which `notes` gives. Default: 0.
        notes (list[str]): What else was inferred about a file, and what deserves a look, in words.
        created_at (datetime.datetime):
        replace (bool): Whether the values supersede earlier ones for their cells. Default: False.
        conflict_count (int): The values that are far from an earlier one for their cell, and count as its replicates.
            `notes` names one. Default: 0.
        left_out (list[LeftOut] | Unset): The numbers of a file that were not read.
        repeated (int | Unset): The cells for which a file has several values. They count as replicates. Default: 0.
    """

    id: str
    tensor_id: str
    count: int
    unmeasurable_count: int
    index_base: int | None
    encoding: None | str
    notes: list[str]
    created_at: datetime.datetime
    empty_rows: int = 0
    skipped_rows: int = 0
    replace: bool = False
    conflict_count: int = 0
    left_out: list[LeftOut] | Unset = UNSET
    repeated: int | Unset = 0
    additional_properties: dict[str, Any] = _attrs_field(init=False, factory=dict)

    def to_dict(self) -> dict[str, Any]:
        id = self.id

        tensor_id = self.tensor_id

        count = self.count

        unmeasurable_count = self.unmeasurable_count

        index_base: int | None
        index_base = self.index_base

        encoding: None | str
        encoding = self.encoding

        empty_rows = self.empty_rows

        skipped_rows = self.skipped_rows

        notes = self.notes

        created_at = self.created_at.isoformat()

        replace = self.replace

        conflict_count = self.conflict_count

        left_out: list[dict[str, Any]] | Unset = UNSET
        if not isinstance(self.left_out, Unset):
            left_out = []
            for left_out_item_data in self.left_out:
                left_out_item = left_out_item_data.to_dict()
                left_out.append(left_out_item)

        repeated = self.repeated

        field_dict: dict[str, Any] = {}
        field_dict.update(self.additional_properties)
        field_dict.update(
            {
                "id": id,
                "tensor_id": tensor_id,
                "count": count,
                "unmeasurable_count": unmeasurable_count,
                "index_base": index_base,
                "encoding": encoding,
                "empty_rows": empty_rows,
                "skipped_rows": skipped_rows,
                "notes": notes,
                "created_at": created_at,
                "replace": replace,
                "conflict_count": conflict_count,
            }
        )
        if left_out is not UNSET:
            field_dict["left_out"] = left_out
        if repeated is not UNSET:
            field_dict["repeated"] = repeated

        return field_dict

    @classmethod
    def from_dict(cls: type[T], src_dict: Mapping[str, Any]) -> T:
        from ..models.left_out import LeftOut  # noqa: PLC0415

        d = dict(src_dict)
        id = d.pop("id")

        tensor_id = d.pop("tensor_id")

        count = d.pop("count")

        unmeasurable_count = d.pop("unmeasurable_count")

        def _parse_index_base(data: object) -> int | None:
            if data is None:
                return data
            return cast(int | None, data)

        index_base = _parse_index_base(d.pop("index_base"))

        def _parse_encoding(data: object) -> None | str:
            if data is None:
                return data
            return cast(None | str, data)

        encoding = _parse_encoding(d.pop("encoding"))

        empty_rows = d.pop("empty_rows")

        skipped_rows = d.pop("skipped_rows")

        notes = cast(list[str], d.pop("notes"))

        created_at = datetime.datetime.fromisoformat(d.pop("created_at"))

        replace = d.pop("replace")

        conflict_count = d.pop("conflict_count")

        _left_out = d.pop("left_out", UNSET)
        left_out: list[LeftOut] | Unset = UNSET
        if _left_out is not UNSET:
            left_out = []
            for left_out_item_data in _left_out:
                left_out_item = LeftOut.from_dict(left_out_item_data)

                left_out.append(left_out_item)

        repeated = d.pop("repeated", UNSET)

        batch = cls(
            id=id,
            tensor_id=tensor_id,
            count=count,
            unmeasurable_count=unmeasurable_count,
            index_base=index_base,
            encoding=encoding,
            empty_rows=empty_rows,
            skipped_rows=skipped_rows,
            notes=notes,
            created_at=created_at,
            replace=replace,
            conflict_count=conflict_count,
            left_out=left_out,
            repeated=repeated,
        )

        batch.additional_properties = d
        return batch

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
