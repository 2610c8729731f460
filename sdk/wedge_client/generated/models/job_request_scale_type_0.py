from typing import Literal

JobRequestScaleType0 = Literal["linear", "log"]

JOB_REQUEST_SCALE_TYPE_0_VALUES: set[JobRequestScaleType0] = {
    "linear",
    "log",
}


def check_job_request_scale_type_0(value: str) -> JobRequestScaleType0:
    if value in JOB_REQUEST_SCALE_TYPE_0_VALUES:
        return value
    raise TypeError(f"Unexpected value {value!r}. Expected one of {JOB_REQUEST_SCALE_TYPE_0_VALUES!r}")
