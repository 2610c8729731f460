"""The measured values that a filled table keeps."""

import numpy as np
import polars as pl

from ._reading import Array


def measured_means(cells: Array, indices: Array, values: Array, symmetric: bool) -> Array:
    """For each of `cells`, the mean of the `values` that were observed there, or NaN."""
    wanted, known = (
        pl.from_numpy(np.sort(own, axis=1) if symmetric else own, orient="row").cast(pl.Int64)
        for own in (cells, indices)
    )
    means = known.with_columns(value=pl.Series(values, nan_to_null=True)).group_by(wanted.columns).mean()
    return wanted.join(means, on=wanted.columns, how="left", maintain_order="left")["value"].to_numpy()
