"""What every reader takes and returns."""

import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, Literal, TypeAlias, TypedDict, get_args, get_origin, get_type_hints

from numpy.typing import NDArray

from wedge_core import InvalidInputError, LimitError

Array: TypeAlias = NDArray[Any]
Missing: TypeAlias = Literal["refuse", "skip", "unmeasurable"]

#: Heads the standard errors in a table that is written.
ERROR_HEADER = "error"
#: Heads the groups in a table that is written.
GROUP_HEADER = "group"
#: A worksheet for plates has these columns. Where a table has them all, the first holds the groups.
PLATE_HEADERS = ("plate", "well", "role")

#: A file's bytes, or where it lies. A file on disk is read a piece at a time, where its format allows.
Content: TypeAlias = bytes | Path


@dataclass(frozen=True, kw_only=True)
class Options:
    """What the user said about a file, to settle what the file leaves open. None leaves it to the reader.

    The text beside each type describes the option to users.
    """

    axis_columns: Annotated[
        list[str] | None,
        "Each axis's column, in order, or the names of an array's axes. By default, those named like the axes.",
    ] = None
    value_column: Annotated[
        str | None,
        "The column of the values, by default `value`, or an array's variable. `yield,cost` names those of targets.",
    ] = None
    error_column: Annotated[
        str | None,
        "The column of a long table that holds each value's standard error, or an npz's array, by default `errors`.",
    ] = None
    group_column: Annotated[
        str | None,
        "The column of a long table, or an npz's array, with each value's plate, day or run. A worksheet needs none.",
    ] = None
    targets_axis: Annotated[
        str | None,
        "For a new tensor: the axis whose labels are targets, or the name of the one that several value columns make.",
    ] = None
    labels: Annotated[
        bool | None,
        "Whether axis columns hold labels, spelled as they should be, or indices. By default the cells tell.",
    ] = None
    index_base: Annotated[int | None, "What indices count from. By default 0; 1 for tns; inferred for sptensor."] = None
    missing: Annotated[Missing | None, "What NaN or a mark such as NA means. An empty cell is always skipped."] = None
    empty_cells: Annotated[
        Literal["refuse", "skip", "label"],
        "What to do with rows that have an empty axis cell. `skip` also skips those with an error cell.",
    ] = "refuse"
    encoding: Annotated[str | None, "A text file's encoding, such as `cp1251`."] = None
    decimal: Annotated[Literal["point", "comma"] | None, "The decimal mark."] = None
    date_order: Annotated[Literal["dmy", "mdy"] | None, "How `01/02/2024` is meant."] = None
    sheet: Annotated[str | None, "The sheet of a workbook."] = None
    region: Annotated[
        str | None, "The part of the sheet that holds the table and its header: `B3:M11`, rows `3:11`, or from `B3` on."
    ] = None
    header_rows: Annotated[int | None, "How many rows at the top of a wide table's region hold labels."] = None
    label_columns: Annotated[int | None, "How many columns at the left of a wide table's region hold labels."] = None
    fill_down: Annotated[
        bool | None, "Whether a label holds for the empty cells below it. By default, if each is written only once."
    ] = None
    drop_rows: Annotated[
        list[str] | None, "Rows to leave out: a number, a range such as `5:7`, or the text that they start with."
    ] = None
    drop_columns: Annotated[list[str] | None, "Columns to leave out: a header, a letter, or a range such as `C:E`."] = (
        None
    )
    split: Annotated[
        list[str] | None,
        "`timestamp=day,hour` makes axes of a column of times. Also `year`, `month`, `week`, `weekday` and `time`.",
    ] = None
    regular: Annotated[list[str] | None, "Evenly spaced axes, which get the steps that no row mentions."] = None
    no_value: Annotated[
        list[str] | None, "Further words or numbers that mark a missing value, such as `n.d.` or `0`."
    ] = None
    censored: Annotated[
        Literal["half", "limit", "skip"] | None,
        "What stands in for a bound such as `<0.01`: half the limit, the limit, or nothing.",
    ] = None
    percent: Annotated[Literal["points", "fraction"] | None, "Whether `10%` is 10 or 0.1."] = None
    join: Annotated[
        list[str] | None,
        "`AXIS` joins the labels of an axis that nearly coincide, and `AXIS=0.5` its numbers within that distance.",
    ] = None
    layout: Annotated[
        Literal["long", "wide"] | None,
        "`wide`: the labels of one axis head the columns, as on a plate map. By default the header tells.",
    ] = None
    tied: Annotated[
        Literal["forbid", "keep"] | None,
        "For a new tensor: whether pairs of labels that never occur together are forbidden, or kept and predicted.",
    ] = None
    add_labels: Annotated[bool, "Append labels that the tensor does not have yet to its axes."] = False

    def __post_init__(self) -> None:
        for name, kind in get_type_hints(Options).items():
            choices = [
                choice for own in (kind, *get_args(kind)) if get_origin(own) is Literal for choice in get_args(own)
            ]
            choices = [0, 1] if name == "index_base" else choices
            if choices and (given := getattr(self, name)) not in (*choices, None):
                raise InvalidInputError(f"The {name} option is one of {', '.join(map(str, choices))}, not {given!r}.")
        for name in ("header_rows", "label_columns"):
            if (getattr(self, name) or 0) < 0:
                raise InvalidInputError(f"The {name} option is a count, and cannot be negative.")


@dataclass(frozen=True, eq=False)
class Query:
    """What a file asks to have predicted, shape (rows, order): the indices of cells, or with `has_points` points."""

    rows: Array
    has_points: bool = False


class LeftOut(TypedDict):
    """How many numbers at one place in a file became neither values nor labels, and why."""

    place: str
    numbers: int
    reason: str


class CornerCell(TypedDict):
    """A cell of a sheet, and what became of it."""

    text: str
    role: Literal["label", "value", "left_out", "empty"]


@dataclass(kw_only=True)
class Account:
    """How a file was read: what was inferred, and what was left out. It holds only what JSON can.

    Attributes:
        repeated: How many cells have several values.
        recipe: Where the table, or its first block, was found, under the names of the options that say so.
    """

    index_base: int | None = None
    encoding: str | None = None
    empty_rows: int = 0
    skipped_rows: int = 0
    notes: list[str] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)
    repeated: int = 0
    recipe: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Reading:
    """One file being read: its options, its limits, and the account that the readers fill in.

    Attributes:
        corner: Once a table is read, the top left of its first sheet, row by row.
    """

    options: Options
    max_bytes: int = sys.maxsize
    max_rows: int = sys.maxsize
    max_labels: int = sys.maxsize
    account: Account = field(default_factory=Account)
    corner: list[list[CornerCell]] = field(default_factory=list)

    def leave_out(self, place: str, numbers: int, reason: str) -> None:
        if numbers:
            self.account.left_out.append({"place": place, "numbers": int(numbers), "reason": reason})

    def note(self, text: str) -> None:
        if text not in self.account.notes:
            self.account.notes.append(text)

    def check_bytes(self, size: int) -> None:
        if size > self.max_bytes:
            raise LimitError(
                f"The file unpacks to more than the limit of {self.max_bytes:,} bytes. Split it into several files."
            )

    def check_rows(self, count: int) -> None:
        if count > self.max_rows:
            raise LimitError(
                f"The file has more than the limit of {self.max_rows:,} rows. Split it into several files."
            )

    def check_labels(self, count: int) -> None:
        if count > self.max_labels:
            raise LimitError(
                f"The file has more than the limit of {self.max_labels:,} labels. Check the axis_columns option."
            )


@dataclass(frozen=True, kw_only=True)
class Layout:
    """Where the axes of a wide table lie.

    Attributes:
        rows: The axes whose labels stand at the left of each row.
        across: The axis whose labels head the columns.
        blocks: The axis that has a sheet, or a block of rows, for each label.
        orders: For each axis, its indices in the order in which the file has them.
    """

    rows: tuple[int, ...]
    across: int
    blocks: int | None = None
    orders: tuple[Array, ...] = ()


@dataclass(frozen=True, eq=False)
class Measured:
    """What a file holds.

    Attributes:
        indices: The cells, shape (count, order).
        values: Their values. NaN says that the cell could not be measured.
        errors: Their standard errors, NaN for a value that has none. None if the file states none.
        groups: The plate, day or run of each, None for a value that has none. None if the file states none.
        value_name: What the options call the values, unless they are of several targets.
        new_labels: With `add_labels`: for each axis that grows, the labels to append. `indices` count on them.
        forbidden: With `tied="forbid"`: rules for the cells that cannot exist, as `wedge_core` takes them.
        layout: For a new tensor from a wide table: how to write it back.
    """

    indices: Array
    values: Array
    errors: Array | None = field(default=None, kw_only=True)
    groups: list[str | None] | None = field(default=None, kw_only=True)
    value_name: str | None = field(default=None, kw_only=True)
    new_labels: dict[int, list[str]] = field(default_factory=dict)
    forbidden: list[dict[int, list[int]]] = field(default_factory=list)
    layout: Layout | None = None


def not_a_standard_error(place: str, shown: str, without: str) -> InvalidInputError:
    """`without` says how this format gives a value no error."""
    return InvalidInputError(
        f"{place}: {shown} is not a standard error, which is a positive finite number. Correct it, or {without}."
    )


def not_a_measurement(place: str, shown: str) -> InvalidInputError:
    """The error for a NaN or another mark of a missing value, where the options do not say what it means."""
    return InvalidInputError(
        f"{place}: {shown} is not a measurement. Correct it, or give missing=skip to leave such cells out, "
        "or missing=unmeasurable to keep them out of later plans too."
    )
