from typing import Literal

ModelFormat = Literal["ktensor", "npz"]

MODEL_FORMAT_VALUES: set[ModelFormat] = {
    "ktensor",
    "npz",
}


def check_model_format(value: str) -> ModelFormat:
    if value in MODEL_FORMAT_VALUES:
        return value
    raise TypeError(f"Unexpected value {value!r}. Expected one of {MODEL_FORMAT_VALUES!r}")
