from typing import Literal

UploadObservationsEmptyCells = Literal["label", "refuse", "skip"]

UPLOAD_OBSERVATIONS_EMPTY_CELLS_VALUES: set[UploadObservationsEmptyCells] = {
    "label",
    "refuse",
    "skip",
}


def check_upload_observations_empty_cells(value: str) -> UploadObservationsEmptyCells:
    if value in UPLOAD_OBSERVATIONS_EMPTY_CELLS_VALUES:
        return value
    raise TypeError(f"Unexpected value {value!r}. Expected one of {UPLOAD_OBSERVATIONS_EMPTY_CELLS_VALUES!r}")
