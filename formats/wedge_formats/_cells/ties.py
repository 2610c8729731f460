"""Axes that are tied: one follows from another, or some pairs of their labels never occur."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations

import numpy as np
import polars as pl

from wedge_core import InvalidInputError, LimitError

from .._labels import Axis
from .._reading import Array, Reading
from .._words import quote

# Cells that are searched for a tie. All rows must then bear it out.
_SAMPLE = 100_000
# Pairs of labels that can be tabulated.
_MAX_PAIRS = 4_000_000
# Independent axes look tied once in e to this power, about a million times.
_SURPRISE = 14
# Most of the absent pairs must be beyond chance, or the rules would forbid cells that were merely not drawn.
_BEYOND_CHANCE = 4


def find_ties(axes: Sequence[Axis], cells: Array, reading: Reading) -> list[dict[int, list[int]]]:
    """Refuse or note the ties among these cells, with or without values. Returns the rules that the user asked for."""
    tied, rules = reading.options.tied, []
    if tied == "keep":
        return []
    drawn = cells if len(cells) <= _SAMPLE else cells[np.random.default_rng(0).integers(len(cells), size=_SAMPLE)]
    sample = pl.from_numpy(drawn, orient="row").unique().to_numpy()
    counts = [np.bincount(sample[:, mode], minlength=axis.size) for mode, axis in enumerate(axes)]
    for axis in axes:
        if axis.size == len(cells) > 2 * _SURPRISE:
            reading.note(f"Each label of {quote(axis.name)} is in one row only, so nothing links it with the others.")
    for first, second in combinations(range(len(axes)), 2):
        follower = next(
            (
                (lead, led)
                for lead, led in ((first, second), (second, first))
                if _follows(lead, led, counts, sample, cells)
            ),
            None,
        )
        if follower and tied is None:
            lead, led = (quote(axes[mode].name) for mode in follower)
            raise InvalidInputError(
                f"{led} follows from {lead}: each label of {lead} occurs with one label of {led} only, so the other "
                f"pairs could not be predicted. Leave {led} out of axis_columns, or give tied=forbid to forbid those "
                "pairs, or tied=keep if they are still to be measured."
            )
        if axes[first].size * axes[second].size > _MAX_PAIRS:
            if follower:
                raise LimitError(
                    f"{quote(axes[follower[1]].name)} has too many pairs to forbid. Leave it out of axis_columns."
                )
        elif follower or _has_gaps(first, second, counts, sample):
            absent = _absent(first, second, counts, cells)
            if absent.any():
                _note(axes[first], axes[second], absent, reading)
                rules += _rules(first, second, absent) if tied else []
    if tied and not rules:
        reading.note("Nothing was forbidden: no pairs of labels are absent beyond chance.")
    return rules


def _follows(lead: int, led: int, counts: Sequence[Array], sample: Array, cells: Array) -> bool:
    # Each further cell of a label has the same partner by chance with the probability that two cells share one.
    chance = ((counts[led] / len(sample)) ** 2).sum()
    if (len(sample) - np.count_nonzero(counts[lead])) * -math.log(chance) < _SURPRISE:
        return False
    partner = np.zeros(len(counts[lead]), cells.dtype)
    for own in (sample, cells):
        partner[own[:, lead]] = own[:, led]
        if (partner[own[:, lead]] != own[:, led]).any():
            return False
    return True


def _has_gaps(first: int, second: int, counts: Sequence[Array], sample: Array) -> bool:
    absent = int(_absent(first, second, counts, sample).sum())
    expected = max(float(np.exp(-np.outer(counts[first], counts[second] / len(sample))).sum()), 1e-300)
    # Chernoff's bound on the tail of a Poisson count.
    return absent > _BEYOND_CHANCE * expected and absent * (math.log(absent / expected) - 1) + expected > _SURPRISE


def _absent(first: int, second: int, counts: Sequence[Array], cells: Array) -> Array:
    absent = np.ones((len(counts[first]), len(counts[second])), bool)
    absent[cells[:, first], cells[:, second]] = False
    return absent


def _note(first: Axis, second: Axis, absent: Array, reading: Reading) -> None:
    row, column = np.argwhere(absent)[0].tolist()
    example = f"{quote(str(first.labels_at([row])[0]))} with {quote(str(second.labels_at([column])[0]))}"
    fate = "They are forbidden." if reading.options.tied else "If they cannot exist, give tied=forbid."
    reading.note(
        f"{absent.sum():,} of the {absent.size:,} pairs of {quote(first.name)} and {quote(second.name)} never occur, "
        f"such as {example}. {fate}"
    )


def _rules(first: int, second: int, absent: Array) -> list[dict[int, list[int]]]:
    """One rule for all labels that lack the same partners."""
    alike: dict[bytes, list[int]] = defaultdict(list)
    for row in np.flatnonzero(absent.any(axis=1)).tolist():
        alike[absent[row].tobytes()].append(row)
    return [{first: rows, second: np.flatnonzero(absent[rows[0]]).tolist()} for rows in alike.values()]
