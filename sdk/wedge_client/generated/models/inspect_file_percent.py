from typing import Literal

InspectFilePercent = Literal["fraction", "points"]

INSPECT_FILE_PERCENT_VALUES: set[InspectFilePercent] = {
    "fraction",
    "points",
}


def check_inspect_file_percent(value: str) -> InspectFilePercent:
    if value in INSPECT_FILE_PERCENT_VALUES:
        return value
    raise TypeError(f"Unexpected value {value!r}. Expected one of {INSPECT_FILE_PERCENT_VALUES!r}")
