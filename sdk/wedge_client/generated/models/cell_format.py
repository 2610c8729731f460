from typing import Literal

CellFormat = Literal["csv", "npz", "parquet", "tsv", "xlsx"]

CELL_FORMAT_VALUES: set[CellFormat] = {
    "csv",
    "npz",
    "parquet",
    "tsv",
    "xlsx",
}


def check_cell_format(value: str) -> CellFormat:
    if value in CELL_FORMAT_VALUES:
        return value
    raise TypeError(f"Unexpected value {value!r}. Expected one of {CELL_FORMAT_VALUES!r}")
