"""Sizes of numbers whose squares may lie outside floating point."""

import numpy as np

from .._types import Floats


def standard_deviation(numbers: Floats) -> float:
    peak = float(np.abs(numbers).max()) or 1.0
    return peak * float(np.std(numbers / peak))
