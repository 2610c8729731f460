from typing import Literal

PredictFilePercent = Literal["fraction", "points"]

PREDICT_FILE_PERCENT_VALUES: set[PredictFilePercent] = {
    "fraction",
    "points",
}


def check_predict_file_percent(value: str) -> PredictFilePercent:
    if value in PREDICT_FILE_PERCENT_VALUES:
        return value
    raise TypeError(f"Unexpected value {value!r}. Expected one of {PREDICT_FILE_PERCENT_VALUES!r}")
