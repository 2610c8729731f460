"""Each random step of a job draws from a stream of its own, so that a change to one step leaves the others alone."""

from enum import IntEnum

import numpy as np


class Stream(IntEnum):
    FITS = 0
    GAPS = 1
    STACKING = 2
    IDENTIFIABILITY = 3
    UNMEASURED = 4
    SUBSAMPLE = 5
    LEARNING_CURVE = 6
    COMPRESSION = 7
    COMPONENTS = 8
    SKELETON = 9
    PILOT = 10
    REFITS = 11
    OUTLIERS = 12
    FAILURES = 13
    SMOOTHNESS = 14


def generator(seed: int, stream: Stream, *keys: int) -> np.random.Generator:
    """A fresh generator. `keys` tell the several uses of one stream apart."""
    return np.random.default_rng([seed, stream, *keys])
