from typing import Literal

JobRequestScale = Literal["linear", "log"]

JOB_REQUEST_SCALE_VALUES: set[JobRequestScale] = {
    "linear",
    "log",
}


def check_job_request_scale(value: str) -> JobRequestScale:
    if value in JOB_REQUEST_SCALE_VALUES:
        return value
    raise TypeError(f"Unexpected value {value!r}. Expected one of {JOB_REQUEST_SCALE_VALUES!r}")
