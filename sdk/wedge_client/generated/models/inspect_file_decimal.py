from typing import Literal

InspectFileDecimal = Literal["comma", "point"]

INSPECT_FILE_DECIMAL_VALUES: set[InspectFileDecimal] = {
    "comma",
    "point",
}


def check_inspect_file_decimal(value: str) -> InspectFileDecimal:
    if value in INSPECT_FILE_DECIMAL_VALUES:
        return value
    raise TypeError(f"Unexpected value {value!r}. Expected one of {INSPECT_FILE_DECIMAL_VALUES!r}")
