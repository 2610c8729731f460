"""The formats that each kind of file can have, from the tables in `wedge_formats`."""

from enum import StrEnum

from wedge_formats import ARRAY_READERS, MODEL_WRITERS, TABLES, TENSOR_FORMATS

TableFormat = StrEnum("TableFormat", [*TENSOR_FORMATS])  # type: ignore[misc]
ObservationFormat = StrEnum("ObservationFormat", [*TABLES, *ARRAY_READERS])  # type: ignore[misc]
CellFormat = StrEnum("CellFormat", [*TABLES, "npz"])  # type: ignore[misc]
SliceFormat = StrEnum("SliceFormat", [*TABLES, "npz", "npy"])  # type: ignore[misc]
ModelFormat = StrEnum("ModelFormat", [*MODEL_WRITERS])  # type: ignore[misc]
