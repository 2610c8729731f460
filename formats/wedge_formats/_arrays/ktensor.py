"""The Tensor Toolbox's text format for a CP model."""

import io
from collections.abc import Sequence

import polars as pl

import wedge_core
from wedge_core import InvalidInputError

from .._labels import Axis


def write_model(model: "wedge_core.Model", axes: Sequence[Axis], compact: bool) -> bytes:
    """Every number has the digits that give it back exactly. The format has no place for names or labels."""
    if not isinstance(model, wedge_core.CPModel):
        raise InvalidInputError(f"A ktensor file holds a CP model, but this job's is {model.kind}. Give format=npz.")
    if compact:
        raise InvalidInputError("A ktensor file holds every row. Give format=npz for compact factors.")
    file = io.BytesIO()
    head: list[Sequence[object]] = [["ktensor"], [len(model.shape)], model.shape, [model.rank], model.weights.tolist()]
    file.write("".join(" ".join(map(str, line)) + "\n" for line in head).encode())
    for factor in model.factors:
        file.write(f"matrix\n2\n{len(factor)} {model.rank}\n".encode())
        pl.from_numpy(factor, orient="row").write_csv(file, include_header=False, separator=" ")
    return file.getvalue()
