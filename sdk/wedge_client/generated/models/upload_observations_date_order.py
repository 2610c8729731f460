from typing import Literal

UploadObservationsDateOrder = Literal["dmy", "mdy"]

UPLOAD_OBSERVATIONS_DATE_ORDER_VALUES: set[UploadObservationsDateOrder] = {
    "dmy",
    "mdy",
}


def check_upload_observations_date_order(value: str) -> UploadObservationsDateOrder:
    if value in UPLOAD_OBSERVATIONS_DATE_ORDER_VALUES:
        return value
    raise TypeError(f"Unexpected value {value!r}. Expected one of {UPLOAD_OBSERVATIONS_DATE_ORDER_VALUES!r}")
