from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeVar

from attrs import define as _attrs_define
from attrs import field as _attrs_field

from ..types import UNSET, Unset

T = TypeVar("T", bound="Limits")


@_attrs_define
class Limits:
    """The limits in force. The setting `WEDGE_<NAME>` changes each.

    Attributes:
        max_body_bytes (int):
        max_file_bytes (int):
        max_unpacked_bytes (int):
        max_json_depth (int):
        max_order (int):
        max_axis_length (int):
        max_labels (int):
        max_rank (int):
        max_plan_entries (int):
        max_batch_entries (int):
        max_predict_entries (int):
        max_slice_cells (int):
        max_export_cells (int):
        max_job_memory_bytes (int):
        max_job_seconds (float):
        max_queued_jobs (int):
        max_requests_per_second (float):
        max_indices (int | Unset):  Default: 64000000.
        max_request_memory_bytes (int | Unset):  Default: 2147483648.
        max_heavy_requests (int | Unset):  Default: 2.
    """

    max_body_bytes: int
    max_file_bytes: int
    max_unpacked_bytes: int
    max_json_depth: int
    max_order: int
    max_axis_length: int
    max_labels: int
    max_rank: int
    max_plan_entries: int
    max_batch_entries: int
    max_predict_entries: int
    max_slice_cells: int
    max_export_cells: int
    max_job_memory_bytes: int
    max_job_seconds: float
    max_queued_jobs: int
    max_requests_per_second: float
    max_indices: int | Unset = 64000000
    max_request_memory_bytes: int | Unset = 2147483648
    max_heavy_requests: int | Unset = 2
    additional_properties: dict[str, Any] = _attrs_field(init=False, factory=dict)

    def to_dict(self) -> dict[str, Any]:
        max_body_bytes = self.max_body_bytes

        max_file_bytes = self.max_file_bytes

        max_unpacked_bytes = self.max_unpacked_bytes

        max_json_depth = self.max_json_depth

        max_order = self.max_order

        max_axis_length = self.max_axis_length

        max_labels = self.max_labels

        max_rank = self.max_rank

        max_plan_entries = self.max_plan_entries

        max_batch_entries = self.max_batch_entries

        max_predict_entries = self.max_predict_entries

        max_slice_cells = self.max_slice_cells

        max_export_cells = self.max_export_cells

        max_job_memory_bytes = self.max_job_memory_bytes

        max_job_seconds = self.max_job_seconds

        max_queued_jobs = self.max_queued_jobs

        max_requests_per_second = self.max_requests_per_second

        max_indices = self.max_indices

        max_request_memory_bytes = self.max_request_memory_bytes

        max_heavy_requests = self.max_heavy_requests

        field_dict: dict[str, Any] = {}
        field_dict.update(self.additional_properties)
        field_dict.update(
            {
                "max_body_bytes": max_body_bytes,
                "max_file_bytes": max_file_bytes,
                "max_unpacked_bytes": max_unpacked_bytes,
                "max_json_depth": max_json_depth,
                "max_order": max_order,
                "max_axis_length": max_axis_length,
                "max_labels": max_labels,
                "max_rank": max_rank,
                "max_plan_entries": max_plan_entries,
                "max_batch_entries": max_batch_entries,
                "max_predict_entries": max_predict_entries,
                "max_slice_cells": max_slice_cells,
                "max_export_cells": max_export_cells,
                "max_job_memory_bytes": max_job_memory_bytes,
                "max_job_seconds": max_job_seconds,
                "max_queued_jobs": max_queued_jobs,
                "max_requests_per_second": max_requests_per_second,
            }
        )
        if max_indices is not UNSET:
            field_dict["max_indices"] = max_indices
        if max_request_memory_bytes is not UNSET:
            field_dict["max_request_memory_bytes"] = max_request_memory_bytes
        if max_heavy_requests is not UNSET:
            field_dict["max_heavy_requests"] = max_heavy_requests

        return field_dict

    @classmethod
    def from_dict(cls: type[T], src_dict: Mapping[str, Any]) -> T:
        d = dict(src_dict)
        max_body_bytes = d.pop("max_body_bytes")

        max_file_bytes = d.pop("max_file_bytes")

        max_unpacked_bytes = d.pop("max_unpacked_bytes")

        max_json_depth = d.pop("max_json_depth")

        max_order = d.pop("max_order")

        max_axis_length = d.pop("max_axis_length")

        max_labels = d.pop("max_labels")

        max_rank = d.pop("max_rank")

        max_plan_entries = d.pop("max_plan_entries")

        max_batch_entries = d.pop("max_batch_entries")

        max_predict_entries = d.pop("max_predict_entries")

        max_slice_cells = d.pop("max_slice_cells")

        max_export_cells = d.pop("max_export_cells")

        max_job_memory_bytes = d.pop("max_job_memory_bytes")

        max_job_seconds = d.pop("max_job_seconds")

        max_queued_jobs = d.pop("max_queued_jobs")

        max_requests_per_second = d.pop("max_requests_per_second")

        max_indices = d.pop("max_indices", UNSET)

        max_request_memory_bytes = d.pop("max_request_memory_bytes", UNSET)

        max_heavy_requests = d.pop("max_heavy_requests", UNSET)

        limits = cls(
            max_body_bytes=max_body_bytes,
            max_file_bytes=max_file_bytes,
            max_unpacked_bytes=max_unpacked_bytes,
            max_json_depth=max_json_depth,
            max_order=max_order,
            max_axis_length=max_axis_length,
            max_labels=max_labels,
            max_rank=max_rank,
            max_plan_entries=max_plan_entries,
            max_batch_entries=max_batch_entries,
            max_predict_entries=max_predict_entries,
            max_slice_cells=max_slice_cells,
            max_export_cells=max_export_cells,
            max_job_memory_bytes=max_job_memory_bytes,
            max_job_seconds=max_job_seconds,
            max_queued_jobs=max_queued_jobs,
            max_requests_per_second=max_requests_per_second,
            max_indices=max_indices,
            max_request_memory_bytes=max_request_memory_bytes,
            max_heavy_requests=max_heavy_requests,
        )

        limits.additional_properties = d
        return limits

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
