from typing import Literal

InspectFileDateOrder = Literal["dmy", "mdy"]

INSPECT_FILE_DATE_ORDER_VALUES: set[InspectFileDateOrder] = {
    "dmy",
    "mdy",
}


def check_inspect_file_date_order(value: str) -> InspectFileDateOrder:
    if value in INSPECT_FILE_DATE_ORDER_VALUES:
        return value
    raise TypeError(f"Unexpected value {value!r}. Expected one of {INSPECT_FILE_DATE_ORDER_VALUES!r}")
