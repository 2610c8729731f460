from typing import Literal

ImportTableLayout = Literal["long", "wide"]

IMPORT_TABLE_LAYOUT_VALUES: set[ImportTableLayout] = {
    "long",
    "wide",
}


def check_import_table_layout(value: str) -> ImportTableLayout:
    if value in IMPORT_TABLE_LAYOUT_VALUES:
        return value
    raise TypeError(f"Unexpected value {value!r}. Expected one of {IMPORT_TABLE_LAYOUT_VALUES!r}")
