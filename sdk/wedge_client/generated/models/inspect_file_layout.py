from typing import Literal

InspectFileLayout = Literal["long", "wide"]

INSPECT_FILE_LAYOUT_VALUES: set[InspectFileLayout] = {
    "long",
    "wide",
}


def check_inspect_file_layout(value: str) -> InspectFileLayout:
    if value in INSPECT_FILE_LAYOUT_VALUES:
        return value
    raise TypeError(f"Unexpected value {value!r}. Expected one of {INSPECT_FILE_LAYOUT_VALUES!r}")
