from typing import Literal

ObservationFormat = Literal["csv", "mat", "nc", "npy", "npz", "parquet", "sptensor", "tns", "tsv", "xlsx", "zip"]

OBSERVATION_FORMAT_VALUES: set[ObservationFormat] = {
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


def check_observation_format(value: str) -> ObservationFormat:
    if value in OBSERVATION_FORMAT_VALUES:
        return value
    raise TypeError(f"Unexpected value {value!r}. Expected one of {OBSERVATION_FORMAT_VALUES!r}")
