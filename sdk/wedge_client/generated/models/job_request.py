from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeVar, cast

from attrs import define as _attrs_define

from ..models.job_request_loss import JobRequestLoss, check_job_request_loss
from ..models.job_request_method import JobRequestMethod, check_job_request_method
from ..models.job_request_scale import JobRequestScale, check_job_request_scale
from ..models.job_request_variant import JobRequestVariant, check_job_request_variant
from ..types import UNSET, Unset

if TYPE_CHECKING:
    from ..models.job_request_bounds_type_1 import JobRequestBoundsType1
    from ..models.job_request_scale_type_1 import JobRequestScaleType1


T = TypeVar("T", bound="JobRequest")


@_attrs_define
class JobRequest:
    """How to complete a tensor. The empty body asks for the best result.

    Attributes:
        method (JobRequestMethod | Unset): `auto` chooses between, or blends, `als`, `bayes` and the Gaussian `process`,
            and with a continuous axis
            the tensor `train`. The other three are the paper's algorithms, and need a rank. Default: 'auto'.
        rank (int | None | Unset): The number of terms. Found if not given.
        mode (int | Unset): For `subspace`: the unfolding. Default: 0.
        variant (JobRequestVariant | Unset): `paper` is the estimator to the letter, and needs `plan_id`. Default:
            'robust'.
        plan_id (None | str | Unset): The `bernoulli` plan that was measured.
        nonnegative (bool | Unset): Keep the factors, and so the predictions, at or above zero. Default: False.
        loss (JobRequestLoss | Unset): `robust` discounts gross errors. `poisson` is for counts and `bernoulli` for 0 or
            1, and both predict means. Default: 'squared'.
        start_job_id (None | str | Unset): An earlier job of this tensor whose model to start from.
        seed (int | None | Unset): Drawn, and returned, if not given.
        bounds (JobRequestBoundsType1 | list[float | int | None] | None | Unset): The lowest and highest possible value.
            Predictions and intervals stay inside. Either end may be null.
            With targets, it may be a mapping by target.
        scale (JobRequestScale | JobRequestScaleType1 | Unset): `log`: values are positive, and errors are relative.
            With targets, it may be a mapping by target. Default: 'linear'.
        units_axis (int | None | str | Unset): An axis, by name or number, each index of which has its own units and
            offset, as with several assays.
    """

    method: JobRequestMethod | Unset = "auto"
    rank: int | None | Unset = UNSET
    mode: int | Unset = 0
    variant: JobRequestVariant | Unset = "robust"
    plan_id: None | str | Unset = UNSET
    nonnegative: bool | Unset = False
    loss: JobRequestLoss | Unset = "squared"
    start_job_id: None | str | Unset = UNSET
    seed: int | None | Unset = UNSET
    bounds: JobRequestBoundsType1 | list[float | int | None] | None | Unset = UNSET
    scale: JobRequestScale | JobRequestScaleType1 | Unset = "linear"
    units_axis: int | None | str | Unset = UNSET

    def to_dict(self) -> dict[str, Any]:
        from ..models.job_request_bounds_type_1 import JobRequestBoundsType1  # noqa: PLC0415

        method: str | Unset = UNSET
        if not isinstance(self.method, Unset):
            method = self.method

        rank: int | None | Unset
        if isinstance(self.rank, Unset):
            rank = UNSET
        else:
            rank = self.rank

        mode = self.mode

        variant: str | Unset = UNSET
        if not isinstance(self.variant, Unset):
            variant = self.variant

        plan_id: None | str | Unset
        if isinstance(self.plan_id, Unset):
            plan_id = UNSET
        else:
            plan_id = self.plan_id

        nonnegative = self.nonnegative

        loss: str | Unset = UNSET
        if not isinstance(self.loss, Unset):
            loss = self.loss

        start_job_id: None | str | Unset
        if isinstance(self.start_job_id, Unset):
            start_job_id = UNSET
        else:
            start_job_id = self.start_job_id

        seed: int | None | Unset
        if isinstance(self.seed, Unset):
            seed = UNSET
        else:
            seed = self.seed

        bounds: dict[str, Any] | list[float | int | None] | None | Unset
        if isinstance(self.bounds, Unset):
            bounds = UNSET
        elif isinstance(self.bounds, list):
            bounds = []
            for bounds_type_0_item_data in self.bounds:
                bounds_type_0_item: float | int | None
                bounds_type_0_item = bounds_type_0_item_data
                bounds.append(bounds_type_0_item)

        elif isinstance(self.bounds, JobRequestBoundsType1):
            bounds = self.bounds.to_dict()
        else:
            bounds = self.bounds

        scale: dict[str, Any] | str | Unset
        if isinstance(self.scale, Unset):
            scale = UNSET
        elif isinstance(self.scale, str):
            scale = self.scale
        else:
            scale = self.scale.to_dict()

        units_axis: int | None | str | Unset
        if isinstance(self.units_axis, Unset):
            units_axis = UNSET
        else:
            units_axis = self.units_axis

        field_dict: dict[str, Any] = {}

        field_dict.update({})
        if method is not UNSET:
            field_dict["method"] = method
        if rank is not UNSET:
            field_dict["rank"] = rank
        if mode is not UNSET:
            field_dict["mode"] = mode
        if variant is not UNSET:
            field_dict["variant"] = variant
        if plan_id is not UNSET:
            field_dict["plan_id"] = plan_id
        if nonnegative is not UNSET:
            field_dict["nonnegative"] = nonnegative
        if loss is not UNSET:
            field_dict["loss"] = loss
        if start_job_id is not UNSET:
            field_dict["start_job_id"] = start_job_id
        if seed is not UNSET:
            field_dict["seed"] = seed
        if bounds is not UNSET:
            field_dict["bounds"] = bounds
        if scale is not UNSET:
            field_dict["scale"] = scale
        if units_axis is not UNSET:
            field_dict["units_axis"] = units_axis

        return field_dict

    @classmethod
    def from_dict(cls: type[T], src_dict: Mapping[str, Any]) -> T:
        from ..models.job_request_bounds_type_1 import JobRequestBoundsType1  # noqa: PLC0415
        from ..models.job_request_scale_type_1 import JobRequestScaleType1  # noqa: PLC0415

        d = dict(src_dict)
        _method = d.pop("method", UNSET)
        method: JobRequestMethod | Unset
        if isinstance(_method, Unset):
            method = UNSET
        else:
            method = check_job_request_method(_method)

        def _parse_rank(data: object) -> int | None | Unset:
            if data is None:
                return data
            if isinstance(data, Unset):
                return data
            return cast(int | None | Unset, data)

        rank = _parse_rank(d.pop("rank", UNSET))

        mode = d.pop("mode", UNSET)

        _variant = d.pop("variant", UNSET)
        variant: JobRequestVariant | Unset
        if isinstance(_variant, Unset):
            variant = UNSET
        else:
            variant = check_job_request_variant(_variant)

        def _parse_plan_id(data: object) -> None | str | Unset:
            if data is None:
                return data
            if isinstance(data, Unset):
                return data
            return cast(None | str | Unset, data)

        plan_id = _parse_plan_id(d.pop("plan_id", UNSET))

        nonnegative = d.pop("nonnegative", UNSET)

        _loss = d.pop("loss", UNSET)
        loss: JobRequestLoss | Unset
        if isinstance(_loss, Unset):
            loss = UNSET
        else:
            loss = check_job_request_loss(_loss)

        def _parse_start_job_id(data: object) -> None | str | Unset:
            if data is None:
                return data
            if isinstance(data, Unset):
                return data
            return cast(None | str | Unset, data)

        start_job_id = _parse_start_job_id(d.pop("start_job_id", UNSET))

        def _parse_seed(data: object) -> int | None | Unset:
            if data is None:
                return data
            if isinstance(data, Unset):
                return data
            return cast(int | None | Unset, data)

        seed = _parse_seed(d.pop("seed", UNSET))

        def _parse_bounds(data: object) -> JobRequestBoundsType1 | list[float | int | None] | None | Unset:
            if data is None:
                return data
            if isinstance(data, Unset):
                return data
            try:
                if not isinstance(data, list):
                    raise TypeError()
                bounds_type_0 = []
                _bounds_type_0 = data
                for bounds_type_0_item_data in _bounds_type_0:

                    def _parse_bounds_type_0_item(data: object) -> float | int | None:
                        if data is None:
                            return data
                        return cast(float | int | None, data)

                    bounds_type_0_item = _parse_bounds_type_0_item(bounds_type_0_item_data)

                    bounds_type_0.append(bounds_type_0_item)

                return bounds_type_0
            except (TypeError, ValueError, AttributeError, KeyError):
                pass
            try:
                if not isinstance(data, dict):
                    raise TypeError()
                bounds_type_1 = JobRequestBoundsType1.from_dict(data)

                return bounds_type_1
            except (TypeError, ValueError, AttributeError, KeyError):
                pass
            return cast(JobRequestBoundsType1 | list[float | int | None] | None | Unset, data)

        bounds = _parse_bounds(d.pop("bounds", UNSET))

        def _parse_scale(data: object) -> JobRequestScale | JobRequestScaleType1 | Unset:
            if isinstance(data, Unset):
                return data
            try:
                if not isinstance(data, str):
                    raise TypeError()
                scale_type_0 = check_job_request_scale(data)

                return scale_type_0
            except (TypeError, ValueError, AttributeError, KeyError):
                pass
            if not isinstance(data, dict):
                raise TypeError()
            scale_type_1 = JobRequestScaleType1.from_dict(data)

            return scale_type_1

        scale = _parse_scale(d.pop("scale", UNSET))

        def _parse_units_axis(data: object) -> int | None | str | Unset:
            if data is None:
                return data
            if isinstance(data, Unset):
                return data
            return cast(int | None | str | Unset, data)

        units_axis = _parse_units_axis(d.pop("units_axis", UNSET))

        job_request = cls(
            method=method,
            rank=rank,
            mode=mode,
            variant=variant,
            plan_id=plan_id,
            nonnegative=nonnegative,
            loss=loss,
            start_job_id=start_job_id,
            seed=seed,
            bounds=bounds,
            scale=scale,
            units_axis=units_axis,
        )

        return job_request
