"""The measured values that a filled table keeps."""

import numpy as np
import polars as pl

from ._reading import Array


def measured_means(cells: Array, indices: Array, values: Array, symmetric: bool, errors: Array | None = None) -> Array:
    """For each of `cells`, the mean of the `values` that were observed there, or NaN.

    Where all of a cell's values have standard `errors`, the mean is weighted by 1 / error².
    """
    wanted, known = (
        pl.from_numpy(np.sort(own, axis=1) if symmetric else own, orient="row").cast(pl.Int64)
        for own in (cells, indices)
    )
    known = known.with_columns(value=pl.Series(values, nan_to_null=True))
    value, error = pl.col("value"), pl.col("error")
    mean = value.mean()
    if errors is not None:
        known = known.with_columns(error=pl.Series(errors, nan_to_null=True)).drop_nulls("value")
        weight = (error.min() / error) ** 2  # relative to the best value, so that no square overflows
        mean = pl.when(error.null_count() == 0).then((weight * value).sum() / weight.sum()).otherwise(mean)
    means = known.group_by(wanted.columns).agg(value=mean)
    return wanted.join(means, on=wanted.columns, how="left", maintain_order="left")["value"].to_numpy()
