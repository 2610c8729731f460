"""The formats that each kind of file can have, from the tables in `_formats`."""

from enum import StrEnum

from wedge_formats import ARRAY_READERS, MODEL_WRITERS, TABLES

TableFormat = StrEnum("TableFormat", [*TABLES])  # type: ignore[misc]
ObservationFormat = StrEnum("ObservationFormat", [*TABLES, *ARRAY_READERS])  # type: ignore[misc]
CellFormat = StrEnum("CellFormat", [*TABLES, "npz"])  # type: ignore[misc]
SliceFormat = StrEnum("SliceFormat", [*TABLES, "npz", "npy"])  # type: ignore[misc]
ModelFormat = StrEnum("ModelFormat", [*MODEL_WRITERS])  # type: ignore[misc]
