from typing import Literal

InspectFileCensored = Literal["half", "limit", "skip"]

INSPECT_FILE_CENSORED_VALUES: set[InspectFileCensored] = {
    "half",
    "limit",
    "skip",
}


def check_inspect_file_censored(value: str) -> InspectFileCensored:
    if value in INSPECT_FILE_CENSORED_VALUES:
        return value
    raise TypeError(f"Unexpected value {value!r}. Expected one of {INSPECT_FILE_CENSORED_VALUES!r}")
