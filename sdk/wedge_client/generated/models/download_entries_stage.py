from typing import Literal

DownloadEntriesStage = Literal["uniform", "wedge"]

DOWNLOAD_ENTRIES_STAGE_VALUES: set[DownloadEntriesStage] = {
    "uniform",
    "wedge",
}


def check_download_entries_stage(value: str) -> DownloadEntriesStage:
    if value in DOWNLOAD_ENTRIES_STAGE_VALUES:
        return value
    raise TypeError(f"Unexpected value {value!r}. Expected one of {DOWNLOAD_ENTRIES_STAGE_VALUES!r}")
