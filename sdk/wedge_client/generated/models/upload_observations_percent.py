from typing import Literal

UploadObservationsPercent = Literal["fraction", "points"]

UPLOAD_OBSERVATIONS_PERCENT_VALUES: set[UploadObservationsPercent] = {
    "fraction",
    "points",
}


def check_upload_observations_percent(value: str) -> UploadObservationsPercent:
    if value in UPLOAD_OBSERVATIONS_PERCENT_VALUES:
        return value
    raise TypeError(f"Unexpected value {value!r}. Expected one of {UPLOAD_OBSERVATIONS_PERCENT_VALUES!r}")
