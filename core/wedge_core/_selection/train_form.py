"""Writing a predictor as one tensor train, the form in which a model of continuous axes is served."""

from collections.abc import Iterator

import numpy as np

from .._models.predictor import CPPredictor, Ensemble, Predictor, TrainPredictor
from .._models.train import train_values
from .._models.train_rounding import add_trains, round_train, sketch_cp
from .._runtime.random_streams import Stream
from .._solvers.task import Task
from .._types import Floats
from .cp_form import cp_form

# CP terms are sketched at each of these ranks in turn, until that is close enough on so many random cells.
_SKETCH_RANKS, _PROBES = (24, 64, 128), 500
# Numbers in one core of a sketch, at most.
_MAX_CORE_FLOATS = 4_000_000


def train_form(task: Task, model: Predictor, tolerance: float) -> TrainPredictor:
    """A train that is off by a mean square of about `tolerance`."""
    members = list(_members(model, 1.0))
    weights = [weight for weight, member in members if isinstance(member, TrainPredictor)]
    trains = [member.cores for _, member in members if isinstance(member, TrainPredictor)]
    if others := [(weight, member) for weight, member in members if not isinstance(member, TrainPredictor)]:
        rest = Ensemble(*zip(*others, strict=True))
        cp = rest.to_cp(tolerance / 2) or cp_form(task, rest, tolerance / 2)
        weights, trains = [*weights, 1.0], [*trains, _from_cp(task, cp, tolerance / 2)]
    return TrainPredictor(round_train(add_trains(weights, trains), tolerance / 2))


def _members(model: Predictor, weight: float) -> Iterator[tuple[float, Predictor]]:
    if isinstance(model, Ensemble):
        for share, member in zip(model.weights, model.members, strict=True):
            yield from _members(member, weight * share)
    else:
        yield weight, model


def _from_cp(task: Task, cp: CPPredictor, tolerance: float) -> list[Floats]:
    data, rng = task.data, task.generator(Stream.COMPRESSION)
    probes = rng.integers(data.lengths, size=(_PROBES, data.order))
    wanted, highest_rank = cp.predict(probes), int(np.sqrt(_MAX_CORE_FLOATS / max(data.lengths))) + 1
    factors = [np.column_stack([factor, np.ones(len(factor))]) for factor in cp.factors]
    for rank in _SKETCH_RANKS:
        task.monitor.tick()
        cores = sketch_cp(factors, np.append(cp.weights, cp.intercept), min(rank, highest_rank), rng)
        if rank >= highest_rank or np.mean((train_values(cores, probes) - wanted) ** 2) < tolerance:
            break
    return cores
