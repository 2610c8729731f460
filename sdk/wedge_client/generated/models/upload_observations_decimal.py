from typing import Literal

UploadObservationsDecimal = Literal["comma", "point"]

UPLOAD_OBSERVATIONS_DECIMAL_VALUES: set[UploadObservationsDecimal] = {
    "comma",
    "point",
}


def check_upload_observations_decimal(value: str) -> UploadObservationsDecimal:
    if value in UPLOAD_OBSERVATIONS_DECIMAL_VALUES:
        return value
    raise TypeError(f"Unexpected value {value!r}. Expected one of {UPLOAD_OBSERVATIONS_DECIMAL_VALUES!r}")
