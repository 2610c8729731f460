"""The experiments that the drawing of the trade-off between targets shows, and their Pareto front."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

import wedge_core

from ._answer import GOALS
from ._evidence import plain
from ._subject import LEVEL, Cells, Subject, row_names

# About what a plot can show, and the cells that keep the page small however many targets there are.
_MOST_EXPERIMENTS, _MOST_CELLS = 4000, 16_000


def trade_off(subject: Subject) -> dict[str, Any] | None:
    """The data of `front.js`. Each of `values`, `lower`, `upper` and `measured` has a list for each target.

    `unmeasurable` has, for each target, the places of the experiments that gave no value.

    With goals, `front` has the places of the front's experiments. Without, the page finds the front of any two targets
    among the experiments that it holds.
    """
    names = subject.target_names
    if len(names) < 2:
        return None
    rows = [subject.result.model.rows[mode] for mode in subject.modes]
    most = max(min(_MOST_EXPERIMENTS, _MOST_CELLS // len(names)), 2)
    whole = math.prod(map(len, rows)) <= most
    proven, note, fronts = True, "", []
    try:
        if subject.goals:
            front = wedge_core.front(subject.result, subject.goals, subject.require, forbidden=subject.rules_of_result)
            proven, fronts = front.proven, [front.indices]
        elif not whole:  # A sample would miss the fronts that the page opens with.
            choices: Iterable[dict[str | int, str]] = ({0: first, 1: second} for first in GOALS for second in GOALS)
            fronts = [
                wedge_core.front(subject.result, own, forbidden=subject.rules_of_result).indices for own in choices
            ]
    except wedge_core.InvalidInputError as error:  # such as a `require` that nothing meets
        note = str(error)
    # Of a very long front, evenly spaced experiments.
    shown = [front[:: -(-len(front) // most) or 1] for front in fronts]
    others = _all(rows) if whole else _sample(subject, rows, most // 2)
    experiments, places = np.unique(np.concatenate([*shown, others]), axis=0, return_inverse=True)
    return {
        "targets": names,
        "logarithmic": subject.logarithmic_targets,
        "goals": list(subject.goal_by_index.items()),
        "require": [[subject.target_index(target), *limits] for target, limits in subject.require.items()],
        "front": places.ravel()[: sum(map(len, shown))].tolist() if subject.goals else None,
        "proven": bool(proven),
        "whole": whole,
        "note": note,
        "axes": [_labels(subject, mode, own) for mode, own in zip(subject.modes, experiments.T, strict=True)],
    } | _numbers(subject, experiments)


def _all(rows: Sequence[Cells]) -> Cells:
    places = np.unravel_index(np.arange(math.prod(map(len, rows))), [len(own) for own in rows])
    return np.stack([own[place] for own, place in zip(rows, places, strict=True)], axis=1)


def _sample(subject: Subject, rows: Sequence[Cells], count: int) -> Cells:
    """Half of them measured, if there are so many, and half drawn at random."""
    rng = np.random.default_rng(0)
    drawn = rng.choice(len(subject.indices), min(count // 2, len(subject.indices)), replace=False)
    measured = subject.indices[drawn].astype(np.int64)
    measured = measured[(measured < subject.result.model.shape).all(axis=1)][:, subject.modes]
    return np.concatenate([measured, np.stack([rng.choice(own, count - count // 2) for own in rows], axis=1)])


def _labels(subject: Subject, mode: int, indices: Cells) -> dict[str, Any]:
    rows, places = np.unique(indices, return_inverse=True)
    return {"name": subject.axes[mode].name, "names": row_names(subject.axes[mode], rows), "places": places.tolist()}


def _numbers(subject: Subject, experiments: Cells) -> dict[str, Any]:
    count, axis = len(subject.target_names), subject.result.targets_axis
    assert axis is not None
    cells = np.concatenate([np.insert(experiments, axis, target, axis=1) for target in range(count)])
    values = subject.result.model.predict(cells)
    values[wedge_core.Forbidden.check(subject.shape, subject.forbidden).holds(cells)] = np.nan
    lower, upper = subject.result.interval(cells, LEVEL)
    layers = {"values": values, "lower": lower, "upper": upper, "measured": subject.measured(cells)}
    failed = [np.flatnonzero(marks).tolist() for marks in subject.unmeasurable(cells).reshape(count, -1)]
    return {name: plain(layer.reshape(count, -1)) for name, layer in layers.items()} | {"unmeasurable": failed}
