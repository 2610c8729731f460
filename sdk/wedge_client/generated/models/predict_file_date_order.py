from typing import Literal

PredictFileDateOrder = Literal["dmy", "mdy"]

PREDICT_FILE_DATE_ORDER_VALUES: set[PredictFileDateOrder] = {
    "dmy",
    "mdy",
}


def check_predict_file_date_order(value: str) -> PredictFileDateOrder:
    if value in PREDICT_FILE_DATE_ORDER_VALUES:
        return value
    raise TypeError(f"Unexpected value {value!r}. Expected one of {PREDICT_FILE_DATE_ORDER_VALUES!r}")
