"""The one word on a result."""

from enum import StrEnum

EXACT_ERROR = 1e-6


class Verdict(StrEnum):
    """How far to trust the predictions."""

    EXACT = "exact"
    APPROXIMATE = "approximate"
    UNDETERMINED = "undetermined"
