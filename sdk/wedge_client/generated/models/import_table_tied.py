from typing import Literal

ImportTableTied = Literal["forbid", "keep"]

IMPORT_TABLE_TIED_VALUES: set[ImportTableTied] = {
    "forbid",
    "keep",
}


def check_import_table_tied(value: str) -> ImportTableTied:
    if value in IMPORT_TABLE_TIED_VALUES:
        return value
    raise TypeError(f"Unexpected value {value!r}. Expected one of {IMPORT_TABLE_TIED_VALUES!r}")
