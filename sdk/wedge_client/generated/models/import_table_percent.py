from typing import Literal

ImportTablePercent = Literal["fraction", "points"]

IMPORT_TABLE_PERCENT_VALUES: set[ImportTablePercent] = {
    "fraction",
    "points",
}


def check_import_table_percent(value: str) -> ImportTablePercent:
    if value in IMPORT_TABLE_PERCENT_VALUES:
        return value
    raise TypeError(f"Unexpected value {value!r}. Expected one of {IMPORT_TABLE_PERCENT_VALUES!r}")
