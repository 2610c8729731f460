from typing import Literal

PlanRequestDesign = Literal["adaptive", "auto", "bernoulli", "fiber", "optimize", "sobol", "uniform", "wedge"]

PLAN_REQUEST_DESIGN_VALUES: set[PlanRequestDesign] = {
    "adaptive",
    "auto",
    "bernoulli",
    "fiber",
    "optimize",
    "sobol",
    "uniform",
    "wedge",
}


def check_plan_request_design(value: str) -> PlanRequestDesign:
    if value in PLAN_REQUEST_DESIGN_VALUES:
        return value
    raise TypeError(f"Unexpected value {value!r}. Expected one of {PLAN_REQUEST_DESIGN_VALUES!r}")
