"""Tensors and their axes."""

from datetime import datetime
from typing import Annotated, Self

from pydantic import Field, model_validator

from .fields import Answer, Page, Positive, RequestBody, Text, examples


class AxisRequest(RequestBody):
    """One axis, with a `size` or with `labels`."""

    name: Text | None = None
    """Heads the axis's column in tables. By default `axis_0`, `axis_1` and so on."""
    size: Positive | None = None
    labels: Annotated[list[Text], Field(min_length=1, fail_fast=True)] | None = None
    """One distinct string for each index."""

    @model_validator(mode="after")
    def _has_a_length(self) -> Self:
        if self.size is None and self.labels is None:
            raise ValueError("give the axis a size or labels")
        return self


class TensorRequest(RequestBody):
    """A tensor, by its `shape` or by its `axes`."""

    model_config = examples(
        {"shape": [100, 80, 60]},
        {"axes": [{"name": "ligand", "labels": ["XPhos", "SPhos"]}, {"name": "hour", "size": 24}]},
    )

    shape: Annotated[list[Positive], Field(min_length=2, fail_fast=True)] | None = None
    """The length of each axis."""
    axes: Annotated[list[AxisRequest], Field(min_length=2, fail_fast=True)] | None = None
    symmetric: bool = False
    """Whether the permutations of an index are one cell."""
    name: Text | None = None
    """For people to know the tensor by. It need not be unique."""

    @property
    def lengths(self) -> list[int]:
        return [axis.size or len(axis.labels or ()) for axis in self.axes] if self.axes else self.shape or []

    @model_validator(mode="after")
    def _has_one_shape(self) -> Self:
        if not self.lengths:
            raise ValueError('give a shape, such as {"shape": [100, 80, 60]}, or axes')
        if self.shape not in (None, self.lengths):
            raise ValueError("shape differs from the lengths of the axes. Give one of the two")
        return self


class TensorAxis(Answer):
    """One axis of a tensor."""

    name: str
    size: int
    labels: list[str] | None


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


class TensorPage(Page):
    """Tensors, newest first."""

    tensors: list[TensorSummary]
