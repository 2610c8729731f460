from typing import Literal

PlanRequestGoal = Literal["max", "min"]

PLAN_REQUEST_GOAL_VALUES: set[PlanRequestGoal] = {
    "max",
    "min",
}


def check_plan_request_goal(value: str) -> PlanRequestGoal:
    if value in PLAN_REQUEST_GOAL_VALUES:
        return value
    raise TypeError(f"Unexpected value {value!r}. Expected one of {PLAN_REQUEST_GOAL_VALUES!r}")
