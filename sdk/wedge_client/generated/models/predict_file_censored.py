from typing import Literal

PredictFileCensored = Literal["half", "limit", "skip"]

PREDICT_FILE_CENSORED_VALUES: set[PredictFileCensored] = {
    "half",
    "limit",
    "skip",
}


def check_predict_file_censored(value: str) -> PredictFileCensored:
    if value in PREDICT_FILE_CENSORED_VALUES:
        return value
    raise TypeError(f"Unexpected value {value!r}. Expected one of {PREDICT_FILE_CENSORED_VALUES!r}")
