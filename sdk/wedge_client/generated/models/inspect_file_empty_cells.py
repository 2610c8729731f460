from typing import Literal

InspectFileEmptyCells = Literal["label", "refuse", "skip"]

INSPECT_FILE_EMPTY_CELLS_VALUES: set[InspectFileEmptyCells] = {
    "label",
    "refuse",
    "skip",
}


def check_inspect_file_empty_cells(value: str) -> InspectFileEmptyCells:
    if value in INSPECT_FILE_EMPTY_CELLS_VALUES:
        return value
    raise TypeError(f"Unexpected value {value!r}. Expected one of {INSPECT_FILE_EMPTY_CELLS_VALUES!r}")
