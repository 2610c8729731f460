from typing import Literal

ListEntriesStage = Literal["uniform", "wedge"]

LIST_ENTRIES_STAGE_VALUES: set[ListEntriesStage] = {
    "uniform",
    "wedge",
}


def check_list_entries_stage(value: str) -> ListEntriesStage:
    if value in LIST_ENTRIES_STAGE_VALUES:
        return value
    raise TypeError(f"Unexpected value {value!r}. Expected one of {LIST_ENTRIES_STAGE_VALUES!r}")
