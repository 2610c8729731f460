from __future__ import annotations

import datetime
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeVar, cast

from attrs import define as _attrs_define
from attrs import field as _attrs_field

from ..types import UNSET, Unset

if TYPE_CHECKING:
    from ..models.plan_goals_type_0 import PlanGoalsType0
    from ..models.plan_only_type_0 import PlanOnlyType0
    from ..models.plan_require_type_0 import PlanRequireType0
    from ..models.plan_without_type_0 import PlanWithoutType0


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
        goal (None | str | Unset): What an `optimize` plan without `goals` looks for. This and the next fields are null
            where not asked for.
        goals (None | PlanGoalsType0 | Unset):
        require (None | PlanRequireType0 | Unset):
        across (None | str | Unset): The name of that axis.
        only (None | PlanOnlyType0 | Unset):
        without (None | PlanWithoutType0 | Unset):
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
    goal: None | str | Unset = UNSET
    goals: None | PlanGoalsType0 | Unset = UNSET
    require: None | PlanRequireType0 | Unset = UNSET
    across: None | str | Unset = UNSET
    only: None | PlanOnlyType0 | Unset = UNSET
    without: None | PlanWithoutType0 | Unset = UNSET
    additional_properties: dict[str, Any] = _attrs_field(init=False, factory=dict)

    def to_dict(self) -> dict[str, Any]:
        from ..models.plan_goals_type_0 import PlanGoalsType0  # noqa: PLC0415
        from ..models.plan_only_type_0 import PlanOnlyType0  # noqa: PLC0415
        from ..models.plan_require_type_0 import PlanRequireType0  # noqa: PLC0415
        from ..models.plan_without_type_0 import PlanWithoutType0  # noqa: PLC0415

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

        goal: None | str | Unset
        if isinstance(self.goal, Unset):
            goal = UNSET
        else:
            goal = self.goal

        goals: dict[str, Any] | None | Unset
        if isinstance(self.goals, Unset):
            goals = UNSET
        elif isinstance(self.goals, PlanGoalsType0):
            goals = self.goals.to_dict()
        else:
            goals = self.goals

        require: dict[str, Any] | None | Unset
        if isinstance(self.require, Unset):
            require = UNSET
        elif isinstance(self.require, PlanRequireType0):
            require = self.require.to_dict()
        else:
            require = self.require

        across: None | str | Unset
        if isinstance(self.across, Unset):
            across = UNSET
        else:
            across = self.across

        only: dict[str, Any] | None | Unset
        if isinstance(self.only, Unset):
            only = UNSET
        elif isinstance(self.only, PlanOnlyType0):
            only = self.only.to_dict()
        else:
            only = self.only

        without: dict[str, Any] | None | Unset
        if isinstance(self.without, Unset):
            without = UNSET
        elif isinstance(self.without, PlanWithoutType0):
            without = self.without.to_dict()
        else:
            without = self.without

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
        if goal is not UNSET:
            field_dict["goal"] = goal
        if goals is not UNSET:
            field_dict["goals"] = goals
        if require is not UNSET:
            field_dict["require"] = require
        if across is not UNSET:
            field_dict["across"] = across
        if only is not UNSET:
            field_dict["only"] = only
        if without is not UNSET:
            field_dict["without"] = without

        return field_dict

    @classmethod
    def from_dict(cls: type[T], src_dict: Mapping[str, Any]) -> T:
        from ..models.plan_goals_type_0 import PlanGoalsType0  # noqa: PLC0415
        from ..models.plan_only_type_0 import PlanOnlyType0  # noqa: PLC0415
        from ..models.plan_require_type_0 import PlanRequireType0  # noqa: PLC0415
        from ..models.plan_without_type_0 import PlanWithoutType0  # noqa: PLC0415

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

        def _parse_goal(data: object) -> None | str | Unset:
            if data is None:
                return data
            if isinstance(data, Unset):
                return data
            return cast(None | str | Unset, data)

        goal = _parse_goal(d.pop("goal", UNSET))

        def _parse_goals(data: object) -> None | PlanGoalsType0 | Unset:
            if data is None:
                return data
            if isinstance(data, Unset):
                return data
            try:
                if not isinstance(data, dict):
                    raise TypeError()
                goals_type_0 = PlanGoalsType0.from_dict(data)

                return goals_type_0
            except (TypeError, ValueError, AttributeError, KeyError):
                pass
            return cast(None | PlanGoalsType0 | Unset, data)

        goals = _parse_goals(d.pop("goals", UNSET))

        def _parse_require(data: object) -> None | PlanRequireType0 | Unset:
            if data is None:
                return data
            if isinstance(data, Unset):
                return data
            try:
                if not isinstance(data, dict):
                    raise TypeError()
                require_type_0 = PlanRequireType0.from_dict(data)

                return require_type_0
            except (TypeError, ValueError, AttributeError, KeyError):
                pass
            return cast(None | PlanRequireType0 | Unset, data)

        require = _parse_require(d.pop("require", UNSET))

        def _parse_across(data: object) -> None | str | Unset:
            if data is None:
                return data
            if isinstance(data, Unset):
                return data
            return cast(None | str | Unset, data)

        across = _parse_across(d.pop("across", UNSET))

        def _parse_only(data: object) -> None | PlanOnlyType0 | Unset:
            if data is None:
                return data
            if isinstance(data, Unset):
                return data
            try:
                if not isinstance(data, dict):
                    raise TypeError()
                only_type_0 = PlanOnlyType0.from_dict(data)

                return only_type_0
            except (TypeError, ValueError, AttributeError, KeyError):
                pass
            return cast(None | PlanOnlyType0 | Unset, data)

        only = _parse_only(d.pop("only", UNSET))

        def _parse_without(data: object) -> None | PlanWithoutType0 | Unset:
            if data is None:
                return data
            if isinstance(data, Unset):
                return data
            try:
                if not isinstance(data, dict):
                    raise TypeError()
                without_type_0 = PlanWithoutType0.from_dict(data)

                return without_type_0
            except (TypeError, ValueError, AttributeError, KeyError):
                pass
            return cast(None | PlanWithoutType0 | Unset, data)

        without = _parse_without(d.pop("without", UNSET))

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
            goal=goal,
            goals=goals,
            require=require,
            across=across,
            only=only,
            without=without,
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
