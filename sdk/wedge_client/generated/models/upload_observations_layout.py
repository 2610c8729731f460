from typing import Literal

UploadObservationsLayout = Literal["long", "wide"]

UPLOAD_OBSERVATIONS_LAYOUT_VALUES: set[UploadObservationsLayout] = {
    "long",
    "wide",
}


def check_upload_observations_layout(value: str) -> UploadObservationsLayout:
    if value in UPLOAD_OBSERVATIONS_LAYOUT_VALUES:
        return value
    raise TypeError(f"Unexpected value {value!r}. Expected one of {UPLOAD_OBSERVATIONS_LAYOUT_VALUES!r}")
