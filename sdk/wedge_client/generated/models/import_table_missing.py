from typing import Literal

ImportTableMissing = Literal["refuse", "skip", "unmeasurable"]

IMPORT_TABLE_MISSING_VALUES: set[ImportTableMissing] = {
    "refuse",
    "skip",
    "unmeasurable",
}


def check_import_table_missing(value: str) -> ImportTableMissing:
    if value in IMPORT_TABLE_MISSING_VALUES:
        return value
    raise TypeError(f"Unexpected value {value!r}. Expected one of {IMPORT_TABLE_MISSING_VALUES!r}")
