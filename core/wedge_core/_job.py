"""One job: standardise the values, select a model, correct for groups, and assess it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ._assessment import assess, describe_subspace
from ._data.axes import Axis, is_described
from ._data.cells import canonical
from ._data.companions import Companions
from ._data.constraints import Forbidden
from ._data.names import Names
from ._data.observations import Observations
from ._data.readings import Readings
from ._data.spread import standard_deviation
from ._data.targets import find_targets_axis
from ._data.transform import LINKED_LOSSES, Transform
from ._errors import InvalidInputError
from ._evaluation.groups import GroupEffects, describe_groups, estimate_groups
from ._evaluation.own_units import measurement_noise
from ._evaluation.unmeasured import Unmeasured
from ._models import CPModel
from ._models.output_transform import OutputTransform
from ._plan import Plan
from ._result import Result
from ._runtime.progress import Monitor, Progress
from ._runtime.random_streams import Stream
from ._selection.auto import Selection, select_model
from ._selection.out_of_fold import out_of_fold_predictions
from ._selection.splits import Splitter
from ._selection.subsample import solve_from_subsample
from ._solvers.checkpoint import Journal
from ._solvers.registry import SUBSPACE_ESTIMATORS, Method
from ._solvers.task import Task
from ._targets_result import TargetsResult
from ._types import Ints
from ._verdict import Verdict

# The model is fitted again, at most so often, while new group effects move some value by this share of its error.
_MAX_GROUP_REFITS, _MIN_REFIT_CHANGE = 2, 0.3
_ALL_FORBIDDEN = "Every observation is of a forbidden cell. Change the rules, or measure others."


@dataclass(frozen=True, kw_only=True)
class Job:
    """The checked options of `complete`, for one target. `other_targets` are the observations of the others."""

    axes: tuple[Axis, ...]
    rules: Forbidden
    method_name: str
    method: Method
    variant: str
    transform: Transform
    rank: int | None
    mode: int
    plan: Plan | None
    nonnegative: bool
    unmeasurable: Ints
    start: Result | CPModel | None
    seed: int
    progress: Callable[[Progress], object] | None
    checkpoint: Callable[[CPModel], object] | None
    other_targets: Sequence[Observations] = ()
    targets_axis: int = 0

    def run(self, given: Readings) -> Result:
        readings = self.usable(given)
        task, transform = self._task(readings, *self._hooks())
        unmeasured = Unmeasured.find(task, self.rules, self.unmeasurable)
        if self.method_name == "subspace":
            result = self._find_subspace(task, transform, unmeasured)
        elif readings.groups is None:
            result = self._assess(self._select(task, unmeasured), task.data, transform)
        elif transform.loss in LINKED_LOSSES:
            result = self._assess(self._select(task, unmeasured), task.data, transform)
            result = with_advice(result, f'The loss "{transform.loss}" takes no account of groups.')
        else:
            result = self._fit_with_groups(readings, task, transform, unmeasured)
        if left_out := len(given) - len(readings):
            result = with_advice(
                result, f"The rules leave {left_out:,} of the {len(given):,} measured values out of the fit."
            )
        return replace(result, forbidden_values=left_out)

    def usable(self, readings: Readings) -> Readings:
        """The readings of cells that can exist, checked, and as logarithms under the scale "log"."""
        if self.rules:
            readings = readings.select(~self.rules.holds(canonical(readings.cells, self.rules.symmetric)))
            if not len(readings):
                raise InvalidInputError(_ALL_FORBIDDEN)
        self.transform.check_values(readings.cells, readings.values, Names(self.axes).cell)
        values, errors = self.transform.take_logarithms(readings.values, readings.errors)
        return replace(readings, values=values, errors=errors)

    def standardise(self, readings: Readings) -> tuple[Transform, Observations]:
        transform, rules, solvers = self.transform, self.rules, self.method.candidates
        described = [number for number, axis in enumerate(self.axes) if is_described(axis)]
        whole_axes = set(described) - {transform.units_axis} if self.method.predicts_new_rows else set()
        data = Observations.gather(
            rules.shape,
            readings.cells,
            readings.values,
            rules.symmetric,
            errors=readings.errors,
            whole_axes=[*whole_axes],
        )
        may_centre = bool(solvers) and all(solver.fits_intercept for solver in solvers)
        has_nonnegative_factors = self.nonnegative and transform.keeps_signs
        if has_nonnegative_factors and data.values.min() < 0:
            may_centre = False  # the intercept would have to be negative
        return transform.standardise(data, may_centre=may_centre)

    @property
    def _start_model(self) -> CPModel | None:
        return self.start._start if isinstance(self.start, Result) else self.start

    def _hooks(self) -> tuple[Monitor, Journal]:
        start = self._start_model
        journal = Journal(self.checkpoint, start, dict(start._journal or {}) if start else {})
        return Monitor(self.progress, journal.save if self.checkpoint else None), journal

    def _task(self, readings: Readings, monitor: Monitor, journal: Journal) -> tuple[Task, Transform]:
        transform, data = self.standardise(readings)
        task = Task(
            data=data,
            method=self.method_name,
            rank=self.rank,
            seed=self.seed,
            monitor=monitor,
            journal=journal,
            axes=self.axes,
            mode=self.mode,
            plan=self.plan,
            nonnegative=self.nonnegative and transform.keeps_signs,
            loss=transform.loss,
            start=self._start_model,
            companions=Companions.of(data, self.other_targets, self.targets_axis) if self.other_targets else None,
        )
        return task, transform

    def _select(self, task: Task, unmeasured: Unmeasured) -> Selection:
        method = self.method.for_task(task)
        selection, task = solve_from_subsample(task, method, unmeasured)
        return selection or select_model(task, method, unmeasured)

    def _assess(self, selection: Selection, data: Observations, transform: Transform) -> Result:
        """`data` also holds the cells that the selection discarded, whose replicates still show the noise."""
        return replace(assess(selection, transform, self.rules), noise=measurement_noise(data, transform))

    def _find_subspace(self, task: Task, transform: Transform, unmeasured: Unmeasured) -> Result:
        task.monitor.enter("subspace", 0.1)
        fold, rng = Splitter(task).pilot_fold, task.generator(Stream.FITS)
        subspace, note = SUBSPACE_ESTIMATORS[self.variant](task, fold.train, fold.validation.cells, rng)
        result = describe_subspace(task, subspace, note, unmeasured, self.rules)
        return replace(result, noise=measurement_noise(task.data, transform))

    def _fit_with_groups(self, readings: Readings, task: Task, transform: Transform, unmeasured: Unmeasured) -> Result:
        """Alternate between the model and the groups' effects."""
        selection, effects = self._select(task, unmeasured), GroupEffects.none(readings)
        may_have_offset, may_have_scale = transform.units_axis is None or transform.log, not transform.log
        for _ in range(_MAX_GROUP_REFITS):
            corrected = effects.corrected(readings).values
            predictions, deviations = out_of_fold_predictions(selection, transform, readings.cells)
            known = np.isfinite(deviations)
            error = standard_deviation((corrected - predictions)[known]) if known.any() else np.inf
            updated = estimate_groups(
                readings,
                predictions,
                deviations,
                effects,
                may_have_offset=may_have_offset,
                may_have_scale=may_have_scale,
            )
            change = np.abs(updated.corrected(readings).values - corrected).max()
            if selection.exact or change <= _MIN_REFIT_CHANGE * error:
                break
            effects = updated
            task, transform = self._task(effects.corrected(readings), task.monitor, task.journal)
            selection = self._select(task, unmeasured)
        result = self._assess(selection, task.data, transform)
        result = replace(result, groups=effects.listed(readings, log=transform.log))
        return with_advice(result, describe_groups(readings, effects, error, Names(self.axes), log=transform.log))


def with_advice(result: Result, sentences: str) -> Result:
    return replace(result, advice=f"{result.advice} {sentences}".strip())


def run_for_each_target(job: Job, readings: Readings, transforms: Sequence[Transform]) -> Result:
    """Each target is the tensor with all other targets forbidden, whose values its solvers may still learn from."""
    axis = find_targets_axis(job.axes)
    assert axis is not None
    axes = (*job.axes[:axis], Axis(name=job.axes[axis].name, labels=job.axes[axis].labels), *job.axes[axis + 1 :])
    starts = job.start.targets if isinstance(job.start, Result) else ()
    jobs = [
        replace(
            job,
            axes=axes,
            rules=job.rules.within({axis: [target]}),
            transform=transform,
            start=starts[target] if starts else None,
            progress=job.progress and partial(_report_part, job.progress, target, len(transforms)),
            checkpoint=None,
            targets_axis=axis,
        )
        for target, transform in enumerate(transforms)
    ]
    by_target = [readings.select(readings.cells[:, axis] == target) for target in range(len(jobs))]
    observed = {
        target: part.standardise(part.usable(by_target[target]))[1]
        for target, part in enumerate(jobs)
        if not part.rules.holds(by_target[target].cells).all()
    }
    if not observed:
        raise InvalidInputError(_ALL_FORBIDDEN)
    results = {}
    for target in observed:
        others = [data for other, data in observed.items() if other != target]
        results[target] = replace(jobs[target], other_targets=others).run(by_target[target])
    template = next(iter(results.values()))
    parts = [
        results.get(target) or _without_observations(template, part.rules, len(by_target[target]))
        for target, part in enumerate(jobs)
    ]
    return TargetsResult.of(parts, job.axes)


def _report_part(report: Callable[[Progress], object], part: int, parts: int, progress: Progress) -> object:
    return report(replace(progress, fraction=(part + progress.fraction) / parts))


def _without_observations(other: Result, rules: Forbidden, forbidden_values: int) -> Result:
    """A result that predicts nothing: another target's, under the rules that forbid that target."""
    diagnostics = replace(
        other.diagnostics,
        held_out_values=np.zeros(0),
        held_out_predictions=np.zeros(0),
        row_counts=tuple(np.zeros_like(counts) for counts in other.diagnostics.row_counts),
        outliers=other.diagnostics.outliers[:0],
    )
    return Result(
        model=replace(other.model, _output=OutputTransform(forbidden=rules)),
        method=other.method,
        verdict=Verdict.UNDETERMINED,
        estimated_error=None,
        predictable=0.0,
        advice="It has no observation, so nothing is predicted for it. Measure it in some experiments.",
        reason="It has no observation.",
        seed=other.seed,
        diagnostics=diagnostics,
        axes=other.axes,
        forbidden_values=forbidden_values,
        _intervals=other._intervals,
    )
