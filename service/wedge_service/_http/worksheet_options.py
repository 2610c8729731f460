"""The query parameters that lay a plan out as a worksheet."""

import csv
import re
from collections.abc import Sequence
from typing import Annotated

import numpy as np
from fastapi import Query
from numpy.typing import NDArray

from wedge_core import InvalidInputError
from wedge_formats import Axis, experiment_axes, quote

# The wells of the largest plate.
_MOST_REPLICATES = 384

Plate = Annotated[
    int | None,
    Query(description="Deal the rows out to plates of 24, 96 or 384 wells. They read back with their plate as group."),
]
Replicates = Annotated[int, Query(ge=1, le=_MOST_REPLICATES, description="The rows for each experiment.")]
Controls = Annotated[
    list[str] | None,
    Query(
        description="An experiment that every plate repeats, as a row of CSV: a label for each axis but that of "
        "targets, or an index where an axis has no labels. Repeat it for several.",
        examples=[["XPhos,12"]],
    ),
]
ControlReplicates = Annotated[int, Query(ge=1, le=_MOST_REPLICATES, description="Each control's wells on a plate.")]


def read_controls(controls: Sequence[str], axes: Sequence[Axis]) -> NDArray[np.int64]:
    """Their indices, without the axis of targets."""
    others = experiment_axes(axes)
    cells = np.empty((len(controls), len(others)), np.int64)
    for number, text in enumerate(controls):
        place = f"controls[{number}]"
        try:
            labels = next(csv.reader([text], skipinitialspace=True))
        except csv.Error:
            labels = []
        if len(labels) != len(others):
            raise InvalidInputError(
                f"{place}: {quote(text)} is not an experiment. Give a label for each of "
                f"{', '.join(quote(axis.name) for axis in others)}, with commas between them."
            )
        cells[number] = [_index(axis, label, place) for axis, label in zip(others, labels, strict=True)]
    return cells


def _index(axis: Axis, text: str, place: str) -> int:
    is_index = axis.labels is None and re.fullmatch(r"[0-9]{1,18}", text.strip()) and int(text) < axis.size
    return int(text) if is_index else axis.index(text, place)
