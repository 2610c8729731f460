"""The options that several commands share."""

import csv
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

import typer

from wedge_client import InvalidInputError, WedgeError

_SERVICE, _FILE = "Service", "Reading the file"

Url = Annotated[
    str | None,
    typer.Option(
        envvar="WEDGE_URL", show_default="http://127.0.0.1:8000", help="The service.", rich_help_panel=_SERVICE
    ),
]
Key = Annotated[
    str | None, typer.Option(envvar="WEDGE_KEY", help="Your key, if it needs one.", rich_help_panel=_SERVICE)
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, for scripts.")]

Rank = Annotated[int | None, typer.Option(help="The number of terms, if you know it.")]
Seed = Annotated[int | None, typer.Option(help="Gives the same answer again.")]
Level = Annotated[
    float | None, typer.Option(help="Also give intervals that hold a new measurement with this probability.")
]
Nonnegative = Annotated[bool, typer.Option("--nonnegative", help="Keep predictions at or above zero.")]
Loss = Annotated[str, typer.Option(help="squared, or robust to discount gross errors.")]
Symmetric = Annotated[bool, typer.Option("--symmetric", help="The permutations of an index are one cell.")]
Indices = Annotated[bool, typer.Option("--indices", help="Name cells by index, not by label.")]
At = Annotated[str | None, typer.Option(help="A block of cells, as NumPy would index: 3,:,10:20.")]
Select = Annotated[list[str] | None, typer.Option(help="AXIS=LABEL fixes an axis. Repeat it for several.")]

Format = Annotated[str | None, typer.Option(help="By default, the one that the file's name ends in.")]
Value = Annotated[
    str | None, typer.Option(help="The column of the values.", show_default="value", rich_help_panel=_FILE)
]
IndexBase = Annotated[
    int | None, typer.Option(help="What the file's indices count from: 0 or 1.", rich_help_panel=_FILE)
]
Missing = Annotated[
    str | None, typer.Option(help="What NaN or NA means: refuse, skip or unmeasurable.", rich_help_panel=_FILE)
]
EmptyCells = Annotated[
    str | None, typer.Option(help="For rows with an empty axis cell: refuse, skip or label.", rich_help_panel=_FILE)
]
Encoding = Annotated[str | None, typer.Option(help="The text encoding, such as cp1251.", rich_help_panel=_FILE)]
Decimal = Annotated[str | None, typer.Option(help="The decimal mark: point or comma.", rich_help_panel=_FILE)]
DateOrder = Annotated[str | None, typer.Option(help="How 01/02/2024 is meant: dmy or mdy.", rich_help_panel=_FILE)]
Sheet = Annotated[str | None, typer.Option(help="The sheet of a workbook.", rich_help_panel=_FILE)]
Labels = Annotated[
    bool | None,
    typer.Option("--labels/--indices", help="What axis columns hold, if the cells do not tell.", rich_help_panel=_FILE),
]

# The API's options, as its messages spell them outside quotes.
_SPELLED = re.compile(r"'[^']*'|\b(index_base|missing|empty_cells|decimal|date_order|format|labels)=(\w+)")
_RENAMED = {"axis_columns": "--axes", "value_column": "--value", "labels=true": "--labels", "labels=false": "--indices"}


def names(text: str) -> list[str]:
    """A list with commas. A name that holds one goes in double quotes."""
    return [name.strip() for name in next(csv.reader([text], skipinitialspace=True), [])]


def numbers(option: str, text: str) -> list[int]:
    try:
        return [int(part) for part in re.split(r"[,x×]", text)]
    except ValueError:
        raise InvalidInputError(f"{option} takes whole numbers with commas between them, not {text!r}.") from None


def selection(select: list[str] | None) -> dict[str, str]:
    if wrong := [choice for choice in select or () if "=" not in choice]:
        raise InvalidInputError(f"--select takes AXIS=LABEL, not {wrong[0]!r}.")
    return dict(choice.split("=", 1) for choice in select or ())


@contextmanager
def options_as_flags() -> Iterator[None]:
    """Let an error about a file name the command's flags in place of the API's options."""

    def respell(match: re.Match[str]) -> str:
        return match[0] if match[1] is None else _RENAMED.get(match[0], f"--{match[1].replace('_', '-')} {match[2]}")

    try:
        yield
    except WedgeError as error:
        message = re.sub(
            r"\b(axis_columns|value_column)\b", lambda name: _RENAMED[name[0]], _SPELLED.sub(respell, str(error))
        )
        raise WedgeError(message) from None
