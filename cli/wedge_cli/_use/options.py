"""The options that several commands share."""

import csv
import re
from pathlib import Path
from typing import Annotated

import typer

from wedge_cli._use.errors import CommandError

_SERVICE, _KNOWN = "Service", "What you know"

QUOTING = """A label with a comma goes in double quotes, inside single ones: 'solvent="1,4-dioxane",THF'."""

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
Method = Annotated[str, typer.Option(help="auto, als, bayes, process, train, gd, spectral or subspace.")]
Report = Annotated[Path | None, typer.Option(help="Also write a report: one HTML file that works offline.")]
Symmetric = Annotated[bool, typer.Option("--symmetric", help="The permutations of an index are one cell.")]
Indices = Annotated[bool, typer.Option("--indices", help="Name cells by index, not by label.")]
At = Annotated[str | None, typer.Option(help="A block of cells, as NumPy would index: 3,:,10:20.")]
Select = Annotated[list[str] | None, typer.Option(help="AXIS=LABEL fixes an axis. Repeat it for several.")]

Nonnegative = Annotated[
    bool, typer.Option("--nonnegative", help="Keep predictions at or above zero.", rich_help_panel=_KNOWN)
]
Loss = Annotated[
    str,
    typer.Option(
        help="squared, robust to discount gross errors, poisson for counts, or bernoulli for 0 and 1.",
        rich_help_panel=_KNOWN,
    ),
]
Bounds = Annotated[
    list[str] | None,
    typer.Option(
        help="Predictions stay inside: 0,100. An empty end is open. For a target: yield=0,100, and repeat it.",
        rich_help_panel=_KNOWN,
    ),
]
Scale = Annotated[
    list[str] | None,
    typer.Option(
        help="log, if values are positive and errors relative. For a target: cost=log.",
        show_default="linear",
        rich_help_panel=_KNOWN,
    ),
]
UnitsAxis = Annotated[
    str | None, typer.Option(help="The axis whose indices each have their own units.", rich_help_panel=_KNOWN)
]
Coordinates = Annotated[
    list[str] | None,
    typer.Option(
        help="Where an axis's indices lie: hour=0,1,4,24, or dose=low:1,high:10. Repeat it for several.",
        rich_help_panel=_KNOWN,
    ),
]
Continuous = Annotated[
    list[str] | None,
    typer.Option(
        help="Axes along which values vary smoothly, also between the coordinates: radius,length.",
        rich_help_panel=_KNOWN,
    ),
]
Features = Annotated[
    list[str] | None,
    typer.Option(
        help="A table of numbers with a row for each label: ligand=ligands.csv. Repeat it for several.",
        rich_help_panel=_KNOWN,
    ),
]
Forbid = Annotated[
    list[str] | None,
    typer.Option(
        help="Cells that cannot exist: solvent=water,base=NaH,KH. Repeat it for several rules.", rich_help_panel=_KNOWN
    ),
]

Format = Annotated[str | None, typer.Option(help="By default, the one that the file's name ends in.")]

TensorId = Annotated[str, typer.Argument(help="A tensor's name or id.")]
JobId = Annotated[str, typer.Argument(help="A job's id, or a tensor's name or id for its latest result.")]

_OPEN_ENDS = ("", "none", "null", "inf", "-inf")


def names(text: str) -> list[str]:
    """A list with commas. A name that holds one goes in double quotes."""
    return [name.strip() for name in next(csv.reader([text], skipinitialspace=True), [])]


def numbers(option: str, text: str) -> list[int]:
    try:
        return [int(part) for part in re.split(r"[,x×]", text)]
    except ValueError:
        raise CommandError(f"{option} takes whole numbers with commas between them, not {text!r}.") from None


def point(text: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise CommandError(f"--point takes numbers with commas between them, not {text!r}.") from None


def number_range(option: str, text: str) -> tuple[float | None, float | None]:
    try:
        low, high = (None if end.strip().lower() in _OPEN_ENDS else float(end) for end in text.split(","))
    except ValueError:
        raise CommandError(
            f"{option} takes LOW,HIGH, as in 0,100, or with an empty end, as in '50,', not {text!r}."
        ) from None
    return low, high


def selection(select: list[str] | None) -> dict[str, str]:
    if wrong := [choice for choice in select or () if "=" not in choice]:
        raise CommandError(f"--select takes AXIS=LABEL, not {wrong[0]!r}.")
    return dict(choice.split("=", 1) for choice in select or ())
