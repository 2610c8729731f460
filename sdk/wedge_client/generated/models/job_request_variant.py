from typing import Literal

JobRequestVariant = Literal["paper", "robust"]

JOB_REQUEST_VARIANT_VALUES: set[JobRequestVariant] = {
    "paper",
    "robust",
}


def check_job_request_variant(value: str) -> JobRequestVariant:
    if value in JOB_REQUEST_VARIANT_VALUES:
        return value
    raise TypeError(f"Unexpected value {value!r}. Expected one of {JOB_REQUEST_VARIANT_VALUES!r}")
