from typing import Literal

InspectFileTied = Literal["forbid", "keep"]

INSPECT_FILE_TIED_VALUES: set[InspectFileTied] = {
    "forbid",
    "keep",
}


def check_inspect_file_tied(value: str) -> InspectFileTied:
    if value in INSPECT_FILE_TIED_VALUES:
        return value
    raise TypeError(f"Unexpected value {value!r}. Expected one of {INSPECT_FILE_TIED_VALUES!r}")
