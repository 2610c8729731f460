from typing import Literal

JobRequestMethod = Literal["als", "auto", "bayes", "gd", "process", "spectral", "subspace", "train"]

JOB_REQUEST_METHOD_VALUES: set[JobRequestMethod] = {
    "als",
    "auto",
    "bayes",
    "gd",
    "process",
    "spectral",
    "subspace",
    "train",
}


def check_job_request_method(value: str) -> JobRequestMethod:
    if value in JOB_REQUEST_METHOD_VALUES:
        return value
    raise TypeError(f"Unexpected value {value!r}. Expected one of {JOB_REQUEST_METHOD_VALUES!r}")
