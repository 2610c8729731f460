"""Numbers that stand for no value, in tables and arrays alike."""

import numpy as np

from ._numbers import read_number
from ._reading import Array, Reading
from ._words import counted

# What loggers and programs write while they have nothing to report.
_STAND_INS = {0, -1, -127, -32768, 32767, 65535} | {
    sign * nines for sign in (1, -1) for nines in (99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 99999)
}
# Values that are looked at, spread over the file, and the fewest distinct ones that show a spread.
_SAMPLE, _FEWEST = 100_000, 10
# A stand-in lies this many standard deviations beyond all other values.
_FAR = 2


def declared_numbers(values: Array, reading: Reading) -> Array:
    """Which values the no_value option names."""
    found = np.zeros(values.shape, bool)
    for word in reading.options.no_value or ():
        if (number := read_number(word)) is not None:
            found |= values == number
            with np.errstate(over="ignore"):
                found |= values == float(np.float32(number))  # as an array of single precision holds it
    return found


def note_stand_ins(values: Array, reading: Reading) -> None:
    """Point out a 0 or a -9999 that lies far from all other values."""
    sample = values[:: len(values) // _SAMPLE + 1]
    sample = sample[np.isfinite(sample)]
    distinct = np.unique(sample)
    if len(distinct) <= _FEWEST:
        return
    for end, neighbour in (distinct[:2].tolist(), distinct[:-3:-1].tolist()):
        with np.errstate(over="ignore", invalid="ignore"):
            far = end in _STAND_INS and abs(end - neighbour) > _FAR * sample[sample != end].std()
        if far:
            reading.note(
                f"The number {end:g} stands in {counted(int((values == end).sum()), 'cell')}, "
                f"far from all other values. If it says that there is no value, give no_value={end:g}."
            )
