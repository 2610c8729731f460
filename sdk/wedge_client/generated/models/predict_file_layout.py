from typing import Literal

PredictFileLayout = Literal["long", "wide"]

PREDICT_FILE_LAYOUT_VALUES: set[PredictFileLayout] = {
    "long",
    "wide",
}


def check_predict_file_layout(value: str) -> PredictFileLayout:
    if value in PREDICT_FILE_LAYOUT_VALUES:
        return value
    raise TypeError(f"Unexpected value {value!r}. Expected one of {PREDICT_FILE_LAYOUT_VALUES!r}")
