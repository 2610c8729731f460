from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeVar, cast

from attrs import define as _attrs_define
from attrs import field as _attrs_field

T = TypeVar("T", bound="Progress")


@_attrs_define
class Progress:
    """How far a job has come.

    Attributes:
        stage (str): What the solver is doing, in a few words for people.
        fraction (float): Roughly the share done, from 0 to 1. Default: 0.0.
        rank (int):  Default: 0.
        sweeps (int): Passes over the observations so far. Default: 0.
        error (float | None): The relative error on the cells being fitted.
    """

    stage: str
    error: float | None
    fraction: float = 0.0
    rank: int = 0
    sweeps: int = 0
    additional_properties: dict[str, Any] = _attrs_field(init=False, factory=dict)

    def to_dict(self) -> dict[str, Any]:
        stage = self.stage

        fraction = self.fraction

        rank = self.rank

        sweeps = self.sweeps

        error: float | None
        error = self.error

        field_dict: dict[str, Any] = {}
        field_dict.update(self.additional_properties)
        field_dict.update(
            {
                "stage": stage,
                "fraction": fraction,
                "rank": rank,
                "sweeps": sweeps,
                "error": error,
            }
        )

        return field_dict

    @classmethod
    def from_dict(cls: type[T], src_dict: Mapping[str, Any]) -> T:
        d = dict(src_dict)
        stage = d.pop("stage")

        fraction = d.pop("fraction")

        rank = d.pop("rank")

        sweeps = d.pop("sweeps")

        def _parse_error(data: object) -> float | None:
            if data is None:
                return data
            return cast(float | None, data)

        error = _parse_error(d.pop("error"))

        progress = cls(
            stage=stage,
            fraction=fraction,
            rank=rank,
            sweeps=sweeps,
            error=error,
        )

        progress.additional_properties = d
        return progress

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
