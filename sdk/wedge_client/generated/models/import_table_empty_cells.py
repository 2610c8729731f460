from typing import Literal

ImportTableEmptyCells = Literal["label", "refuse", "skip"]

IMPORT_TABLE_EMPTY_CELLS_VALUES: set[ImportTableEmptyCells] = {
    "label",
    "refuse",
    "skip",
}


def check_import_table_empty_cells(value: str) -> ImportTableEmptyCells:
    if value in IMPORT_TABLE_EMPTY_CELLS_VALUES:
        return value
    raise TypeError(f"Unexpected value {value!r}. Expected one of {IMPORT_TABLE_EMPTY_CELLS_VALUES!r}")
