from typing import Literal

UploadObservationsCensored = Literal["half", "limit", "skip"]

UPLOAD_OBSERVATIONS_CENSORED_VALUES: set[UploadObservationsCensored] = {
    "half",
    "limit",
    "skip",
}


def check_upload_observations_censored(value: str) -> UploadObservationsCensored:
    if value in UPLOAD_OBSERVATIONS_CENSORED_VALUES:
        return value
    raise TypeError(f"Unexpected value {value!r}. Expected one of {UPLOAD_OBSERVATIONS_CENSORED_VALUES!r}")
