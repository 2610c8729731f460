from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeVar, cast

from attrs import define as _attrs_define
from attrs import field as _attrs_field

from ..types import UNSET, Unset

if TYPE_CHECKING:
    from ..models.group_result import GroupResult
    from ..models.index_rmse import IndexRmse
    from ..models.target_result import TargetResult


T = TypeVar("T", bound="Result")


@_attrs_define
class Result:
    """What a job found, and how far to trust it.

    Attributes:
        method (str): The solver that ran, or that weighs most in a blend: never `auto`, and `als` for `bayes` on exact
            values.
        rank (int): The terms of the model. A blend can have hundreds; `components` has the few that are worth reading.
            For a
            train, the largest of its ranks.
        kind (str): The form of the model. `targets` is a model for each target.
        verdict (None | str): `exact`: the estimated error is below 1e-6. `undetermined`: not clearly better than
            predicting the mean, or too
            few cells to tell. Null for a subspace.
        estimated_error (float | None): ‖prediction − value‖ / ‖value − mean value‖, as expected on the unmeasured cells
            that get a prediction.
        reason (str): Why this method.
        advice (str): What to do next, in words. The next five fields say the same to programs.
        more_cells (int): How many more cells to measure.
        empty_rows (list[list[int]]): For each axis, the first few indices without an observation.
        empty_row_counts (list[int]): For each axis, how many indices have no observation.
        outliers (list[list[int]]): The first cells whose values look like gross errors.
        outlier_count (int):
        seconds (float): The time that the solver took.
        rmse (float | None | Unset): The estimated error in the values' own units. Null for a subspace, and for a job of
            version 0.1.
        predictable (float | None | Unset): The share of the unmeasured cells that get a prediction. Null where `rmse`
            is.
        noise (float | None | Unset): The standard deviation of one measurement, as the replicates show it. Null without
            any, and for a job of a
            release that did not estimate it.
        rmse_by_index (list[IndexRmse] | None | Unset): With `units_axis`: the error at each index of that axis, for at
            most 1,000 of them. Otherwise null.
        groups (list[GroupResult] | None | Unset): How each group of the observations reads. Predictions are for a
            typical group. Null without groups.
        targets (list[TargetResult] | None | Unset): Null unless an axis holds targets.
        forbidden_values (int | None | Unset): The measured values that rules left out of the fit. Null for a job of a
            release that did not count them.
    """

    method: str
    rank: int
    kind: str
    verdict: None | str
    estimated_error: float | None
    reason: str
    advice: str
    more_cells: int
    empty_rows: list[list[int]]
    empty_row_counts: list[int]
    outliers: list[list[int]]
    outlier_count: int
    seconds: float
    rmse: float | None | Unset = UNSET
    predictable: float | None | Unset = UNSET
    noise: float | None | Unset = UNSET
    rmse_by_index: list[IndexRmse] | None | Unset = UNSET
    groups: list[GroupResult] | None | Unset = UNSET
    targets: list[TargetResult] | None | Unset = UNSET
    forbidden_values: int | None | Unset = UNSET
    additional_properties: dict[str, Any] = _attrs_field(init=False, factory=dict)

    def to_dict(self) -> dict[str, Any]:
        method = self.method

        rank = self.rank

        kind = self.kind

        verdict: None | str
        verdict = self.verdict

        estimated_error: float | None
        estimated_error = self.estimated_error

        reason = self.reason

        advice = self.advice

        more_cells = self.more_cells

        empty_rows = []
        for empty_rows_item_data in self.empty_rows:
            empty_rows_item = empty_rows_item_data

            empty_rows.append(empty_rows_item)

        empty_row_counts = self.empty_row_counts

        outliers = []
        for outliers_item_data in self.outliers:
            outliers_item = outliers_item_data

            outliers.append(outliers_item)

        outlier_count = self.outlier_count

        seconds = self.seconds

        rmse: float | None | Unset
        if isinstance(self.rmse, Unset):
            rmse = UNSET
        else:
            rmse = self.rmse

        predictable: float | None | Unset
        if isinstance(self.predictable, Unset):
            predictable = UNSET
        else:
            predictable = self.predictable

        noise: float | None | Unset
        if isinstance(self.noise, Unset):
            noise = UNSET
        else:
            noise = self.noise

        rmse_by_index: list[dict[str, Any]] | None | Unset
        if isinstance(self.rmse_by_index, Unset):
            rmse_by_index = UNSET
        elif isinstance(self.rmse_by_index, list):
            rmse_by_index = []
            for rmse_by_index_type_0_item_data in self.rmse_by_index:
                rmse_by_index_type_0_item = rmse_by_index_type_0_item_data.to_dict()
                rmse_by_index.append(rmse_by_index_type_0_item)

        else:
            rmse_by_index = self.rmse_by_index

        groups: list[dict[str, Any]] | None | Unset
        if isinstance(self.groups, Unset):
            groups = UNSET
        elif isinstance(self.groups, list):
            groups = []
            for groups_type_0_item_data in self.groups:
                groups_type_0_item = groups_type_0_item_data.to_dict()
                groups.append(groups_type_0_item)

        else:
            groups = self.groups

        targets: list[dict[str, Any]] | None | Unset
        if isinstance(self.targets, Unset):
            targets = UNSET
        elif isinstance(self.targets, list):
            targets = []
            for targets_type_0_item_data in self.targets:
                targets_type_0_item = targets_type_0_item_data.to_dict()
                targets.append(targets_type_0_item)

        else:
            targets = self.targets

        forbidden_values: int | None | Unset
        if isinstance(self.forbidden_values, Unset):
            forbidden_values = UNSET
        else:
            forbidden_values = self.forbidden_values

        field_dict: dict[str, Any] = {}
        field_dict.update(self.additional_properties)
        field_dict.update(
            {
                "method": method,
                "rank": rank,
                "kind": kind,
                "verdict": verdict,
                "estimated_error": estimated_error,
                "reason": reason,
                "advice": advice,
                "more_cells": more_cells,
                "empty_rows": empty_rows,
                "empty_row_counts": empty_row_counts,
                "outliers": outliers,
                "outlier_count": outlier_count,
                "seconds": seconds,
            }
        )
        if rmse is not UNSET:
            field_dict["rmse"] = rmse
        if predictable is not UNSET:
            field_dict["predictable"] = predictable
        if noise is not UNSET:
            field_dict["noise"] = noise
        if rmse_by_index is not UNSET:
            field_dict["rmse_by_index"] = rmse_by_index
        if groups is not UNSET:
            field_dict["groups"] = groups
        if targets is not UNSET:
            field_dict["targets"] = targets
        if forbidden_values is not UNSET:
            field_dict["forbidden_values"] = forbidden_values

        return field_dict

    @classmethod
    def from_dict(cls: type[T], src_dict: Mapping[str, Any]) -> T:
        from ..models.group_result import GroupResult  # noqa: PLC0415
        from ..models.index_rmse import IndexRmse  # noqa: PLC0415
        from ..models.target_result import TargetResult  # noqa: PLC0415

        d = dict(src_dict)
        method = d.pop("method")

        rank = d.pop("rank")

        kind = d.pop("kind")

        def _parse_verdict(data: object) -> None | str:
            if data is None:
                return data
            return cast(None | str, data)

        verdict = _parse_verdict(d.pop("verdict"))

        def _parse_estimated_error(data: object) -> float | None:
            if data is None:
                return data
            return cast(float | None, data)

        estimated_error = _parse_estimated_error(d.pop("estimated_error"))

        reason = d.pop("reason")

        advice = d.pop("advice")

        more_cells = d.pop("more_cells")

        empty_rows = []
        _empty_rows = d.pop("empty_rows")
        for empty_rows_item_data in _empty_rows:
            empty_rows_item = cast(list[int], empty_rows_item_data)

            empty_rows.append(empty_rows_item)

        empty_row_counts = cast(list[int], d.pop("empty_row_counts"))

        outliers = []
        _outliers = d.pop("outliers")
        for outliers_item_data in _outliers:
            outliers_item = cast(list[int], outliers_item_data)

            outliers.append(outliers_item)

        outlier_count = d.pop("outlier_count")

        seconds = d.pop("seconds")

        def _parse_rmse(data: object) -> float | None | Unset:
            if data is None:
                return data
            if isinstance(data, Unset):
                return data
            return cast(float | None | Unset, data)

        rmse = _parse_rmse(d.pop("rmse", UNSET))

        def _parse_predictable(data: object) -> float | None | Unset:
            if data is None:
                return data
            if isinstance(data, Unset):
                return data
            return cast(float | None | Unset, data)

        predictable = _parse_predictable(d.pop("predictable", UNSET))

        def _parse_noise(data: object) -> float | None | Unset:
            if data is None:
                return data
            if isinstance(data, Unset):
                return data
            return cast(float | None | Unset, data)

        noise = _parse_noise(d.pop("noise", UNSET))

        def _parse_rmse_by_index(data: object) -> list[IndexRmse] | None | Unset:
            if data is None:
                return data
            if isinstance(data, Unset):
                return data
            try:
                if not isinstance(data, list):
                    raise TypeError()
                rmse_by_index_type_0 = []
                _rmse_by_index_type_0 = data
                for rmse_by_index_type_0_item_data in _rmse_by_index_type_0:
                    rmse_by_index_type_0_item = IndexRmse.from_dict(rmse_by_index_type_0_item_data)

                    rmse_by_index_type_0.append(rmse_by_index_type_0_item)

                return rmse_by_index_type_0
            except (TypeError, ValueError, AttributeError, KeyError):
                pass
            return cast(list[IndexRmse] | None | Unset, data)

        rmse_by_index = _parse_rmse_by_index(d.pop("rmse_by_index", UNSET))

        def _parse_groups(data: object) -> list[GroupResult] | None | Unset:
            if data is None:
                return data
            if isinstance(data, Unset):
                return data
            try:
                if not isinstance(data, list):
                    raise TypeError()
                groups_type_0 = []
                _groups_type_0 = data
                for groups_type_0_item_data in _groups_type_0:
                    groups_type_0_item = GroupResult.from_dict(groups_type_0_item_data)

                    groups_type_0.append(groups_type_0_item)

                return groups_type_0
            except (TypeError, ValueError, AttributeError, KeyError):
                pass
            return cast(list[GroupResult] | None | Unset, data)

        groups = _parse_groups(d.pop("groups", UNSET))

        def _parse_targets(data: object) -> list[TargetResult] | None | Unset:
            if data is None:
                return data
            if isinstance(data, Unset):
                return data
            try:
                if not isinstance(data, list):
                    raise TypeError()
                targets_type_0 = []
                _targets_type_0 = data
                for targets_type_0_item_data in _targets_type_0:
                    targets_type_0_item = TargetResult.from_dict(targets_type_0_item_data)

                    targets_type_0.append(targets_type_0_item)

                return targets_type_0
            except (TypeError, ValueError, AttributeError, KeyError):
                pass
            return cast(list[TargetResult] | None | Unset, data)

        targets = _parse_targets(d.pop("targets", UNSET))

        def _parse_forbidden_values(data: object) -> int | None | Unset:
            if data is None:
                return data
            if isinstance(data, Unset):
                return data
            return cast(int | None | Unset, data)

        forbidden_values = _parse_forbidden_values(d.pop("forbidden_values", UNSET))

        result = cls(
            method=method,
            rank=rank,
            kind=kind,
            verdict=verdict,
            estimated_error=estimated_error,
            reason=reason,
            advice=advice,
            more_cells=more_cells,
            empty_rows=empty_rows,
            empty_row_counts=empty_row_counts,
            outliers=outliers,
            outlier_count=outlier_count,
            seconds=seconds,
            rmse=rmse,
            predictable=predictable,
            noise=noise,
            rmse_by_index=rmse_by_index,
            groups=groups,
            targets=targets,
            forbidden_values=forbidden_values,
        )

        result.additional_properties = d
        return result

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
