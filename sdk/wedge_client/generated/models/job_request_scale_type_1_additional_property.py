from typing import Literal

JobRequestScaleType1AdditionalProperty = Literal["linear", "log"]

JOB_REQUEST_SCALE_TYPE_1_ADDITIONAL_PROPERTY_VALUES: set[JobRequestScaleType1AdditionalProperty] = {
    "linear",
    "log",
}


def check_job_request_scale_type_1_additional_property(value: str) -> JobRequestScaleType1AdditionalProperty:
    if value in JOB_REQUEST_SCALE_TYPE_1_ADDITIONAL_PROPERTY_VALUES:
        return value
    raise TypeError(
        f"Unexpected value {value!r}. Expected one of {JOB_REQUEST_SCALE_TYPE_1_ADDITIONAL_PROPERTY_VALUES!r}"
    )
