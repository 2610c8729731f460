"""What every reader takes and returns."""

from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from numpy.typing import NDArray

from wedge_core import InvalidInputError, LimitError

Array: TypeAlias = NDArray[Any]
Missing: TypeAlias = Literal["refuse", "skip", "unmeasurable"]


@dataclass(frozen=True, kw_only=True)
class Options:
    """What the user said about a file, to settle what the file leaves open. None leaves it to the reader."""

    axis_columns: list[str] | None = None
    value_column: str | None = None
    labels: bool | None = None
    index_base: int | None = None
    missing: Missing | None = None
    empty_cells: Literal["refuse", "skip", "label"] = "refuse"
    encoding: str | None = None
    decimal: Literal["point", "comma"] | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    sheet: str | None = None


@dataclass(kw_only=True)
class Account:
    """How a file was read: what was inferred, and what was left out."""

    index_base: int | None = None
    encoding: str | None = None
    empty_rows: int = 0
    skipped_rows: int = 0
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True, kw_only=True)
class Reading:
    """One file being read: its options, its limits, and the account that the readers fill in."""

    options: Options
    max_bytes: int
    max_rows: int
    account: Account = field(default_factory=Account)

    def note(self, text: str) -> None:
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


@dataclass(frozen=True, eq=False)
class Measured:
    """Cells, shape (count, order), and their values. NaN says that the cell could not be measured."""

    indices: Array
    values: Array


def not_a_measurement(place: str, shown: str) -> InvalidInputError:
    """The error for a NaN or another mark of a missing value, where the options do not say what it means."""
    return InvalidInputError(
        f"{place}: {shown} is not a measurement. Correct it, or give missing=skip to leave such cells out, "
        "or missing=unmeasurable to keep them out of later plans too."
    )


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
