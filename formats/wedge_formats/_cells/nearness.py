"""Labels that nearly coincide, such as 300.0 and 300.2 beside 310.0, and the option that joins them."""

import unicodedata
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from wedge_core import InvalidInputError

from .._labels import Axis
from .._numbers import read_number
from .._reading import Reading
from .._spellings import TIME, magnitude
from .._words import name_key, nearest, quote

# Numbers nearly coincide if the next ones are this many times further away than they are from each other,
_APART = 4
# and if they differ by no more than this share of their size. 0.001 and 0.01 do not, however far away 1 is.
_SHARE = 0.05
# For moments, that is this many seconds.
_SECONDS = 600
# 300.2 - 300.0 is a little more than 0.2.
_SLACK = 1 + 1e-9


def joined_axes(axes: Sequence[Axis], reading: Reading) -> dict[int, float | None]:
    """The axes that the join option names, each with its distance if one is given."""
    modes, joined = {name_key(axis.name): mode for mode, axis in enumerate(axes)}, {}
    for text in reading.options.join or ():
        name, _, number = (text, "", "") if name_key(text) in modes or "=" not in text else text.rpartition("=")
        if name_key(name) not in modes:
            closest = nearest(name, [axis.name for axis in axes])
            raise InvalidInputError(f"The join option names no axis in {quote(text)}. The nearest is {quote(closest)}.")
        distance = read_number(number) if name != text else None
        if name != text and (distance is None or distance < 0):
            raise InvalidInputError(f"The join option takes AXIS or AXIS=DISTANCE, such as 0.5, not {quote(text)}.")
        joined[modes[name_key(name)]] = distance
    return joined


def near_groups(labels: Sequence[str], senses: Sequence[Hashable | None], distance: float | None) -> list[list[int]]:
    """The positions of the labels that nearly coincide. Words do if they differ in case, width, spaces or a dot."""
    scales: dict[str, list[tuple[float, int]]] = defaultdict(list)
    words: dict[str, list[int]] = defaultdict(list)
    for position, (label, sense) in enumerate(zip(labels, senses, strict=True)):
        if (size := magnitude(sense)) is None:
            words[unicodedata.normalize("NFKC", label).casefold().replace(" ", "").rstrip(".")].append(position)
        else:
            scales[size[0]].append((size[1], position))
    if len(units := set(scales) - {""}) == 1 and TIME not in units:  # 80 beside 80 °C
        scales[""] += scales.pop(units.pop())
    groups = list(words.values())
    for scale, members in scales.items():
        numbers, positions = zip(*sorted(members), strict=True)
        runs = _clusters(numbers, scale == TIME) if distance is None else _within(numbers, distance)
        groups += [list(positions[start:stop]) for start, stop in runs]
    return [group for group in groups if len(group) > 1]


def _within(numbers: Sequence[float], distance: float) -> Iterator[tuple[int, int]]:
    edges = [0, *(np.flatnonzero(np.diff(numbers) > distance * _SLACK) + 1).tolist(), len(numbers)]
    for start, stop in pairwise(edges):
        if numbers[stop - 1] - numbers[start] > 2 * distance * _SLACK:
            raise InvalidInputError(
                f"Steps of at most {distance:g} would join all from {numbers[start]:g} to {numbers[stop - 1]:g}. "
                "Give the join option a smaller distance."
            )
        yield start, stop


def _clusters(numbers: Sequence[float], timed: bool) -> Iterator[tuple[int, int]]:
    """The widest runs of sorted numbers that lie close together, and far from the rest."""
    gaps = [np.inf, *(later - earlier for earlier, later in pairwise(numbers)), np.inf]
    runs: list[tuple[int, int]] = []
    # Each run whose own gaps are smaller than the two around it comes up once, the inner ones first.
    edges = [0]
    for stop in range(1, len(gaps)):
        while len(edges) > 1 and gaps[edges[-1]] <= gaps[stop]:
            edges.pop()
            start = edges[-1]
            low, high, room = numbers[start], numbers[stop - 1], min(gaps[start], gaps[stop])
            small = high - low <= (_SECONDS if timed else _SHARE * max(-low, high)) or (low <= 0 <= high and not timed)
            if high == low or (small and _APART * (high - low) <= room * _SLACK < np.inf):
                while runs and runs[-1][0] >= start:
                    runs.pop()
                runs.append((start, stop))
        edges.append(stop)
    # Alone, 0 and 0.001 are the start of a series of doses.
    return iter([] if len(runs) == 1 and numbers[runs[0][0]] == 0 < numbers[runs[0][1] - 1] else runs)
