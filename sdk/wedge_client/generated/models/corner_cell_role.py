from typing import Literal

CornerCellRole = Literal["empty", "label", "left_out", "value"]

CORNER_CELL_ROLE_VALUES: set[CornerCellRole] = {
    "empty",
    "label",
    "left_out",
    "value",
}


def check_corner_cell_role(value: str) -> CornerCellRole:
    if value in CORNER_CELL_ROLE_VALUES:
        return value
    raise TypeError(f"Unexpected value {value!r}. Expected one of {CORNER_CELL_ROLE_VALUES!r}")
