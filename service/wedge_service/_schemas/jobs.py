"""Jobs, their progress and their results."""

from datetime import datetime
from typing import Annotated, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from wedge_store import JobState

from .fields import (
    Answer,
    AxisReference,
    Natural,
    Page,
    Positive,
    Range,
    RequestBody,
    Text,
    examples,
    growing,
    plain_or_by_target,
)

_Scale = Literal["linear", "log"]


class JobRequest(RequestBody):
    """How to complete a tensor. The empty body asks for the best result."""

    model_config = examples({}, {"rank": 3, "seed": 0}, {"nonnegative": True, "loss": "robust"}, {"bounds": [0, 100]})

    method: Literal["auto", "als", "bayes", "gd", "spectral", "subspace", "process", "train"] = "auto"
    """`auto` chooses between, or blends, `als`, `bayes` and the Gaussian `process`, and with a continuous axis
    the tensor `train`. The other three are the paper's algorithms, and need a rank."""
    rank: Positive | None = None
    """The number of terms. Found if not given."""
    mode: Natural = 0
    """For `subspace`: the unfolding."""
    variant: Literal["robust", "paper"] = "robust"
    """`paper` is the estimator to the letter, and needs `plan_id`."""
    plan_id: Text | None = None
    """The `bernoulli` plan that was measured."""
    nonnegative: bool = False
    """Keep the factors, and so the predictions, at or above zero."""
    loss: Literal["squared", "robust", "poisson", "bernoulli"] = "squared"
    """`robust` discounts gross errors. `poisson` is for counts and `bernoulli` for 0 or 1, and both predict means."""
    start_job_id: Text | None = None
    """An earlier job of this tensor whose model to start from."""
    seed: Natural | None = None
    """Drawn, and returned, if not given."""
    bounds: Annotated[Range | dict[Text, Range], plain_or_by_target(Range)] | None = None
    """The lowest and highest possible value. Predictions and intervals stay inside. Either end may be null.
    With targets, it may be a mapping by target."""
    scale: Annotated[_Scale | dict[Text, _Scale], plain_or_by_target(_Scale)] = "linear"
    """`log`: values are positive, and errors are relative. With targets, it may be a mapping by target."""
    units_axis: AxisReference | None = None
    """An axis, by name or number, each index of which has its own units and offset, as with several assays."""

    @model_validator(mode="after")
    def _paper_needs_its_plan(self) -> Self:
        if self.variant == "paper" and self.plan_id is None:
            raise ValueError('the variant "paper" needs plan_id, the id of the "bernoulli" plan that was measured')
        return self


class JobOptions(Answer):
    """What a job was asked for, with the defaults filled in."""

    method: str
    rank: int | None
    mode: int
    variant: str
    plan_id: str | None
    nonnegative: bool
    loss: str
    start_job_id: str | None
    bounds: list[float | None] | None = None
    scale: str = "linear"
    units_axis: int | None = None
    bounds_by_target: dict[str, list[float | None]] | None = None
    """Set in place of `bounds`, if that was a mapping."""
    scale_by_target: dict[str, str] | None = None
    """Set in place of `scale`, if that was a mapping."""


class Progress(Answer):
    """How far a job has come."""

    model_config = ConfigDict(json_schema_serialization_defaults_required=True)

    stage: str
    """What the solver is doing, in a few words for people."""
    fraction: float = 0
    """Roughly the share done, from 0 to 1."""
    rank: int = 0
    sweeps: int = 0
    """Passes over the observations so far."""
    error: float | None = None
    """The relative error on the cells being fitted."""


class IndexRmse(Answer):
    """The estimated error at one index of a job's `units_axis`."""

    index: int
    rmse: float | None
    """In that index's own units."""


class GroupResult(Answer):
    """A plate, day or run, which reads `offset + scale × typical`."""

    name: str
    offset: float
    scale: float
    target: str | None = None
    """With targets, each group has an item for each."""


class TargetResult(Answer):
    """How far to trust the predictions of one target. The fields are those of a result."""

    name: str
    verdict: str | None = growing("exact", "approximate", "undetermined")
    estimated_error: float | None
    rmse: float | None
    """In the target's own units."""


class Result(Answer):
    """What a job found, and how far to trust it."""

    method: str = growing("als", "bayes", "gd", "spectral", "subspace", "process", "train")
    """The solver that ran, or that weighs most in a blend: never `auto`, and `als` for `bayes` on exact values."""
    rank: int
    """The terms of the model. A blend can have hundreds; `components` has the few that are worth reading. For a
    train, the largest of its ranks."""
    kind: str = growing("cp", "tucker", "subspace", "train", "targets")
    """The form of the model. `targets` is a model for each target."""
    verdict: str | None = growing("exact", "approximate", "undetermined")
    """`exact`: the estimated error is below 1e-6. `undetermined`: not clearly better than predicting the mean, or too
    few cells to tell. Null for a subspace."""
    estimated_error: float | None
    """‖prediction − value‖ / ‖value − mean value‖, as expected on the unmeasured cells that get a prediction."""
    reason: str
    """Why this method."""
    advice: str
    """What to do next, in words. The next five fields say the same to programs."""
    more_cells: int
    """How many more cells to measure."""
    empty_rows: list[list[int]]
    """For each axis, the first few indices without an observation."""
    empty_row_counts: list[int]
    """For each axis, how many indices have no observation."""
    outliers: list[list[int]]
    """The first cells whose values look like gross errors."""
    outlier_count: int
    seconds: float
    """The time that the solver took."""
    rmse: float | None = None
    """The estimated error in the values' own units. Null for a subspace, and for a job of version 0.1."""
    predictable: float | None = None
    """The share of the unmeasured cells that get a prediction. Null where `rmse` is."""
    noise: float | None = None
    """The standard deviation of one measurement, as the replicates show it. Null without any, and for a job of a
    release that did not estimate it."""
    rmse_by_index: list[IndexRmse] | None = None
    """With `units_axis`: the error at each index of that axis, for at most 1,000 of them. Otherwise null."""
    groups: list[GroupResult] | None = None
    """How each group of the observations reads. Predictions are for a typical group. Null without groups."""
    targets: list[TargetResult] | None = None
    """Null unless an axis holds targets."""
    forbidden_values: int | None = None
    """The measured values that rules left out of the fit. Null for a job of a release that did not count them."""


class Job(Answer):
    """One completion of a tensor, from the observations that were stored when it was accepted."""

    id: str
    tensor_id: str
    state: JobState
    seed: int
    options: JobOptions
    observation_count: int
    """The values that the job works on, replicates included."""
    attempt: int
    """How many times a worker has taken the job."""
    progress: Progress
    result: Result | None
    """Set once the job has succeeded."""
    error: str | None
    """Why the job failed."""
    created_at: datetime
    started_at: datetime | None
    ended_at: datetime | None
    shape: list[int] = Field(default_factory=list)
    """The tensor's shape when the job was accepted. Labels that were appended later are not in its model."""
    stale: bool = False
    """Whether the tensor's observations, axes or rules have changed since. A new job would take that in."""


class JobPage(Page):
    """Jobs, newest first."""

    jobs: list[Job]
