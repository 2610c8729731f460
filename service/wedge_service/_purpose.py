"""What a plan is for: the labels that it keeps to, and what its search looks for."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

from wedge_core import InvalidInputError
from wedge_formats import Axis, quote
from wedge_store import Tensor

from ._axes import axis_number
from ._context import Context
from ._rules import describe_rules, read_labels
from ._schemas.plans import PlanRequest
from ._targets import by_target


@dataclass(frozen=True)
class Purpose:
    """Axes and labels go by their numbers, and targets by their names."""

    only: dict[int, tuple[int, ...]]
    without: dict[int, tuple[int, ...]]
    across: int | None
    goal: str | None
    goals: dict[Any, Any] | None
    require: dict[Any, Any] | None

    @classmethod
    def read(cls, request: PlanRequest, axes: Sequence[Axis]) -> Self:
        has_plain_goal = request.design == "optimize" and request.goals is None
        return cls(
            only=read_labels(request.only or {}, axes, "only"),
            without=read_labels(request.without or {}, axes, "without"),
            across=None if request.across is None else axis_number(axes, request.across, "across"),
            goal=(request.goal or "max") if has_plain_goal else None,
            goals=None if request.goals is None else by_target(axes, request.goals, "goals"),
            require=None if request.require is None else by_target(axes, request.require, "require"),
        )

    def allowed(self, axes: Sequence[Axis]) -> dict[int, Any]:
        """For each axis that `only` or `without` names, the indices that both leave."""
        allowed: dict[int, Any] = dict(self.only)
        for number, left_out in self.without.items():
            allowed[number] = sorted(set(allowed.get(number, range(axes[number].size))) - set(left_out))
            if not allowed[number]:
                among = " among those of only" if number in self.only else ""
                raise InvalidInputError(
                    f"without leaves no label of axis {quote(axes[number].name)}{among}, and so no cell. Leave one."
                )
        return allowed

    def describe(self, axes: Sequence[Axis]) -> dict[str, Any]:
        """The fields of a plan's answer, which are stored in its details."""
        only, without = describe_rules((self.only, self.without), axes)
        across = None if self.across is None else axes[self.across].name
        return vars(self) | {"only": only or None, "without": without or None, "across": across}


def searched_goal(context: Context, tensor: Tensor) -> str | None:
    """The goal of the newest plan, if that searches for the best single cell. A job then says what is left to gain."""
    for plan in context.store.plans.list(tensor, page_size=1, newest_first=True).items:
        if plan.details.get("across") is None and not any(axis.targets for axis in tensor.axes):
            return plan.details.get("goal")
    return None
