"""The verdict on a result."""

from enum import StrEnum

#: A relative error below this counts as exact.
EXACT_ERROR = 1e-6


class Verdict(StrEnum):
    """How far to trust the predictions."""

    EXACT = "exact"
    APPROXIMATE = "approximate"
    UNDETERMINED = "undetermined"
