"""Any solver on all targets at once, read at one of them. It earns a weight only where the targets are alike."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from .._data.companions import Companions
from .._data.observations import Observations
from .._models.predictor import CPPredictor, Predictor
from .._posteriors import RelinkedPosterior
from .._types import Floats, Ints, Shape
from .base import Fit, Solver, Validation
from .task import Task


@dataclass(frozen=True, eq=False)
class OneTarget(Predictor):
    joint: Predictor
    companions: Companions

    def predict(self, positions: Ints) -> Floats:
        return self.joint.predict(self.companions.positions(positions))

    def tabulate(self, lengths: Shape) -> Floats:
        joint_lengths, axis = self.companions.joint.lengths, self.companions.axis
        if any(joint_lengths[other] > length for other, length in enumerate(lengths) if other != axis):
            return super().tabulate(lengths)  # the joint table may be far larger
        return self.joint.tabulate(joint_lengths).take(self.companions.places[axis], axis)

    def to_cp(self, tolerance: float) -> CPPredictor | None:
        if (cp := self.joint.to_cp(tolerance)) is None:
            return None
        return replace(cp, factors=[f[places] for f, places in zip(cp.factors, self.companions.places, strict=True)])


@dataclass(frozen=True, kw_only=True, eq=False)
class MultitaskFit(Fit):
    model: OneTarget
    joint: Fit


@dataclass(frozen=True, kw_only=True)
class Multitask(Solver):
    joint: Solver

    @classmethod
    def of(cls, joint: Solver) -> Self:
        name = f"{joint} on all targets"
        return cls(method=joint.method, name=name, stochastic=joint.stochastic, uses_side_information=True, joint=joint)

    def supports(self, task: Task) -> bool:
        is_plain = task.companions is not None and task.loss == "squared" and super().supports(task)
        return is_plain and self.joint.supports(_joint_task(task))

    def min_cells(self, task: Task) -> int:
        joint = _joint_task(task)
        return self.joint.min_cells(joint) - (len(joint.data) - len(task.data))

    def cost(self, task: Task) -> float:
        return self.joint.cost(_joint_task(task))

    def within(self, task: Task, seconds: float) -> Self:
        return replace(self, joint=self.joint.within(_joint_task(task), seconds))

    def fit(
        self,
        task: Task,
        train: Observations,
        *,
        validation: Validation | None,
        warm_start: Fit | None,
        rng: np.random.Generator,
    ) -> Fit:
        assert task.companions
        start = warm_start.joint if isinstance(warm_start, MultitaskFit) else None
        if validation:
            positions = task.companions.positions(validation.cells.positions)
            cells = replace(validation.cells, rows=task.companions.joint.rows, positions=positions)
            validation = replace(validation, cells=cells)
        joint_train = task.companions.around(train)
        fit = self.joint.fit(_joint_task(task), joint_train, validation=validation, warm_start=start, rng=rng)
        return _at_one_target(fit, task.companions)

    def refit(self, task: Task, fit: Fit, rng: np.random.Generator) -> Fit:
        assert task.companions and isinstance(fit, MultitaskFit)
        joint_task = replace(_joint_task(task), data=task.companions.around(task.data))
        return _at_one_target(self.joint.refit(joint_task, fit.joint, rng), task.companions)

    def pool(self, fits: Sequence[Fit], rng: np.random.Generator) -> Fit:
        members = [fit for fit in fits if isinstance(fit, MultitaskFit)]
        return _at_one_target(self.joint.pool([fit.joint for fit in members], rng), members[0].model.companions)


def _joint_task(task: Task) -> Task:
    assert task.companions
    return replace(task, data=task.companions.joint, companions=None, pilot_fit=None, start=None)


def _at_one_target(fit: Fit, companions: Companions) -> MultitaskFit:
    pairs = zip(companions.places, companions.joint.firsts, strict=False)
    joint_links = np.concatenate([places + first for places, first in pairs])
    posterior = RelinkedPosterior(fit.posterior.noise, fit.posterior, joint_links)
    return MultitaskFit(model=OneTarget(fit.model, companions), posterior=posterior, joint=fit)
