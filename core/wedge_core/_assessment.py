"""From the selected model to a result: the model in the user's units, the verdict, intervals and advice."""

from dataclasses import replace
from typing import TypeAlias

import numpy as np

from ._data.constraints import Forbidden
from ._data.losses import squared_errors
from ._data.names import Names
from ._data.normal_scores import MAX_SCORED_CELLS, NormalScores
from ._data.observations import Observations
from ._data.transform import LINKED_LOSSES, Transform, about_zero
from ._evaluation import advice
from ._evaluation.components import find_components
from ._evaluation.error_estimate import MIN_SPREAD, Forecast, estimate_error
from ._evaluation.held_out import HeldOut
from ._evaluation.identifiability import find_unlinked_groups
from ._evaluation.options import suggest_continuous, suggest_option
from ._evaluation.outliers import find_gross_errors, spikes_of_exact_fit, unmasked_residuals
from ._evaluation.own_units import error_factor, rmse_by_index, rmse_in_own_units
from ._evaluation.unmeasured import Unmeasured
from ._models import Model
from ._models.conversion import to_model, to_train_model
from ._models.output_transform import OutputTransform
from ._models.predictor import CPPredictor, Predictor, PublicModel, TrainPredictor
from ._posteriors import Moments
from ._posteriors.calibration import Intervals
from ._result import Diagnostics, Result
from ._runtime.random_streams import Stream
from ._selection.auto import Selection
from ._selection.cp_form import cp_form
from ._selection.learning_curve import rise_from_halving
from ._selection.train_form import train_form
from ._solvers.base import Status
from ._solvers.cp.solver import LeastSquaresFit
from ._solvers.cross.next_skeleton import next_skeleton
from ._solvers.task import Task
from ._types import Floats, Ints
from ._verdict import EXACT_ERROR, Verdict

_Served: TypeAlias = CPPredictor | TrainPredictor | PublicModel

# Writing an ensemble with fewer terms may add this share to its squared error.
_COMPRESSION_LOSS = 0.004
# The learning curve cannot be flat while the model's own variance is above this share of the squared error.
_MAX_MODEL_VARIANCE_SHARE = 0.3
# Points kept of the convergence curve, and cells on which its last point is measured.
_CURVE_POINTS, _CURVE_CELLS = 2000, 2000


def assess(selection: Selection, transform: Transform, forbidden: Forbidden) -> Result:
    task, data, posterior = selection.task, selection.task.data, selection.posterior
    task.monitor.enter("assessing", 0.9)
    by_cell = selection.held_out
    by_cell = replace(by_cell, predictions=transform.clip(data, data.positions[by_cell.cells], by_cell.predictions))
    held = by_cell.by_measurement(data)

    served = _served_form(selection, _COMPRESSION_LOSS * by_cell.mean(squared_errors(by_cell.errors, task.robust)))
    _end_convergence_curve(task, served)
    forecast = _forecast(selection, served)
    replicates_agree = data.measurements is None or (data.measurements.pure_error or 0) < EXACT_ERROR
    exact = selection.exact and replicates_agree
    verdict, error, inflation = estimate_error(data, held, forecast, robust=task.robust, exact=exact)

    findings = replace(_inspect_observations(selection, by_cell, transform, forbidden), verdict=verdict, error=error)
    if error is not None:
        findings = replace(
            findings,
            rmse=rmse_in_own_units(data, transform, held, inflation),
            rmse_by_index=rmse_by_index(data, transform, held, inflation),
            error_factor=error_factor(data, transform, held, inflation),
        )
    if verdict is Verdict.APPROXIMATE and _is_mostly_noise(forecast.moments):
        findings = replace(findings, rise_from_halving=rise_from_halving(task, selection.lead))
    if verdict is not Verdict.EXACT:
        option = suggest_option(data, transform, Names(task.axes))
        if error is not None and findings.rise_from_halving is None:
            option = suggest_continuous(task, served, error) or option
        findings = replace(findings, option=option)

    components = stability = None
    if isinstance(served, CPPredictor):
        has_few_terms = task.rank is not None or (_keeps_its_terms(selection) and served is selection.model)
        components, stability = find_components(
            task, served, 1.0 if error is None else error, compress=not has_few_terms
        )
    skeleton = start = None
    if verdict is not Verdict.EXACT:
        skeleton = next_skeleton(about_zero(data), task.generator(Stream.SKELETON))
    if verdict is not Verdict.UNDETERMINED and isinstance(task.pilot_fit, LeastSquaresFit):
        start = to_model(data, task.pilot_fit.model)
    added_variance = forecast.added_error + _variance_averaged_out(data)
    if error is None:  # nothing has checked the model, which may pass through every value
        added_variance += float(data.values.var())
    positions = data.positions[held.cells]
    held_pairs = transform.inverse(data, positions, held.values), transform.inverse(data, positions, held.predictions)
    return replace(
        _describe(task, _public_model(selection, served, transform, forbidden), findings, held_pairs),
        method=selection.lead.solver.method,
        reason=" ".join(filter(None, [selection.reason, *(fit.note for fit in selection.fits)]))
        or _default_reason(task),
        _components=components,
        _stability=stability,
        _skeleton=skeleton,
        _start=start,
        _normal_scores=None if verdict is Verdict.EXACT else _normal_scores(data, transform),
        _intervals=Intervals(
            posterior,
            held.conformity_scores(),
            data.scale,
            data.symmetric,
            _units_by_row(data, transform),
            added_variance,
        ),
    )


def describe_subspace(task: Task, model: Model, note: str, unmeasured: Unmeasured, forbidden: Forbidden) -> Result:
    """A subspace predicts no cells, so it gets no verdict."""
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
    return replace(_describe(task, model, findings, (np.zeros(0), np.zeros(0))), reason=note or _default_reason(task))


def _served_form(selection: Selection, tolerance: float) -> _Served:
    """The model that the user gets. One least-squares fit and a public model stay as they are.

    All else becomes a train if a train or a smooth process is among it, and otherwise CP terms.
    """
    model = selection.model
    if isinstance(model, PublicModel):
        return model
    if any(solver.is_smooth for solver in selection.weights) and not selection.task.nonnegative:
        return train_form(selection.task, model, tolerance)
    if _keeps_its_terms(selection):
        return model.to_cp(0.0) or cp_form(selection.task, model, tolerance)
    return cp_form(selection.task, model, tolerance)


def _keeps_its_terms(selection: Selection) -> bool:
    """Whether it is one fit that chose its number of terms. A process has a term for each observation."""
    first, *others = selection.fits
    return not others and (isinstance(first, LeastSquaresFit) or first.status in (Status.EXACT, Status.INTERPOLATED))


def _forecast(selection: Selection, served: Predictor) -> Forecast:
    """Predictions and moments on the sample of unmeasured cells, and in a few thin rows, which a sample may miss."""
    data, sample, posterior = selection.task.data, selection.unmeasured.positions, selection.posterior
    parts = [sample]
    for axis, rows in enumerate(_thin_rows(selection) if len(sample) else []):
        parts.append(np.resize(sample, (len(rows[:3]), data.order)))
        parts[-1][:, axis] = rows[:3]
    probes = np.concatenate(parts)
    predictions, (variance, noise, mean) = served.predict(probes), posterior.moments(data.link(probes))
    added_error = 0.0
    if len(probes) and served is not selection.model:
        added_error = float(np.mean((predictions - selection.model.predict(probes)) ** 2))
    moments = Moments(variance, noise + _variance_averaged_out(data), mean)
    count = selection.unmeasured.count
    return Forecast(predictions, moments, count, posterior.is_upper_bound, added_error, posterior.is_calibrated)


def _variance_averaged_out(data: Observations) -> float:
    return data.measurements.variance_averaged_out if data.measurements else 0.0


def _is_mostly_noise(moments: Moments) -> bool:
    return bool(moments.variance.sum() < _MAX_MODEL_VARIANCE_SHARE * (moments.variance + moments.noise).sum())


def _inspect_observations(
    selection: Selection, held: HeldOut, transform: Transform, forbidden: Forbidden
) -> advice.Findings:
    """What the observations show, whatever the verdict."""
    task, data, null_space = selection.task, selection.task.data, selection.identifiability.null_space
    thin = zip(data.rows, data.row_counts, _thin_rows(selection), strict=True)
    unlinked = []
    if null_space and selection.unmeasured.predictable < 1:
        unlinked = find_unlinked_groups(data, null_space, task.generator(Stream.IDENTIFIABILITY, 2))
    constant = not np.ptp(data.values) and transform.units_axis is None
    return advice.Findings(
        data=data,
        names=Names(task.axes),
        unmeasured=selection.unmeasured,
        terms=task.rank or (task.pilot_fit or selection.lead.fit).terms or 1,
        empty=advice.empty_rows(data, forbidden),
        thin=[rows[places][counts[places] > 0] for rows, counts, places in thin],
        unlinked=unlinked,
        outliers=data.indices_at(selection.discarded) if task.robust else data.indices(_outliers(selection, held)),
        robust=task.robust,
        log=transform.log,
        units_axis=transform.units_axis,
        constant=float(transform.inverse(data, data.positions[:1], data.values[:1])[0]) if constant else None,
    )


def _outliers(selection: Selection, held: HeldOut) -> Ints:
    """The cells with a gross residual: the unmasked one, or the held-out error where that is smaller."""
    task, data, none = selection.task, selection.task.data, np.zeros(0, np.int64)
    least_squares = next((fit for fit in (*selection.fits, task.pilot_fit) if isinstance(fit, LeastSquaresFit)), None)
    if selection.exact:
        # An exact fit may spend a term on one wrong cell. That leaves the fibres through it unidentified, unless they
        # are all measured, as they can be in a small table.
        may_have_spikes = task.tabulable or selection.identifiability.null_space is not None
        return spikes_of_exact_fit(task, least_squares.model) if least_squares and may_have_spikes else none
    if task.loss in LINKED_LOSSES or selection.lead.fit.status is Status.INTERPOLATED:
        return none
    if least_squares is None or (least_squares.status is Status.FAILED and not task.tabulable):  # nothing to refit
        cells, first = np.unique(held.cells, return_index=True)
        return cells[find_gross_errors(data, held.errors[first], expected=False)] if len(cells) else none
    residuals = np.abs(unmasked_residuals(task, least_squares.model))
    residuals[held.cells] = np.minimum(residuals[held.cells], np.abs(held.errors))
    return find_gross_errors(data, residuals, expected=False)


def _thin_rows(selection: Selection) -> list[Ints]:
    """For each axis, the positions with fewer observations than terms. A continuous axis needs none at each."""
    data, thin = selection.task.data, selection.identifiability.thin
    return [
        np.flatnonzero(thin[first : first + (0 if axis.continuous else length)])
        for first, length, axis in zip(data.firsts, data.lengths, selection.task.axes, strict=False)
    ]


def _public_model(selection: Selection, served: _Served, transform: Transform, forbidden: Forbidden) -> Model:
    data = selection.task.data
    if isinstance(served, PublicModel):
        model = served.model
    elif isinstance(served, TrainPredictor):
        model = to_train_model(data, served, transform)
    else:
        model = to_model(data, served, transform)
    output = replace(
        model._output or OutputTransform(),
        log=transform.log,
        bounds=transform.bounds,
        symmetric=data.symmetric,
        forbidden=forbidden or None,
        null_space=selection.identifiability.null_space,
    )
    return replace(model, _output=None if output.is_identity else output)


def _normal_scores(data: Observations, transform: Transform) -> NormalScores | None:
    """For a search to go by. Its process has no symmetric kernel."""
    if data.symmetric or len(data) > MAX_SCORED_CELLS:
        return None
    values = transform.inverse(data, data.positions, data.values)
    return NormalScores.of(data.indices_at(data.positions), values, data.weights)


def _units_by_row(data: Observations, transform: Transform) -> Floats | None:
    """For each row of the stacked factors: its unit on the units axis, and 1 on the others."""
    if (axis := transform.units_axis) is None:
        return None
    units = np.ones(data.firsts[-1])
    units[data.firsts[axis] : data.firsts[axis + 1]] = transform.units
    return units


def _end_convergence_curve(task: Task, served: _Served) -> None:
    """Its last point is the served model's relative error on the cells that it was fitted to."""
    data = task.data
    some = slice(None, None, 1 + len(data) // _CURVE_CELLS)
    errors = served.predict(data.positions[some]) - data.values[some]
    rank = served.model.rank if isinstance(served, PublicModel) else served.rank
    task.monitor.sweep(rank, float(np.sqrt(np.mean(errors**2)) / max(data.values.std(), MIN_SPREAD)))


def _describe(task: Task, model: Model, findings: advice.Findings, held_pairs: tuple[Floats, Floats]) -> Result:
    more_cells, curve = advice.more_cells(findings), np.array(task.monitor.errors)
    stride = 1 + len(curve) // _CURVE_POINTS
    diagnostics = Diagnostics(
        held_out_values=held_pairs[0],
        held_out_predictions=held_pairs[1],
        convergence=curve[(len(curve) - 1) % stride :: stride].copy(),  # it ends with the last point
        row_counts=task.data.row_counts,
        more_cells=more_cells,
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
        rmse_by_index=findings.rmse_by_index,
        predictable=findings.unmeasured.predictable if findings.verdict else None,
        advice=advice.advise(findings, more_cells),
        reason="",
        seed=task.seed,
        diagnostics=diagnostics,
        axes=tuple(replace(axis, features=None) for axis in task.axes),
        _failures=findings.unmeasured.failures,
        _terms=findings.terms,
    )


def _default_reason(task: Task) -> str:
    return "Too few cells are measured to compare solvers." if task.method == "auto" else "The method was given."
