from typing import Literal

ImportTableCensored = Literal["half", "limit", "skip"]

IMPORT_TABLE_CENSORED_VALUES: set[ImportTableCensored] = {
    "half",
    "limit",
    "skip",
}


def check_import_table_censored(value: str) -> ImportTableCensored:
    if value in IMPORT_TABLE_CENSORED_VALUES:
        return value
    raise TypeError(f"Unexpected value {value!r}. Expected one of {IMPORT_TABLE_CENSORED_VALUES!r}")
