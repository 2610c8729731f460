"""These names live in `wedge_formats`."""

from wedge_formats import (
    ARRAY_READERS,
    MODEL_WRITERS,
    TABLES,
    TENSOR_FORMATS,
    Account,
    Content,
    Measured,
    Missing,
    Options,
    Reading,
    read_cells,
    read_observations,
    read_tensor,
    write_cells,
    write_slice,
)

__all__ = [
    "ARRAY_READERS",
    "MODEL_WRITERS",
    "TABLES",
    "TENSOR_FORMATS",
    "Account",
    "Content",
    "Measured",
    "Missing",
    "Options",
    "Reading",
    "read_cells",
    "read_observations",
    "read_tensor",
    "write_cells",
    "write_slice",
]
