from typing import Literal

PredictFileDecimal = Literal["comma", "point"]

PREDICT_FILE_DECIMAL_VALUES: set[PredictFileDecimal] = {
    "comma",
    "point",
}


def check_predict_file_decimal(value: str) -> PredictFileDecimal:
    if value in PREDICT_FILE_DECIMAL_VALUES:
        return value
    raise TypeError(f"Unexpected value {value!r}. Expected one of {PREDICT_FILE_DECIMAL_VALUES!r}")
