"""The formats that each kind of file can have, from the tables in `wedge_formats`."""

from enum import StrEnum

from wedge_formats import MODEL_WRITERS, TABLES, TENSOR_FORMATS

TableFormat = StrEnum("TableFormat", [*TENSOR_FORMATS])  # type: ignore[misc]
ObservationFormat = StrEnum("ObservationFormat", [*TENSOR_FORMATS])  # type: ignore[misc]
CellFormat = StrEnum("CellFormat", [*TABLES, "npz"])  # type: ignore[misc]
SliceFormat = StrEnum("SliceFormat", [*TABLES, "npz", "npy"])  # type: ignore[misc]
ModelFormat = StrEnum("ModelFormat", [*MODEL_WRITERS])  # type: ignore[misc]
