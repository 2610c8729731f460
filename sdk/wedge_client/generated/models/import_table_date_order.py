from typing import Literal

ImportTableDateOrder = Literal["dmy", "mdy"]

IMPORT_TABLE_DATE_ORDER_VALUES: set[ImportTableDateOrder] = {
    "dmy",
    "mdy",
}


def check_import_table_date_order(value: str) -> ImportTableDateOrder:
    if value in IMPORT_TABLE_DATE_ORDER_VALUES:
        return value
    raise TypeError(f"Unexpected value {value!r}. Expected one of {IMPORT_TABLE_DATE_ORDER_VALUES!r}")
