"""Files to labelled cells, and back. Importing this package loads no numerics."""

from ._arrays.npz import write_result
from ._experiments import by_experiment, experiment_axes, target_headers, targets_axis
from ._files import (
    ARRAY_READERS,
    MODEL_WRITERS,
    TABLES,
    TENSOR_FORMATS,
    check_table_size,
    format_of,
    read_observations,
    read_query,
    read_rows,
    read_tensor,
    write_cells,
    write_layout,
    write_points,
    write_slice,
)
from ._inspection import Inspection, inspect_tensor
from ._labels import Axis, axes_of, check_axes, describe_axes, free_name, to_labels
from ._means import measured_means
from ._numbers import read_number
from ._predictions import point_predictions, predictions
from ._reading import (
    ERROR_HEADER,
    GROUP_HEADER,
    Account,
    Content,
    CornerCell,
    LeftOut,
    Measured,
    Missing,
    Options,
    Reading,
)
from ._selection import Selection, select_cells
from ._words import name_key, nearest, quote
from ._worksheets import PLATES, Worksheet
from ._zips import zip_files

__all__ = [
    "ARRAY_READERS",
    "ERROR_HEADER",
    "GROUP_HEADER",
    "MODEL_WRITERS",
    "PLATES",
    "TABLES",
    "TENSOR_FORMATS",
    "Account",
    "Axis",
    "Content",
    "CornerCell",
    "Inspection",
    "LeftOut",
    "Measured",
    "Missing",
    "Options",
    "Reading",
    "Selection",
    "Worksheet",
    "axes_of",
    "by_experiment",
    "check_axes",
    "check_table_size",
    "describe_axes",
    "experiment_axes",
    "format_of",
    "free_name",
    "inspect_tensor",
    "measured_means",
    "name_key",
    "nearest",
    "point_predictions",
    "predictions",
    "quote",
    "read_number",
    "read_observations",
    "read_query",
    "read_rows",
    "read_tensor",
    "select_cells",
    "target_headers",
    "targets_axis",
    "to_labels",
    "write_cells",
    "write_layout",
    "write_points",
    "write_result",
    "write_slice",
    "zip_files",
]
