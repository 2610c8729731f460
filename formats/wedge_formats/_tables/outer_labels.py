"""Outer labels that are written once and hold for the rows below, as in a pivot table."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from .._reading import Array
from .._summaries import is_total

# With fewer empty cells than one in this many, labels were more likely forgotten.
_RAREST = 4


def written_once(columns: Sequence[pl.Series]) -> list[int]:
    """Which columns of labels, given from left to right, have each label only once under the labels to their left."""
    found, keys = [], []
    for number, texts in enumerate(columns[:-1]):
        empty = (texts == "").to_numpy()
        gaps = empty & (columns[-1] != "").to_numpy()
        keys.append(filled_down(texts).alias(str(number)))
        if gaps.sum() < 2 or empty[0] or _RAREST * gaps.sum() < len(gaps):
            continue
        written = pl.DataFrame(keys).filter(~empty)
        repeated = written.filter(written.is_duplicated())[str(number)].unique()
        if all(map(is_total, repeated)):
            found.append(number)
    return found


def filled_down(texts: pl.Series) -> pl.Series:
    return texts.replace("", None).forward_fill().fill_null("")


def last_written(written: Array) -> Array:
    """For each row, the last one up to it that has this flag."""
    return np.maximum.accumulate(np.where(written, np.arange(len(written)), 0))
