from typing import Literal

SliceFormat = Literal["csv", "npy", "npz", "parquet", "tsv", "xlsx"]

SLICE_FORMAT_VALUES: set[SliceFormat] = {
    "csv",
    "npy",
    "npz",
    "parquet",
    "tsv",
    "xlsx",
}


def check_slice_format(value: str) -> SliceFormat:
    if value in SLICE_FORMAT_VALUES:
        return value
    raise TypeError(f"Unexpected value {value!r}. Expected one of {SLICE_FORMAT_VALUES!r}")
