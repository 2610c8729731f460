"""JSON that can be large: bodies read into NumPy arrays, and answers written from them."""

from ._answer import Items, array_answer, cell_fields, written_size
from ._cells import read_cells, read_errors, read_groups, read_points, read_values
from ._document import LongArray, parse_object

__all__ = [
    "Items",
    "LongArray",
    "array_answer",
    "cell_fields",
    "parse_object",
    "read_cells",
    "read_errors",
    "read_groups",
    "read_points",
    "read_values",
    "written_size",
]
