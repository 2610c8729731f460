from typing import Literal

PredictFileMissing = Literal["refuse", "skip", "unmeasurable"]

PREDICT_FILE_MISSING_VALUES: set[PredictFileMissing] = {
    "refuse",
    "skip",
    "unmeasurable",
}


def check_predict_file_missing(value: str) -> PredictFileMissing:
    if value in PREDICT_FILE_MISSING_VALUES:
        return value
    raise TypeError(f"Unexpected value {value!r}. Expected one of {PREDICT_FILE_MISSING_VALUES!r}")
