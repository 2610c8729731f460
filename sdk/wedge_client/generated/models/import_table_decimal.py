from typing import Literal

ImportTableDecimal = Literal["comma", "point"]

IMPORT_TABLE_DECIMAL_VALUES: set[ImportTableDecimal] = {
    "comma",
    "point",
}


def check_import_table_decimal(value: str) -> ImportTableDecimal:
    if value in IMPORT_TABLE_DECIMAL_VALUES:
        return value
    raise TypeError(f"Unexpected value {value!r}. Expected one of {IMPORT_TABLE_DECIMAL_VALUES!r}")
