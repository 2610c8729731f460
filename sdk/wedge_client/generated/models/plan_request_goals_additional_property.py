from typing import Literal

PlanRequestGoalsAdditionalProperty = Literal["max", "min"]

PLAN_REQUEST_GOALS_ADDITIONAL_PROPERTY_VALUES: set[PlanRequestGoalsAdditionalProperty] = {
    "max",
    "min",
}


def check_plan_request_goals_additional_property(value: str) -> PlanRequestGoalsAdditionalProperty:
    if value in PLAN_REQUEST_GOALS_ADDITIONAL_PROPERTY_VALUES:
        return value
    raise TypeError(f"Unexpected value {value!r}. Expected one of {PLAN_REQUEST_GOALS_ADDITIONAL_PROPERTY_VALUES!r}")
