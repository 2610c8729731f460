"""From the chosen fit to a result: the model in the user's units, the verdict, intervals and advice."""

from dataclasses import replace

import numpy as np

from ._data.constraints import Forbidden
from ._data.losses import losses
from ._data.names import Names
from ._data.observations import Observations
from ._data.transform import Scale
from ._evaluation import advice, options
from ._evaluation.components import find_components
from ._evaluation.error_estimate import ROUNDING, HeldOut, Outlook, judge
from ._evaluation.identifiability import find_groups
from ._evaluation.outliers import gross_errors
from ._evaluation.unmeasured import Unmeasured
from ._models import CPModel, Model
from ._models.cp import cp_model
from ._models.null_space import JacobianNullSpace
from ._models.output_transform import OutputTransform
from ._posteriors.calibration import Intervals
from ._result import Diagnostics, Result
from ._selection.auto import Choice
from ._selection.learning_curve import flatness
from ._solvers.cross.survey import survey
from ._solvers.task import Task
from ._types import Floats, Ints
from ._verdict import EXACT_ERROR, Verdict

# A learning curve is not worth drawing while the model's own uncertainty is above this share of the squared error.
_SETTLED = 0.3
# Points kept of the convergence curve, and cells on which its last point is measured.
_CURVE_POINTS, _CURVE_CELLS = 2000, 2000


def assess(task: Task, choice: Choice, scale: Scale, forbidden: Forbidden) -> Result:
    data, blend, lead = task.data, choice.blend, choice.lead
    task.monitor.enter("assessing", 0.9)
    cells, values = data.indices(choice.held.cells), data.values[choice.held.cells]
    held = replace(choice.held, predictions=scale.confine(cells, choice.held.predictions * data.scale) / data.scale)
    missed = held.mean(losses(held.predictions - values, task.robust))
    model, uncertainty = blend.model(task, missed), blend.uncertainty
    misfit = _record_misfit(task, model)

    probes = _with_thin_rows(data, choice)
    doubt = uncertainty.moments(data.link(probes)) if uncertainty and len(probes) else None
    exact = all(fit.exact for fit in blend.fits) if uncertainty and lead.solver.scouts else misfit < EXACT_ERROR
    predicted = model.predict(data.indices_at(probes)) / data.scale
    outlook = Outlook(predicted, doubt, choice.unmeasured.count, bool(uncertainty and uncertainty.rough))
    verdict, error, stretch = judge(data, held, outlook, task.robust, exact)
    own = scale.outward(cells, values * data.scale), scale.outward(cells, held.predictions * data.scale)
    settled = doubt and doubt.variance.mean() < _SETTLED * np.mean(doubt.deviations**2)
    findings = replace(
        _look_over(task, choice, held, scale, forbidden),
        verdict=verdict,
        error=error,
        rmse=None if error is None else _root_mean_square(own[1] - own[0], held.weights * stretch, task.robust),
        flat=flatness(task, lead) if settled and verdict is Verdict.APPROXIMATE else None,
        option="" if verdict is Verdict.EXACT else options.suggest(data, scale, Names(task.axes)),
    )

    components = stability = None
    if isinstance(model, CPModel):
        reduced = bool(task.rank) or (len(blend.fits) == 1 and lead.solver.scouts and not lead.fit.interpolates)
        components, stability = find_components(task, model, 1.0 if error is None else error, reduced=reduced)
    resumable = verdict is not Verdict.UNDETERMINED and not lead.fit.interpolates
    start = choice.scout.fit.model() if choice.scout and resumable else None
    model, units = _as_served(data, model, scale, forbidden, choice.ties.freedom)
    intervals = Intervals(uncertainty, held.scores(data), data.scale, data.symmetric, units) if uncertainty else None
    return replace(
        describe(task, model, findings, own),
        method=lead.solver.method if task.method == "auto" else task.method,
        reason=" ".join(filter(None, [choice.reason, *(fit.note for fit in blend.fits)])) or _no_choice(task),
        _components=components,
        _stability=stability,
        _skeleton=None if verdict is Verdict.EXACT else survey(data, task.generator(23)),
        _start=start if isinstance(start, CPModel) else None,
        _intervals=intervals,
    )


def _look_over(task: Task, choice: Choice, held: HeldOut, scale: Scale, forbidden: Forbidden) -> advice.Findings:
    """What the observations show, whatever the verdict."""
    data, freedom = task.data, choice.ties.freedom if choice.unmeasured.predictable < 1 else None
    thin = zip(data.rows, data.row_counts, _thin_rows(data, choice), strict=True)
    varies = np.ptp(data.values) or scale.units_axis is not None
    return advice.Findings(
        data=data,
        names=Names(task.axes),
        unmeasured=choice.unmeasured,
        terms=task.rank or (choice.scout or choice.lead).fit.terms,
        empty=advice.empty_rows(data, forbidden),
        thin=[rows[own][counts[own] > 0] for rows, counts, own in thin],
        groups=find_groups(data, freedom, task.generator(21)) if freedom else [],
        outliers=data.indices(_outliers(task, choice, held)),
        robust=task.robust,
        log=scale.log,
        constant=None if varies else float(scale.outward(data.indices(slice(1)), data.values[:1] * data.scale)[0]),
    )


def leave_unjudged(task: Task, model: Model, note: str, unmeasured: Unmeasured, forbidden: Forbidden) -> Result:
    """For a model that predicts no cells."""
    data, none = task.data, np.zeros(0, np.int64)
    findings = advice.Findings(
        data=data,
        names=Names(task.axes),
        unmeasured=unmeasured,
        terms=model.rank,
        empty=advice.empty_rows(data, forbidden),
        thin=[none] * data.order,
        outliers=data.indices(none),
    )
    return replace(describe(task, model, findings, (np.zeros(0), np.zeros(0))), reason=note or _no_choice(task))


def describe(task: Task, model: Model, findings: advice.Findings, held: tuple[Floats, Floats]) -> Result:
    more, errors = advice.more_cells(findings), np.array(task.monitor.errors)
    diagnostics = Diagnostics(
        held_out_values=held[0],
        held_out_predictions=held[1],
        convergence=errors[:: -1 - len(errors) // _CURVE_POINTS][::-1].copy(),
        row_counts=task.data.row_counts,
        more_cells=more,
        empty_rows=tuple(rows for rows, _ in findings.empty),
        empty_row_counts=tuple(count for _, count in findings.empty),
        outliers=findings.outliers,
    )
    return Result(
        model=model,
        method=task.method,
        verdict=findings.verdict,
        estimated_error=findings.error,
        rmse=findings.rmse,
        predictable=findings.unmeasured.predictable if findings.verdict else None,
        advice=advice.advise(findings, more),
        reason="",
        seed=task.seed,
        diagnostics=diagnostics,
        _terms=findings.terms,
    )


def _no_choice(task: Task) -> str:
    return "Too few cells are measured to compare solvers." if task.method == "auto" else "The method was given."


def _record_misfit(task: Task, model: Model) -> float:
    """End the convergence curve with the model's own relative error on the cells that it was fitted to."""
    data = task.data
    some = slice(None, None, 1 + len(data) // _CURVE_CELLS)
    errors = model.predict(data.indices(some)) / data.scale - data.values[some]
    misfit = float(np.sqrt(np.mean(errors**2)) / max(data.values.std(), ROUNDING))
    task.monitor.sweep(model.rank, misfit)
    return misfit


def _thin_rows(data: Observations, choice: Choice) -> list[Ints]:
    thin = choice.ties.thin
    return [np.flatnonzero(thin[first : first + n]) for first, n in zip(data.firsts, data.lengths, strict=False)]


def _with_thin_rows(data: Observations, choice: Choice) -> Ints:
    """The sample of unmeasured cells, and a cell in each of the first few thin rows, which it may have missed."""
    parts = [positions := choice.unmeasured.positions]
    for axis, rows in enumerate(_thin_rows(data, choice) if len(positions) else []):
        parts.append(np.resize(positions, (len(rows[:3]), data.order)))
        parts[-1][:, axis] = rows[:3]
    return np.concatenate(parts)


def _root_mean_square(errors: Floats, weights: Floats, robust: bool) -> float:
    peak = float(np.abs(errors).max()) or 1.0  # dividing by it first keeps squares finite
    return peak * float(np.sqrt(weights @ losses(errors / peak, robust) / len(errors)))


def _outliers(task: Task, choice: Choice, held: HeldOut) -> Ints:
    data, fits = task.data, [*choice.blend.fits, *([choice.scout.fit] if choice.scout else [])]
    least = 1e-3 * max(float(np.sqrt(losses(data.values - np.median(data.values), task.robust).mean())), ROUNDING)
    for fit in fits:
        if (residual := fit.misfits(data)) is not None:
            return gross_errors(residual, least, task.robust)
    if not len(held.cells) or not held.moments or task.loss in ("poisson", "bernoulli"):
        return np.zeros(0, np.int64)
    cells, first = np.unique(held.cells, return_index=True)
    return cells[gross_errors(held.predictions[first] - data.values[cells], least, task.robust)]


def _as_served(
    data: Observations, model: Model, scale: Scale, forbidden: Forbidden, freedom: JacobianNullSpace | None
) -> tuple[Model, Floats | None]:
    """As `_in_own_units`, with whatever has to follow the sum of the terms."""
    finish = replace(
        model._finish or OutputTransform(),
        log=scale.log,
        bounds=scale.bounds,
        symmetric=data.symmetric,
        forbidden=forbidden or None,
        freedom=freedom,
    )
    plain = not (finish.warp or scale.log or scale.bounds != (None, None) or forbidden or freedom)
    model, units = _in_own_units(data, model, scale)
    return replace(model, _finish=None if plain else finish), units


def _in_own_units(data: Observations, model: Model, scale: Scale) -> tuple[Model, Floats | None]:
    """The model with each index's unit and offset worked into its terms, and the unit of each stacked row."""
    if (axis := scale.units_axis) is None:
        return model, None
    assert isinstance(model, CPModel) and scale.units is not None and scale.offsets is not None
    factors = [np.column_stack([loading, np.ones(len(loading))]) for loading in model.loadings]
    factors[axis] = np.column_stack([model.loadings[axis] * scale.units[:, None], scale.offsets])
    units = np.ones(data.firsts[-1])
    units[data.firsts[axis] : data.firsts[axis + 1]] = scale.units
    return cp_model(data, factors, np.append(model.weights, 1.0) / data.scale), units
