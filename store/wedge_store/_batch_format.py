"""Observations as the arrays of a batch's blob.

Every blob has ``indices`` and ``values``. ``errors`` is there if some row has one. If some row has a group,
``group_names`` is a list in JSON, and ``group_numbers`` has each row's place in it. Null stands for no group.
"""

import json
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wedge_store._records import Arrays, Observations

#: A name or None for each row.
Groups: TypeAlias = Sequence[str | None] | NDArray[Any]


def batch_to_arrays(
    shape: Sequence[int], indices: ArrayLike, values: ArrayLike, errors: ArrayLike | None, groups: Groups | None
) -> Arrays:
    values = np.asarray(values, np.float64)
    narrow = np.asarray(indices).astype(np.min_scalar_type(max(shape) - 1)).reshape(len(values), len(shape))
    arrays = {"indices": narrow, "values": values}
    if errors is not None:
        stated = np.where(np.isnan(values), np.nan, np.asarray(errors, np.float64))
        if not np.isnan(stated).all():
            arrays["errors"] = stated
    if groups is not None and any(groups):
        numbers = {name: number for number, name in enumerate(dict.fromkeys(groups))}
        arrays["group_names"] = np.frombuffer(json.dumps([name or None for name in numbers]).encode(), np.uint8)
        arrays["group_numbers"] = np.fromiter(map(numbers.get, groups), np.min_scalar_type(len(numbers)), len(values))
    return arrays


def batch_from_arrays(arrays: Arrays) -> Observations:
    """The indices stay in the narrow integers of storage."""
    groups = None
    if "group_names" in arrays:
        groups = np.array(json.loads(arrays["group_names"].tobytes()), object)[arrays["group_numbers"]]
    return Observations(arrays["indices"], arrays["values"], arrays.get("errors"), groups)
