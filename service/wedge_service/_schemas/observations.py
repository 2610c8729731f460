"""Observations and their batches."""

from datetime import datetime
from typing import Any, ClassVar, Self

from pydantic import ConfigDict, Field, model_validator

from .._json import LongArray
from .fields import Absent, Answer, Indices, Labels, Names, Page, RequestBody, Values, examples
from .tensors import Tensor


class CellsRequest(RequestBody):
    long_arrays: ClassVar[tuple[str, ...]] = ("indices", "labels", "values", "errors", "groups")

    indices: Indices | Absent = None
    """One list for each cell, with its 0-based index in each axis."""
    labels: Labels | Absent = None
    """In place of `indices`: for each cell, a label in each axis that has labels and an index in the others."""

    @property
    def cells(self) -> LongArray:
        given = self.labels if self.indices is None else self.indices
        assert given is not None
        return given

    @model_validator(mode="after")
    def _names_cells_once(self) -> Self:
        if (self.indices is None) == (self.labels is None):
            raise ValueError("name the cells by exactly one of indices and labels")
        return self


class ObservationsRequest(CellsRequest):
    """Measured cells. They are stored all or none. Repeated cells are replicates, unless `replace` is set."""

    model_config = examples(
        {"indices": [[0, 0, 0], [1, 2, 3]], "values": [0.25, None]},
        {"labels": [["XPhos", 0], ["SPhos", 12]], "values": [71.5, 64.0], "errors": [0.5, 2.5]},
    )

    values: Values
    """One for each cell. Null says that the cell could not be measured, and later plans avoid it."""
    errors: Values | Absent = None
    """The standard error of each value, in its units: a positive number. Beside a null value it may be null."""
    groups: Names | Absent = None
    """The plate, day or run of each value, or null. Jobs find an offset and a factor for each group."""
    replace: bool = False
    """These values supersede earlier ones for their cells. Deleting the batch brings those back."""

    @model_validator(mode="after")
    def _one_value_for_each_cell(self) -> Self:
        if len(self.cells) != len(self.values):
            raise ValueError(
                f"{self.cells.name} has {len(self.cells):,} items and values has {len(self.values):,}. "
                "Give one value for each cell"
            )
        if self.errors is not None and len(self.errors) != len(self.values):
            raise ValueError(
                f"errors has {len(self.errors):,} items and values has {len(self.values):,}. "
                "Give one error for each value"
            )
        if self.groups is not None and len(self.groups) != len(self.values):
            raise ValueError(
                f"groups has {len(self.groups):,} items and values has {len(self.values):,}. "
                "Give one group for each value"
            )
        return self


class LeftOut(Answer):
    """Numbers in a file that became neither values nor labels."""

    place: str
    numbers: int
    """How many."""
    reason: str


def _newer_optional(schema: dict[str, Any]) -> None:
    """Clients also read the batches of a service that does not have these fields yet."""
    schema["required"] = [name for name in schema["required"] if name not in ("left_out", "repeated")]


class Batch(Answer):
    """Observations that were sent together. Deleting a batch withdraws them."""

    model_config = ConfigDict(json_schema_serialization_defaults_required=True, json_schema_extra=_newer_optional)

    id: str
    tensor_id: str
    count: int
    """The values in the batch, replicates included and nulls not."""
    unmeasurable_count: int
    """The nulls in the batch."""
    index_base: int | None = None
    """For a file that holds indices: whether they were read as counting from 0 or from 1."""
    encoding: str | None = None
    """For a text file: the encoding that it was read in."""
    empty_rows: int = 0
    """A file's rows that have no value yet."""
    skipped_rows: int = 0
    """A file's rows that were left out for another reason, which `notes` gives."""
    notes: list[str] = Field(default_factory=list)
    """What else was inferred about a file, and what deserves a look, in words."""
    created_at: datetime
    replace: bool = False
    """Whether the values supersede earlier ones for their cells."""
    conflict_count: int = 0
    """The values that are far from an earlier one for their cell, and count as its replicates. `notes` names one."""
    left_out: list[LeftOut] = Field(default_factory=list)
    """The numbers of a file that were not read."""
    repeated: int = 0
    """The cells for which a file has several values. They count as replicates."""


class ImportedTable(Answer):
    """A tensor that was created from a file, and the file's values as its first batch."""

    tensor: Tensor
    batch: Batch


class BatchPage(Page):
    """Batches, newest first."""

    batches: list[Batch]


class ObservationPage(Page):
    """Observations as they were sent, oldest batch first."""

    indices: list[list[int]]
    values: list[float | None]
    """Null for a cell that could not be measured."""
    errors: list[float | None] | Absent = None
    """The standard error of each value, or null. Left out if no batch on this page has any."""
    groups: list[str | None] | Absent = None
    """The group of each value, or null. Left out if no batch on this page has any."""
    labels: list[list[str | int]] | Absent = None
    """With `labels=true`: the same cells by label, and by index on an axis without labels."""
    superseded: list[bool] | Absent = None
    """Whether a later batch has replaced each value. Left out if none on this page is."""
