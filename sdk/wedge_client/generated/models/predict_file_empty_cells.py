from typing import Literal

PredictFileEmptyCells = Literal["label", "refuse", "skip"]

PREDICT_FILE_EMPTY_CELLS_VALUES: set[PredictFileEmptyCells] = {
    "label",
    "refuse",
    "skip",
}


def check_predict_file_empty_cells(value: str) -> PredictFileEmptyCells:
    if value in PREDICT_FILE_EMPTY_CELLS_VALUES:
        return value
    raise TypeError(f"Unexpected value {value!r}. Expected one of {PREDICT_FILE_EMPTY_CELLS_VALUES!r}")
