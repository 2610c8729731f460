"""Plans, their cells and their wedges."""

from datetime import datetime
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from .fields import (
    Absent,
    Answer,
    AxisReference,
    Goal,
    LabelsByAxis,
    Natural,
    Page,
    Positive,
    Range,
    RequestBody,
    Text,
    examples,
    growing,
)

_Probability = Annotated[float, Field(ge=0, le=1)]


class PlanRequest(RequestBody):
    """How to choose cells. Cells that are measured, could not be, or are forbidden are left out."""

    model_config = examples(
        {"budget": 5000, "rank": 3},
        {"design": "wedge", "budget": 5000, "width": 4, "seed": 0},
        {"design": "bernoulli", "p": 0.0001, "q": 0.01},
        {"design": "optimize", "goal": "max", "budget": 5, "avoid_pending": True},
    )

    design: Literal["auto", "wedge", "bernoulli", "fiber", "uniform", "sobol", "adaptive", "optimize"] = "auto"
    """`wedge`: bundles of rows that share a column. `bernoulli`: the paper's. `fiber`: bundles as wide as the axis.
    `uniform`: single cells. `adaptive`: the cells that the job `job_id` would learn most from.
    `optimize`: those most worth measuring in search of the best cell."""
    budget: Positive | None = None
    """The most cells to measure, or with targets experiments. If only `rank` is given, a budget is recommended."""
    rank: Positive | None = None
    """The expected rank, as a hint."""
    width: Positive | None = None
    """For `wedge`: the rows in a bundle. The paper's pair is 2."""
    modes: Annotated[list[Natural], Field(min_length=1, fail_fast=True)] | None = None
    """The unfoldings to draw wedges from: by default all, or mode 0 of a symmetric tensor."""
    p: _Probability | None = None
    """For `bernoulli`: the probability of each wedge."""
    q: _Probability | None = None
    """For `bernoulli`: the probability of each single cell."""
    noisy: bool = False
    """Whether the measurements will be noisy, so that `auto` keeps bundles narrow."""
    job_id: Text | None = None
    """For `adaptive` and `optimize`: a job of this tensor that succeeded. Without one, `optimize` spreads out."""
    seed: Natural | None = None
    """Drawn, and returned, if not given."""
    goal: Goal | Absent = None
    """For `optimize`, which it implies: whether to look for the highest value, the default, or the lowest."""
    avoid_pending: bool = False
    """Leave out the cells of other plans that have no answer yet. Deleting a plan frees its cells."""
    same: Annotated[list[AxisReference], Field(fail_fast=True)] | None = None
    """Axes, by name or number, on which all cells share one index, as on one plate. The design picks the index."""
    only: LabelsByAxis | Absent = None
    """For some axes, the labels that the cells lie on, or indices where an axis has none. All observations count."""
    without: LabelsByAxis | Absent = None
    """Likewise the labels to leave out, as when a reagent has run out."""
    across: AxisReference | None = None
    """For `optimize`, which it implies: look for the settings of the other axes whose mean over this one is best."""
    goals: dict[Text, Goal] | Absent = None
    """For `optimize`, which it implies: whether to raise or to lower each of one or more targets."""
    require: dict[Text, Range] | Absent = None
    """With `goals`: the lowest and highest acceptable value of some targets. Either end may be null."""

    @model_validator(mode="after")
    def _job_goes_with_its_designs(self) -> Self:
        if self.require is not None and self.goals is None:
            raise ValueError('require needs goals, such as {"yield": "max"}')
        if self.design == "auto" and (self.goal, self.goals, self.across) != (None, None, None):
            self.design = "optimize"
        if self.design == "adaptive" and self.job_id is None:
            raise ValueError('the design "adaptive" needs job_id, the id of a job that succeeded')
        if self.design not in ("adaptive", "optimize") and self.job_id is not None:
            raise ValueError(
                'job_id goes only with the design "adaptive" or "optimize". Choose one of them, or leave job_id out'
            )
        return self


class Plan(Answer):
    """A list of cells to measure."""

    id: str
    tensor_id: str
    design: str = growing("wedge", "bernoulli", "fiber", "uniform", "sobol", "adaptive", "optimize")
    """The design that was used; never `auto`."""
    seed: int
    entry_count: int
    wedge_count: int
    width: int | None
    reason: str
    """Why this design, width and budget. A plan of no cells says that none is left."""
    created_at: datetime
    pending_count: int | None = None
    """How many of its cells other plans had, without an answer, when it was made. Null for a plan of version 0.1."""
    goal: str | None = None
    """What an `optimize` plan without `goals` looks for. This and the next fields are null where not asked for."""
    goals: dict[str, str] | None = None
    require: dict[str, list[float | None]] | None = None
    across: str | None = None
    """The name of that axis."""
    only: dict[str, list[str | int]] | None = None
    without: dict[str, list[str | int]] | None = None


class PlanPage(Page):
    """Plans, newest first."""

    plans: list[Plan]


class EntryPage(Page):
    """A plan's cells, each once, in the order to measure them."""

    indices: list[list[int]]
    labels: list[list[str | int]] | Absent = None
    """With `labels=true`: the same cells by label, and by index on an axis without labels."""


class Wedge(Answer):
    """Two cells that differ only in axis `mode`."""

    mode: int
    rows: list[int]
    """The two indices in axis `mode`."""
    column: list[int]
    """The indices in the other axes, in order."""


class WedgePage(Page):
    """A plan's wedges."""

    wedges: list[Wedge]
