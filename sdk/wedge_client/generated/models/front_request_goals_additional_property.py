from typing import Literal

FrontRequestGoalsAdditionalProperty = Literal["max", "min"]

FRONT_REQUEST_GOALS_ADDITIONAL_PROPERTY_VALUES: set[FrontRequestGoalsAdditionalProperty] = {
    "max",
    "min",
}


def check_front_request_goals_additional_property(value: str) -> FrontRequestGoalsAdditionalProperty:
    if value in FRONT_REQUEST_GOALS_ADDITIONAL_PROPERTY_VALUES:
        return value
    raise TypeError(f"Unexpected value {value!r}. Expected one of {FRONT_REQUEST_GOALS_ADDITIONAL_PROPERTY_VALUES!r}")
