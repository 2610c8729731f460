from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeVar

from attrs import define as _attrs_define

from ..types import UNSET, Unset

if TYPE_CHECKING:
    from ..models.front_request_goals import FrontRequestGoals
    from ..models.front_request_require import FrontRequestRequire


T = TypeVar("T", bound="FrontRequest")


@_attrs_define
class FrontRequest:
    """What is wanted of the targets.

    Attributes:
        goals (FrontRequestGoals): Whether to raise or to lower each of one or more targets.
        require (FrontRequestRequire | Unset): The lowest and highest acceptable prediction of some targets. Either end
            may be null.
        level (float | Unset): The probability that an interval holds a new measurement. Default: 0.9.
    """

    goals: FrontRequestGoals
    require: FrontRequestRequire | Unset = UNSET
    level: float | Unset = 0.9

    def to_dict(self) -> dict[str, Any]:
        goals = self.goals.to_dict()

        require: dict[str, Any] | Unset = UNSET
        if not isinstance(self.require, Unset):
            require = self.require.to_dict()

        level = self.level

        field_dict: dict[str, Any] = {}

        field_dict.update(
            {
                "goals": goals,
            }
        )
        if require is not UNSET:
            field_dict["require"] = require
        if level is not UNSET:
            field_dict["level"] = level

        return field_dict

    @classmethod
    def from_dict(cls: type[T], src_dict: Mapping[str, Any]) -> T:
        from ..models.front_request_goals import FrontRequestGoals  # noqa: PLC0415
        from ..models.front_request_require import FrontRequestRequire  # noqa: PLC0415

        d = dict(src_dict)
        goals = FrontRequestGoals.from_dict(d.pop("goals"))

        _require = d.pop("require", UNSET)
        require: FrontRequestRequire | Unset
        if isinstance(_require, Unset):
            require = UNSET
        else:
            require = FrontRequestRequire.from_dict(_require)

        level = d.pop("level", UNSET)

        front_request = cls(
            goals=goals,
            require=require,
            level=level,
        )

        return front_request
