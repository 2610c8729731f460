from typing import Literal

GetBestGoal = Literal["max", "min"]

GET_BEST_GOAL_VALUES: set[GetBestGoal] = {
    "max",
    "min",
}


def check_get_best_goal(value: str) -> GetBestGoal:
    if value in GET_BEST_GOAL_VALUES:
        return value
    raise TypeError(f"Unexpected value {value!r}. Expected one of {GET_BEST_GOAL_VALUES!r}")
