from typing import Literal

UploadObservationsMissing = Literal["refuse", "skip", "unmeasurable"]

UPLOAD_OBSERVATIONS_MISSING_VALUES: set[UploadObservationsMissing] = {
    "refuse",
    "skip",
    "unmeasurable",
}


def check_upload_observations_missing(value: str) -> UploadObservationsMissing:
    if value in UPLOAD_OBSERVATIONS_MISSING_VALUES:
        return value
    raise TypeError(f"Unexpected value {value!r}. Expected one of {UPLOAD_OBSERVATIONS_MISSING_VALUES!r}")
