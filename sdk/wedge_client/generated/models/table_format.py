from typing import Literal

TableFormat = Literal["csv", "mat", "nc", "npy", "npz", "parquet", "sptensor", "tns", "tsv", "xlsx", "zip"]

TABLE_FORMAT_VALUES: set[TableFormat] = {
    "csv",
    "mat",
    "nc",
    "npy",
    "npz",
    "parquet",
    "sptensor",
    "tns",
    "tsv",
    "xlsx",
    "zip",
}


def check_table_format(value: str) -> TableFormat:
    if value in TABLE_FORMAT_VALUES:
        return value
    raise TypeError(f"Unexpected value {value!r}. Expected one of {TABLE_FORMAT_VALUES!r}")
