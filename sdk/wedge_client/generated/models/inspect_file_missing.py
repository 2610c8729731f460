from typing import Literal

InspectFileMissing = Literal["refuse", "skip", "unmeasurable"]

INSPECT_FILE_MISSING_VALUES: set[InspectFileMissing] = {
    "refuse",
    "skip",
    "unmeasurable",
}


def check_inspect_file_missing(value: str) -> InspectFileMissing:
    if value in INSPECT_FILE_MISSING_VALUES:
        return value
    raise TypeError(f"Unexpected value {value!r}. Expected one of {INSPECT_FILE_MISSING_VALUES!r}")
