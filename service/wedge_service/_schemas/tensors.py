"""Tensors and their axes."""

from datetime import datetime
from typing import Annotated, Self

from pydantic import Field, model_validator

from .fields import NOT_EMPTY, Answer, LabelsByAxis, Page, Positive, RequestBody, Text, examples

Coordinates = Annotated[list[float], NOT_EMPTY]
Features = Annotated[list[Annotated[list[float], NOT_EMPTY]], NOT_EMPTY]
ValueName = Annotated[Text, Field(pattern=r"\S")]
LabelList = Annotated[list[Text], NOT_EMPTY]

# A label, a coordinate and a few features. An axis with hundreds of features has far fewer labels than it may.
_TOKENS_PER_LABEL = 4


class AxisRequest(RequestBody):
    """One axis, with a `size` or with `labels`."""

    name: Text | None = None
    """Heads the axis's column in tables. By default `axis_0`, `axis_1` and so on."""
    size: Positive | None = None
    labels: LabelList | None = None
    """One distinct string for each index. Labels that are all numbers or dates serve as coordinates."""
    coordinates: Coordinates | None = None
    """Where each index lies, in any order and spacing. An index without observations is then predicted too."""
    features: Features | None = None
    """A row of numbers that describe each index, in any units. An index without observations is then predicted too."""
    continuous: bool = False
    """Values vary smoothly between the coordinates, so jobs also predict at `points` between them. It needs distinct
    coordinates, or labels that are numbers."""
    targets: bool = False
    """The indices are outcomes, such as yield and cost, each in its own units. A setting of the other axes is then
    an experiment, which gives all of them. At most one axis holds targets."""

    @property
    def length(self) -> int:
        return self.size or len(self.labels or self.coordinates or self.features or ())

    @model_validator(mode="after")
    def _has_a_length(self) -> Self:
        if not self.length:
            raise ValueError("give the axis a size or labels")
        return self


class DescriptionRequest(RequestBody):
    """What is known about the indices of an axis. A field that is left out stays as it is, and null removes it."""

    model_config = examples({"coordinates": [0, 1, 4, 24]}, {"features": [[0.3, 151.0], [0.1, 139.0]]})
    tokens_per_label = _TOKENS_PER_LABEL

    coordinates: Coordinates | None = None
    """Where each index lies."""
    features: Features | None = None
    """A row of numbers for each index."""
    continuous: bool | None = None
    """Whether values vary smoothly between the coordinates."""


class LabelsRequest(RequestBody):
    """Indices to append to an axis: their `labels`, or on an axis without labels their `count`."""

    model_config = examples({"labels": ["RuPhos"]}, {"count": 3})
    tokens_per_label = _TOKENS_PER_LABEL

    labels: LabelList | None = None
    count: Positive | None = None
    coordinates: Coordinates | None = None
    """One for each new index, if the axis has coordinates."""
    features: Features | None = None
    """A row for each new index, if the axis has features."""

    @property
    def length(self) -> int:
        return self.count or len(self.labels or self.coordinates or self.features or ())

    @model_validator(mode="after")
    def _has_one_length(self) -> Self:
        if not self.length:
            raise ValueError("give the new labels, or for an axis without labels the count of new indices")
        for name in ("labels", "coordinates", "features"):
            if (given := getattr(self, name)) and len(given) != self.length:
                raise ValueError(f"{name} has {len(given):,} items for {self.length:,} new indices. Give one for each")
        return self


class RulesRequest(RequestBody):
    """The cells that cannot exist. A cell that matches every axis of one rule is never planned or predicted."""

    model_config = examples({"rules": [{"solvent": ["water"], "base": ["NaH", "KH"]}]}, {"rules": []})
    tokens_per_label = 1

    rules: Annotated[list[LabelsByAxis], Field(fail_fast=True)]
    """Each maps the names of some axes to labels, or to indices where an axis has no labels."""


class TensorRequest(RequestBody):
    """A tensor, by its `shape` or by its `axes`."""

    model_config = examples(
        {"shape": [100, 80, 60]},
        {"axes": [{"name": "ligand", "labels": ["XPhos", "SPhos"]}, {"name": "hour", "size": 24}]},
    )
    tokens_per_label = _TOKENS_PER_LABEL

    shape: Annotated[list[Positive], Field(min_length=2, fail_fast=True)] | None = None
    """The length of each axis."""
    axes: Annotated[list[AxisRequest], Field(min_length=2, fail_fast=True)] | None = None
    symmetric: bool = False
    """Whether the permutations of an index are one cell."""
    name: Text | None = None
    """For people to know the tensor by. It need not be unique."""
    value_name: ValueName | None = None
    """What the values are, such as `yield`. By default, that of the first upload that names its value column."""

    @property
    def lengths(self) -> list[int]:
        return [axis.length for axis in self.axes] if self.axes else self.shape or []

    @model_validator(mode="after")
    def _has_one_shape(self) -> Self:
        if not self.lengths:
            raise ValueError('give a shape, such as {"shape": [100, 80, 60]}, or axes')
        if self.shape not in (None, self.lengths):
            raise ValueError("shape differs from the lengths of the axes. Give one of the two")
        return self


class TensorChange(RequestBody):
    """A field that is left out stays as it is, and null removes it."""

    model_config = examples({"value_name": "yield"})

    value_name: ValueName | None = None
    """What the values are. It heads their column in worksheets."""


class TensorAxis(Answer):
    """One axis of a tensor."""

    name: str
    size: int
    labels: list[str] | None
    coordinates: list[float] | None = None
    features: list[list[float]] | None = None
    continuous: bool = False
    targets: bool = False


class TensorSummary(Answer):
    """A tensor without its axes."""

    id: str
    name: str | None
    shape: list[int]
    symmetric: bool
    created_at: datetime


class Tensor(TensorSummary):
    """A table with several axes, some of whose cells are measured."""

    axes: list[TensorAxis]
    observed: int
    """The number of distinct cells with a value."""
    forbidden: list[dict[str, list[str | int]]] = Field(default_factory=list)
    """The rules for cells that cannot exist."""
    value_name: str | None = None
    """What the values are, such as `yield`."""
    forbidden_values: int | None = None
    """In the answer to new rules: how many measured values they leave out of later jobs. Otherwise null."""


class RuleList(Answer):
    """The rules for cells that cannot exist."""

    rules: list[dict[str, list[str | int]]]


class TensorPage(Page):
    """Tensors, newest first."""

    tensors: list[TensorSummary]
