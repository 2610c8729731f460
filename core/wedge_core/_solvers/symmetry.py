"""Making a small dense array symmetric."""

from .._types import Floats


def symmetrised(array: Floats) -> Floats:
    """The mean over all orders of the axes, in order² steps rather than order! of them."""
    for last in range(1, array.ndim):
        array = sum((array.swapaxes(axis, last) for axis in range(last)), array) / (last + 1)
    return array
